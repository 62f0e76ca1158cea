//! How a rollout goes about it.

use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Options {
    /// Only plan, and send nothing.
    pub dry_run: bool,
    /// Also update nodes that are current, or that run another app.
    pub force: bool,
    /// How many nodes try each image before the others get it.
    pub canary: usize,
    /// How many uploads run at once.
    pub parallel: usize,
    /// How many nodes reboot together after the canaries; `None` for all.
    pub batch: Option<usize>,
    /// How many nodes may fail before the rollout halts.
    pub max_failures: usize,
    /// How long canaries, and each batch but the last, must stay up.
    pub soak: Duration,
    /// How long a node may take to come back, after a reboot or a broken upload.
    pub boot_timeout: Duration,
}
