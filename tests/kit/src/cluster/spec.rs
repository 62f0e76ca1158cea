//! What a board is like when it is first switched on.

use std::time::Duration;

use spore_host::Device;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Native,
    Classic,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub(super) kind: Kind,
    pub(super) hostname: String,
    pub(super) labels: Vec<(String, String)>,
    pub(super) settings: Vec<(String, String)>,
    pub(super) flash_speed: Option<u32>,
    pub(super) reboot_time: Duration,
    pub(super) app: Option<fn(&mut Device)>,
}

impl Spec {
    pub fn new(kind: Kind, hostname: &str) -> Self {
        Self {
            kind,
            hostname: hostname.into(),
            labels: Vec::new(),
            settings: Vec::new(),
            flash_speed: None,
            reboot_time: Duration::from_millis(if kind == Kind::Native { 100 } else { 300 }),
            app: None,
        }
    }

    pub fn native(hostname: &str) -> Self {
        Self::new(Kind::Native, hostname)
    }

    pub fn classic(hostname: &str) -> Self {
        Self::new(Kind::Classic, hostname)
    }

    pub fn label(mut self, name: &str, value: &str) -> Self {
        self.labels.push((name.into(), value.into()));
        self
    }

    /// A native board's setting, by its dotted key.
    pub fn setting(mut self, key: &str, value: &str) -> Self {
        self.settings.push((key.into(), value.into()));
        self
    }

    /// How many bytes of an update it writes in a second. By default there is no limit.
    pub fn flash_speed(mut self, bytes_per_second: u32) -> Self {
        self.flash_speed = Some(bytes_per_second);
        self
    }

    /// How long it is unreachable when it restarts by itself. After a power cut it boots at once.
    pub fn reboot_time(mut self, time: Duration) -> Self {
        self.reboot_time = time;
        self
    }

    /// What a native board runs. Only the default app counts requests, logs lines and lags.
    pub fn app(mut self, app: fn(&mut Device)) -> Self {
        self.app = Some(app);
        self
    }
}
