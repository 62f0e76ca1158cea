//! A new image proves itself, or the node goes back to the one before.
//!
//! The bootloader never rolls back, so each decision is written to the journal before the slot is
//! switched, and [`record_after_boot`] finishes what a power cut interrupted.

use spore_protocol::config::settings::{CONNECT_TIMEOUT, CRITICAL_MEMORY};

use super::journal::{Idle, Reason, Record, TrialState};
use crate::base::Env;
use crate::board::{Facts, ResetReason};

const LENGTH: u32 = 60_000;
/// So long below the critical heap, in all, fails a trial. A burst of traffic is far shorter.
const SHORTAGE_LIMIT: u32 = 15_000;
/// Power cuts are not an image's fault, unless they keep coming.
const ATTEMPTS: u8 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Condition {
    Offline,
    Healthy,
    ShortOfMemory,
}

/// How a trial has gone so far, in milliseconds.
pub struct TrialClock {
    healthy: u32,
    offline: u32,
    short_of_memory: u32,
    read_at: u32,
    /// As it was at `read_at`.
    condition: Condition,
}

impl TrialClock {
    pub const fn new() -> Self {
        Self {
            healthy: 0,
            offline: 0,
            short_of_memory: 0,
            read_at: 0,
            condition: Condition::Offline,
        }
    }

    pub fn remaining(&self) -> u32 {
        LENGTH.saturating_sub(self.healthy)
    }

    /// Counts the time since the last call. Gives a result once the image has been healthy for long
    /// enough, or offline or short of memory for too long.
    pub fn tick(&mut self, env: &Env<'_>, has_network: bool) -> Option<Result<(), Reason>> {
        // New credentials that fail take two attempts, and the old ones get two more.
        let offline_limit = LENGTH.max(4 * env.number(&CONNECT_TIMEOUT) + 5000);
        let condition = if env.base.health.free_heap() < env.number(&CRITICAL_MEMORY) {
            Condition::ShortOfMemory
        } else if has_network {
            Condition::Healthy
        } else {
            Condition::Offline
        };
        let total = match core::mem::replace(&mut self.condition, condition) {
            Condition::Offline => &mut self.offline,
            Condition::Healthy => &mut self.healthy,
            Condition::ShortOfMemory => &mut self.short_of_memory,
        };
        *total = total.saturating_add(env.since(self.read_at));
        self.read_at = env.stamp();
        if self.healthy >= LENGTH && condition != Condition::ShortOfMemory {
            Some(Ok(()))
        } else if self.short_of_memory >= SHORTAGE_LIMIT {
            Some(Err(Reason::LowMemory))
        } else if self.offline >= offline_limit {
            Some(Err(Reason::NoNetwork))
        } else {
            None
        }
    }
}

/// What this boot means, given the record that the last run left.
pub fn record_after_boot(old: Record, facts: &Facts) -> Record {
    let new = Record { boots: old.boots.wrapping_add(1), slot: facts.running_slot, ..old };
    let leave = |reason| Record { trial: TrialState::Leaving, reason, attempts: 0, ..new };
    let has_failed = matches!(facts.reset_reason, ResetReason::Crash | ResetReason::Watchdog);
    match (old.slot == facts.running_slot, old.trial) {
        (true, TrialState::None) => new,
        (true, TrialState::Armed) => Record { trial: TrialState::Running, ..new },
        (true, TrialState::Running) => match facts.reset_reason {
            ResetReason::Watchdog => leave(Reason::Hung),
            ResetReason::PowerOn | ResetReason::External if old.attempts < ATTEMPTS => {
                Record { attempts: old.attempts + 1, ..new }
            }
            _ => leave(Reason::Crashed),
        },
        // A power cut before the switch says nothing about the other image.
        (true, TrialState::Leaving) if facts.reset_reason == ResetReason::PowerOn => new,
        (true, TrialState::Leaving) if old.attempts < ATTEMPTS => {
            Record { attempts: old.attempts + 1, ..new }
        }
        // The other image does not boot, or the slot was switched from outside: this is all there is.
        (true, TrialState::Leaving) | (false, TrialState::None) => {
            Record { trial: TrialState::None, idle: Idle::Empty, reason: Reason::None, ..new }
        }
        // The previous image crashed or hung after the activation and before the switch, as a
        // service may in `before_restart`. Otherwise that image could never be replaced.
        (false, TrialState::Armed) if has_failed && old.attempts == 0 => {
            Record { slot: old.slot, attempts: 1, ..new }
        }
        (false, trial) => {
            let reason =
                if trial == TrialState::Leaving { old.reason } else { Reason::DidNotStart };
            Record { trial: TrialState::None, idle: Idle::Rejected, reason, ..new }
        }
    }
}
