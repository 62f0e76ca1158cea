//! What the tasks of one bridge have in common.

use std::convert::Infallible;
use std::time::Duration;

use spore_base::units;
use spore_client::follow::{RepeatFilter, Shared};
use tokio::sync::Notify;

use super::ledger::Ledger;
use super::outbox::Outbox;
use super::topic::Topics;
use crate::output::Output;

const REPORT_EVERY: Duration = Duration::from_secs(2);

pub(super) struct Common {
    pub topics: Topics,
    pub outbox: Outbox,
    /// The retained topics of entities.
    pub ledger: Ledger,
    pub out: Output,
    pub repeats: RepeatFilter,
    /// Asks the router to look at its links and timers again.
    pub wake_router: Notify,
    /// How many commands were not delivered since the last report, and why the last one was not.
    undelivered: Shared<(usize, String)>,
}

impl Common {
    pub(super) fn new(topics: Topics, out: Output) -> Self {
        Self {
            topics,
            outbox: Outbox::default(),
            ledger: Ledger::default(),
            out,
            repeats: RepeatFilter::default(),
            wake_router: Notify::new(),
            undelivered: Shared::default(),
        }
    }

    pub(super) fn count_undelivered(&self, cause: String) {
        self.undelivered.with(|undelivered| *undelivered = (undelivered.0 + 1, cause));
    }

    /// In batches, since a stream of colours to a dead lamp would fill the log.
    pub(super) async fn report_drops(&self) -> Infallible {
        loop {
            tokio::time::sleep(REPORT_EVERY).await;
            if let count @ 1.. = self.outbox.take_dropped() {
                let events = units::count(count, "event");
                self.out
                    .warn(format_args!("dropped {events} that the broker did not take in time"));
            }
            if let (count @ 1.., cause) = self.undelivered.with(std::mem::take) {
                let commands = units::count(count, "command");
                self.out.warn(format_args!("dropped {commands}; the last was for {cause}"));
            }
        }
    }
}
