//! Keeps the chip's clock in step with the host's.

use std::time::{Duration, Instant};

use crate::base::clock::{MS, Ticks, US};

/// A host that falls further behind than this does not hurry afterwards.
const LONGEST_CATCH_UP: Ticks = 20 * MS;
const SLEEP: Ticks = MS;

pub struct Pace {
    /// None if the chip may run ahead.
    started: Option<Instant>,
    /// The host's time that the chip will not make up for.
    forgiven: Ticks,
}

impl Pace {
    pub fn new(fast: bool) -> Self {
        Self { started: (!fast).then(Instant::now), forgiven: 0 }
    }

    /// How long to wait for the host's clock before the next turn.
    pub fn lead(&mut self, now: Ticks) -> Duration {
        let Some(started) = self.started else { return Duration::ZERO };
        let host = started.elapsed().as_micros() as Ticks * US - self.forgiven;
        self.forgiven += host.saturating_sub(now + LONGEST_CATCH_UP);
        if now > host + SLEEP { Duration::from_micros(SLEEP / US) } else { Duration::ZERO }
    }
}
