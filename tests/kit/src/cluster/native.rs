//! A native board: the engine on the desktop, with a flash file.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use spore_host::{Attachment, BOARD, Device, Options, Running, Segment};
use spore_protocol::bundle::synthetic;

use super::app::{self, Shared};
use super::{Flash, Spec};

/// The app that the boards' images are named for. `spore sim image` makes bundles for it too.
pub const APP: &str = "sim";
pub const FIRST_VERSION: &str = "1.0.0";

/// A bundle that suits the boards. A broken one crashes when it boots.
pub fn bundle(version: &str, size: usize, broken: bool) -> Vec<u8> {
    synthetic(APP, version, BOARD, size, broken).unwrap().as_bytes().to_vec()
}

/// What the slot that a board does not run from holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdleSlot {
    /// As in `/api/ota/status`: `empty`, `staging`, `staged`, `previous` or `rejected`.
    pub state: String,
    pub version: Option<String>,
}

type Versions = Mutex<Vec<(Instant, String)>>;

/// What only a native board has.
pub struct NativeBoard {
    options: Options,
    path: PathBuf,
    app: Option<fn(&mut Device)>,
    shared: Arc<Shared>,
    versions: Arc<Versions>,
    running: Option<Running>,
}

impl NativeBoard {
    pub(super) fn new(spec: &Spec, path: PathBuf, segment: &Segment) -> Self {
        let mut options = Options::new(APP, FIRST_VERSION);
        options.flash = Some(path.clone());
        options.attachment = Attachment::Loopback(segment.clone());
        options.flash_speed = spec.flash_speed.unwrap_or(0);
        options.reboot_time = spec.reboot_time;
        let basics = [
            ("network.hostname", spec.hostname.as_str()),
            ("cluster.heartbeat_interval_ms", "500"),
            ("cluster.status_update_interval_ms", "200"),
        ];
        options.settings.extend(basics.map(|(key, value)| (key.into(), value.into())));
        let labels = spec.labels.iter().cloned();
        options.settings.extend(labels.map(|(name, value)| (format!("labels.{name}"), value)));
        options.settings.extend(spec.settings.iter().cloned());
        let (shared, versions) = (Arc::default(), Arc::default());
        Self { options, path, app: spec.app, shared, versions, running: None }
    }

    pub(super) fn plug_in(&mut self, address: SocketAddr) -> Result<(), spore_host::Error> {
        self.options.port = Some(address.port());
        let (own_app, path) = (self.app, self.path.clone());
        let (shared, versions) = (Arc::clone(&self.shared), Arc::clone(&self.versions));
        let boot = move |device: &mut Device| {
            note_version(&versions, Flash::read(&path).version());
            match own_app {
                Some(app) => app(device),
                None => app::run(device, &shared),
            }
            note_version(&versions, Flash::read(&path).version());
        };
        self.running = Some(spore_host::spawn(&self.options, boot)?);
        Ok(())
    }

    pub(super) fn unplug(&mut self) {
        self.running = None;
    }

    pub(super) fn set_lag(&self, lag: Duration) {
        *self.shared.lag.lock().unwrap() = lag;
    }

    pub(super) fn set_line(&self, line: &str) {
        line.clone_into(&mut self.shared.line.lock().unwrap());
    }

    /// Its pins, heap and reset button.
    ///
    /// # Panics
    /// While it is off.
    pub fn running(&self) -> &Running {
        self.running.as_ref().expect("the board is on")
    }

    pub fn flash(&self) -> Flash {
        Flash::read(&self.path)
    }

    /// Each version that it has switched to, with when. The moment lies after the last answer of the
    /// version before, and before the first answer of this one.
    pub fn versions(&self) -> Vec<(Instant, String)> {
        self.versions.lock().unwrap().clone()
    }

    /// How many requests to [`COUNTER_PATH`](super::COUNTER_PATH) it has carried out.
    pub fn count(&self) -> usize {
        self.shared.count.load(Ordering::SeqCst)
    }
}

fn note_version(versions: &Versions, version: String) {
    let mut versions = versions.lock().unwrap();
    if versions.last().is_none_or(|(_, last)| *last != version) {
        versions.push((Instant::now(), version));
    }
}
