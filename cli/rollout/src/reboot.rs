//! Whether a classic node has rebooted, which is all that it tells about an update.

use std::cell::Cell;
use std::time::{Duration, Instant};

use spore_client::{Node, NodeError};
use spore_protocol::api::{Tasks, path};

use crate::poll::for_polling;

/// How far the newest `lastSeen` may lag behind the node's clock.
pub(crate) const LAST_SEEN_LAG: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Clock {
    Uptime(Duration),
    /// An older node gives no uptime. Its member list is probably, not surely, on that clock.
    LastSeen(Duration),
    Unknown,
}

impl Clock {
    pub async fn read(node: &Node) -> Result<Self, NodeError> {
        match node.get::<Tasks>(path::TASKS_STATUS).await {
            Ok(tasks) if tasks.raw["system"]["uptime"].is_number() => {
                return Ok(Self::Uptime(Duration::from_millis(tasks.system.uptime)));
            }
            Err(error) if error.is_transient() => return Err(error),
            _ => {}
        }
        // Some other sketch may answer on port 80. That is no node, and takes no further update.
        let members = node.member_list(false).await?.members;
        if members.is_empty() {
            node.status().await?;
        }
        let newest = members.iter().map(|member| member.last_seen).max();
        Ok(newest.map_or(Self::Unknown, |ms| Self::LastSeen(Duration::from_millis(ms))))
    }

    pub fn since_boot(self) -> Option<Duration> {
        match self {
            Self::Uptime(time) | Self::LastSeen(time) => Some(time),
            Self::Unknown => None,
        }
    }

    /// Whether this reading, taken `elapsed` after the reading `before`, shows a reboot between them.
    fn shows_reboot(self, before: Self, elapsed: Duration, was_down: bool) -> bool {
        let before = before.since_boot().unwrap_or_default();
        match self {
            Self::Uptime(uptime) => uptime < elapsed,
            Self::LastSeen(now) if was_down => {
                now < elapsed || now + LAST_SEEN_LAG < before + elapsed
            }
            Self::LastSeen(now) => now < elapsed && now < before,
            Self::Unknown => was_down,
        }
    }
}

/// Watches for a reboot after the moment of its making.
pub(crate) struct RebootWatch {
    node: Node,
    since: Instant,
    before: Clock,
    was_down: Cell<bool>,
}

impl RebootWatch {
    pub fn new(node: &Node, before: Clock) -> Self {
        Self { node: for_polling(node), since: Instant::now(), before, was_down: Cell::new(false) }
    }

    /// `None` while the node does not answer.
    pub async fn has_rebooted(&self) -> Option<bool> {
        let elapsed = self.since.elapsed();
        let clock = Clock::read(&self.node).await.inspect_err(|_| self.was_down.set(true)).ok()?;
        Some(clock.shows_reboot(self.before, elapsed, self.was_down.get()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shows_reboot(clock: fn(Duration) -> Clock, now_s: u64, was_down: bool) -> bool {
        let [before, now, elapsed] = [100, now_s, 10].map(Duration::from_secs);
        clock(now).shows_reboot(clock(before), elapsed, was_down)
    }

    #[test]
    fn a_lost_probe_is_no_reboot_while_the_clock_runs_on() {
        for clock in [Clock::Uptime, Clock::LastSeen] {
            assert!(!shows_reboot(clock, 110, true));
            assert!(shows_reboot(clock, 3, false));
        }
    }

    #[test]
    fn without_a_clock_that_runs_only_an_absence_counts() {
        for clock in [Clock::LastSeen, |_| Clock::Unknown] {
            assert!(!shows_reboot(clock, 100, false));
            assert!(shows_reboot(clock, 100, true));
        }
    }
}
