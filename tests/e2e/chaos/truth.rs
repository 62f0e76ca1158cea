//! What really happened to a board, learned without `spore`.

use std::fmt;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use spore_testkit::cluster::{Board, Flash, Kind};

use crate::script::{SETTING, SETTING_VALUE};

/// The version of a classic board that has installed an image. It reports none itself.
pub const NEW_CLASSIC_IMAGE: &str = "firmware.bin";

pub struct Truth {
    pub chip_id: u32,
    pub mac: String,
    /// Every address and name that it has had, oldest first.
    pub addresses: Vec<SocketAddr>,
    pub hostnames: Vec<String>,
    /// A fault has taken it off the network or changed its image, which excuses a failure.
    pub was_disturbed: bool,
    /// The most bytes that a classic board had taken of an upload when its power was cut.
    pub uploaded_at_cut: usize,
    /// At any time, since a restart enables the task again.
    pub had_task_disabled: bool,
    pub first_version: String,
    pub first_key: Option<String>,
    /// As last read by [`Self::refresh`].
    pub state: State,
    first_flash: Option<Flash>,
    started: Instant,
}

#[derive(Debug, Default)]
pub struct State {
    /// Each change of version, by its time since the start.
    pub switches: Vec<(Duration, String)>,
    /// It has taken at least some bytes of an image.
    pub was_written: bool,
    pub has_setting: bool,
    pub counter: usize,
    pub key: Option<String>,
    pub previous_key: Option<String>,
}

impl Truth {
    pub fn begin(board: &Board, started: Instant) -> Self {
        let first_flash = (board.kind() == Kind::Native).then(|| board.native().flash());
        Self {
            chip_id: board.chip_id(),
            mac: board.mac().into(),
            addresses: vec![board.address()],
            hostnames: vec![board.hostname().into()],
            was_disturbed: !board.is_on(),
            uploaded_at_cut: 0,
            had_task_disabled: false,
            first_version: first_flash.as_ref().map_or("unknown".into(), Flash::version),
            first_key: first_flash.as_ref().and_then(Flash::key_id),
            state: State::default(),
            first_flash,
            started,
        }
    }

    pub fn refresh(&mut self, board: &Board) {
        let switches = self.switches(board);
        let Some(first_flash) = &self.first_flash else {
            let was_written = board.classic().uploaded() > 0;
            self.state = State { switches, was_written, ..State::default() };
            return;
        };
        let flash = board.native().flash();
        self.state = State {
            switches,
            was_written: !flash.has_same_images(first_flash),
            has_setting: flash.setting(SETTING) == SETTING_VALUE,
            counter: board.native().count(),
            key: flash.key_id(),
            previous_key: flash.previous_key_id(),
        };
    }

    fn switches(&self, board: &Board) -> Vec<(Duration, String)> {
        let all = match board.kind() {
            Kind::Native => board.native().versions(),
            Kind::Classic => {
                let times = board.classic().install_times().into_iter();
                times.map(|time| (time, NEW_CLASSIC_IMAGE.into())).collect()
            }
        };
        let since_start = |(time, version): (Instant, String)| {
            Some((time.checked_duration_since(self.started)?, version))
        };
        all.into_iter().filter_map(since_start).collect()
    }

    /// When it switched to this version, or to a classic image, each time that it did.
    pub fn installs(&self, version: &str) -> impl Iterator<Item = Duration> {
        let is_new = move |name: &str| name == version || name == NEW_CLASSIC_IMAGE;
        self.state.switches.iter().filter(move |(_, name)| is_new(name)).map(|(time, _)| *time)
    }

    /// The version that it had at `time`, and every later one.
    pub fn versions_since(&self, time: Duration) -> Vec<&str> {
        let mut versions = vec![self.first_version.as_str()];
        for (switched, version) in &self.state.switches {
            if *switched <= time {
                versions.clear();
            }
            versions.push(version);
        }
        versions
    }

    /// The longest time for which it kept this version after installing it.
    pub fn longest_run(&self, version: &str, end: Duration) -> Duration {
        let switches = &self.state.switches;
        let until = |start| switches.iter().map(|(time, _)| *time).find(|time| *time > start);
        let length = |start| until(start).unwrap_or(end).saturating_sub(start);
        self.installs(version).map(length).max().unwrap_or_default()
    }

    pub fn has_new_key(&self) -> bool {
        self.state.key != self.first_key
    }

    /// Whether a command other than a rollout has had an effect.
    pub fn has_obeyed(&self) -> bool {
        let State { has_setting, counter, .. } = self.state;
        has_setting || counter > 0 || self.had_task_disabled || self.has_new_key()
    }

    pub fn has_changed(&self) -> bool {
        self.state.was_written || self.has_obeyed()
    }
}

impl fmt::Display for Truth {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { chip_id, addresses, hostnames, first_version, first_key, state, .. } = self;
        let Self { was_disturbed, had_task_disabled, uploaded_at_cut, .. } = self;
        write!(
            formatter,
            "chip {chip_id}, named {hostnames:?}, at {addresses:?}, disturbed: {was_disturbed}\n  \
             began with version {first_version} and key {first_key:?}; task disabled: \
             {had_task_disabled}; uploaded at a cut: {uploaded_at_cut}\n  {state:?}"
        )
    }
}
