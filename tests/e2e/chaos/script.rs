//! A cluster, a command, and what goes wrong while it runs.

mod random;

use std::fmt;
use std::time::Duration;

use spore_testkit::cluster::{COUNTER_PATH, Kind};

pub const GOOD_VERSION: &str = "2.0.0";
pub const BROKEN_VERSION: &str = "2.0.1";
pub const IMAGE_SIZE: usize = 60_000;
pub const SETTING: &str = "cluster.print_interval_ms";
pub const SETTING_VALUE: &str = "7000";
pub const TASK: &str = "heartbeat";

#[derive(Clone, Debug)]
pub struct Script {
    /// The first is the entry node.
    pub boards: Vec<BoardPlan>,
    /// The boards have run for so long that `spore` takes the entry node's list to be complete.
    pub is_mature: bool,
    pub choice: Choice,
    pub command: Command,
    /// Each waits for the one before. Those whose moment never comes are left out.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct BoardPlan {
    pub kind: Kind,
    pub hostname: String,
    /// Its `role` label: `lamp` or `pump`.
    pub role: &'static str,
    pub past: Past,
    /// Bytes a second.
    pub flash_speed: u32,
    pub reboot_time: Duration,
    /// Stretches commands that would otherwise end before any fault could strike.
    pub lag: Duration,
    /// The user has seen it, but it is off now, and the other boards have forgotten it.
    pub is_away: bool,
}

/// A native board's last update. After any, its idle slot holds a previous image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Past {
    NeverUpdated,
    OnTrial,
    Confirmed,
    /// It runs [`GOOD_VERSION`] already.
    Current,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    All,
    LampsByLabel,
    LampsByName,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Rollout(Rollout),
    RotateKey { force: bool },
    SetConfig,
    DisableTask,
    CallCounter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rollout {
    pub is_broken: bool,
    pub batch: Option<usize>,
    pub soak: Duration,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub moment: Moment,
    /// From the moment to the fault. Before the start, from the fault to the command.
    pub delay: Duration,
    pub fault: Fault,
    /// How long the boards are off, in a fault that they return from.
    pub outage: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// Just before the command starts, so that the cluster's lists are out of date.
    BeforeStart,
    Started,
    /// The command has said this on stderr.
    Said(&'static str),
    /// This many boards have taken the new image, key or setting.
    Changed(usize),
}

#[derive(Clone, Debug)]
pub enum Fault {
    Trade(Who, Who),
    Move(Who),
    Die(Who),
    /// The first dies, and the second gets its address.
    Replace(Who, Who),
    Restart(Who),
    Crash(Who),
    RollBack(Who),
    Rename(Who, String),
}

#[derive(Clone, Copy, Debug)]
pub enum Who {
    Board(usize),
    /// The board that took the new image first.
    Canary,
}

impl BoardPlan {
    /// The hostname's first word is the role.
    pub fn new(kind: Kind, hostname: &str) -> Self {
        Self {
            kind,
            hostname: hostname.into(),
            role: if hostname.starts_with("lamp") { "lamp" } else { "pump" },
            past: Past::NeverUpdated,
            flash_speed: 400_000,
            reboot_time: Duration::from_millis(if kind == Kind::Native { 100 } else { 400 }),
            lag: Duration::ZERO,
            is_away: false,
        }
    }
}

impl Rollout {
    pub fn version(self) -> &'static str {
        if self.is_broken { BROKEN_VERSION } else { GOOD_VERSION }
    }
}

impl Script {
    pub fn chooses(&self, board: usize) -> bool {
        let board = &self.boards[board];
        match (self.command, self.choice) {
            (Command::RotateKey { .. }, _) => board.kind == Kind::Native,
            (_, Choice::All) => true,
            (_, Choice::LampsByLabel) => board.role == "lamp",
            (_, Choice::LampsByName) => board.hostname.starts_with("lamp"),
        }
    }

    pub fn command_line(&self) -> String {
        let command = match self.command {
            Command::Rollout(rollout) => self.rollout_line(rollout),
            Command::RotateKey { force: false } => return "key rotate --json".into(),
            Command::RotateKey { force: true } => return "key rotate --force --json".into(),
            Command::SetConfig => format!("config set {SETTING}={SETTING_VALUE}"),
            Command::DisableTask => format!("tasks disable {TASK}"),
            Command::CallCounter => format!("node call POST {COUNTER_PATH}"),
        };
        let choice = match self.choice {
            Choice::All => "--all",
            Choice::LampsByLabel => "--label role=lamp",
            Choice::LampsByName => "--host lamp*",
        };
        format!("{command} {choice} --json")
    }

    fn rollout_line(&self, rollout: Rollout) -> String {
        let soak = rollout.soak.as_millis();
        let mut line = format!("ota all --image new.spore --image firmware.bin --soak {soak}ms");
        if let Some(batch) = rollout.batch {
            line += &format!(" --batch {batch}");
        }
        // The default would make each death cost the test half a minute.
        if self.steps.iter().any(|step| matches!(step.fault, Fault::Die(_) | Fault::Replace(..))) {
            line += " --boot-timeout 6s";
        }
        line
    }
}

impl fmt::Display for Script {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "spore {}", self.command_line())?;
        writeln!(formatter, "the cluster is {}", if self.is_mature { "mature" } else { "young" })?;
        for (index, board) in self.boards.iter().enumerate() {
            let chosen = if self.chooses(index) { "chosen" } else { "not chosen" };
            writeln!(formatter, "board {index}, {chosen}: {board:?}")?;
        }
        self.steps.iter().try_for_each(|Step { moment, delay, fault, outage }| {
            writeln!(formatter, "{moment:?}, delay {delay:?}: {fault:?}, outage {outage:?}")
        })
    }
}
