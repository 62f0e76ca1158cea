//! A new image proves itself, or the node goes back to the one before.
//!
//! The bootloader never rolls back, so each decision is written to the journal before the slot is
//! switched, and [`boot`] finishes what a power cut interrupted.

use spore_protocol::bytes::unhex;
use spore_protocol::config::settings::{CONNECT_TIMEOUT, CRITICAL_MEMORY};

use super::journal::{Idle, Reason, Record, Trial};
use super::staging::Stage;
use super::{check_unblocked, firmware_in, idle_slot};
use crate::board::{FlashError, ResetReason};
use crate::{Context, Level, Refused, Reply, restart};

const LENGTH: u32 = 60_000;
/// So long below the critical heap, in all, fails a trial. A burst of traffic is far shorter.
const SHORTAGE_LIMIT: u32 = 15_000;
/// Power cuts are not an image's fault, unless they keep coming.
const ATTEMPTS: u8 = 3;
const FLASH_FAILED: &str = "the flash did not take the boot record; nothing changed. Try again";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Condition {
    Offline,
    Healthy,
    ShortOfMemory,
}

/// How a trial has gone so far, in milliseconds.
pub struct Clock {
    healthy: u32,
    offline: u32,
    short_of_memory: u32,
    read_at: u32,
    /// As it was at `read_at`.
    condition: Condition,
}

impl Clock {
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
}

pub fn boot(cx: &mut Context<'_>) {
    let facts = cx.board.facts();
    cx.node.update.journal.load(cx.board);
    let old = cx.node.update.journal.record;
    let mut new = Record { boots: old.boots.wrapping_add(1), slot: facts.running_slot, ..old };
    let leave = |reason| Record { trial: Trial::Leaving, reason, attempts: 0, ..new };
    new = match (old.slot == facts.running_slot, old.trial) {
        (true, Trial::None) => new,
        (true, Trial::Armed) => Record { trial: Trial::Running, ..new },
        (true, Trial::Running) => match facts.reset_reason {
            ResetReason::Watchdog => leave(Reason::Hung),
            ResetReason::PowerOn | ResetReason::External if old.attempts < ATTEMPTS => {
                Record { attempts: old.attempts + 1, ..new }
            }
            _ => leave(Reason::Crashed),
        },
        // A power cut before the switch says nothing about the other image.
        (true, Trial::Leaving) if facts.reset_reason == ResetReason::PowerOn => new,
        (true, Trial::Leaving) if old.attempts < ATTEMPTS => {
            Record { attempts: old.attempts + 1, ..new }
        }
        // The other image does not boot, or the slot was switched from outside: this is all there is.
        (true, Trial::Leaving) | (false, Trial::None) => {
            Record { trial: Trial::None, idle: Idle::Empty, reason: Reason::None, ..new }
        }
        (false, trial) => {
            let reason = if trial == Trial::Leaving { old.reason } else { Reason::DidNotStart };
            Record { trial: Trial::None, idle: Idle::Rejected, reason, ..new }
        }
    };
    if write(cx, new).is_err() {
        cx.node.update.journal.record = new;
    }
    if new.trial == Trial::Leaving {
        restart::at_once(cx, facts.running_slot.other());
    } else if old.slot != new.slot && new.idle == Idle::Rejected {
        cx.log(Level::Warn, format_args!("back on the previous image: {}", new.reason.name()));
    }
}

/// Confirms an image that has been healthy for long enough, and gives up one that stays offline
/// or short of memory.
pub fn watch(cx: &mut Context<'_>) {
    let record = cx.node.update.journal.record;
    if record.trial != Trial::Running || cx.node.restart.is_planned {
        return;
    }
    // New credentials that fail take two attempts, and the old ones get two more.
    let patience = LENGTH.max(4 * cx.number(&CONNECT_TIMEOUT) + 5000);
    let condition = if cx.node.health.free_heap < cx.number(&CRITICAL_MEMORY) {
        Condition::ShortOfMemory
    } else if cx.online() || !record.needs_wifi {
        Condition::Healthy
    } else {
        Condition::Offline
    };
    let now = cx.stamp();
    let clock = &mut cx.node.update.clock;
    let total = match core::mem::replace(&mut clock.condition, condition) {
        Condition::Offline => &mut clock.offline,
        Condition::Healthy => &mut clock.healthy,
        Condition::ShortOfMemory => &mut clock.short_of_memory,
    };
    *total = total.saturating_add(now.wrapping_sub(clock.read_at));
    clock.read_at = now;
    let reason = if clock.healthy >= LENGTH && condition != Condition::ShortOfMemory {
        // After a failure, the next poll tries again.
        let _ = confirm(cx);
        return;
    } else if clock.short_of_memory >= SHORTAGE_LIMIT {
        Reason::LowMemory
    } else if clock.offline >= patience {
        Reason::NoNetwork
    } else {
        return;
    };
    // Even if the journal fails: the previous image may get the node working again.
    let _ = leave(cx, reason);
    restart::plan(cx, idle_slot(cx));
}

/// Marks the coming restart as asked for, so that it does not fail a trial.
pub fn excuse_restart(cx: &mut Context<'_>) {
    let record = cx.node.update.journal.record;
    if record.trial == Trial::Running {
        // After a failure the restart counts as a crash, which is the safe mistake.
        let _ = write(cx, Record { trial: Trial::Armed, ..record });
    }
}

pub fn confirm(cx: &mut Context<'_>) -> Result<(), FlashError> {
    let record = cx.node.update.journal.record;
    if record.trial == Trial::Running {
        write(cx, Record { trial: Trial::None, ..record })?;
        cx.note(Level::Info, "this image is confirmed");
    }
    Ok(())
}

/// Restarts into the staged image. `id`, in hex, guards against a race between two operators.
pub fn activate(
    cx: &mut Context<'_>,
    id: Option<&str>,
    reply: &mut Reply<'_>,
) -> Result<(), Refused> {
    check_unblocked(cx, reply)?;
    let (slot, mut descriptor) = (idle_slot(cx), [0; 128]);
    let staged = firmware_in(cx, slot, &mut descriptor)
        .filter(|_| cx.node.update.staging.stage == Stage::Staged)
        .ok_or_else(|| reply.fail(409, "no image is staged; stage one first"))?;
    if id.is_some_and(|id| unhex(id.as_bytes(), &mut [0; 8]) != Some(&staged.id)) {
        return Err(reply.fail(409, "another image is staged; stage this one again"));
    }
    let record = Record {
        slot,
        trial: Trial::Armed,
        idle: Idle::Previous,
        reason: Reason::None,
        attempts: 0,
        needs_wifi: cx.online(),
        ..cx.node.update.journal.record
    };
    write(cx, record).map_err(|FlashError| reply.fail(500, FLASH_FAILED))?;
    cx.log(Level::Info, format_args!("activating {} {}", staged.app, staged.version));
    restart::plan(cx, slot);
    Ok(())
}

pub fn roll_back(cx: &mut Context<'_>, reply: &mut Reply<'_>) -> Result<(), Refused> {
    check_unblocked(cx, reply)?;
    let is_there = firmware_in(cx, idle_slot(cx), &mut [0; 128]).is_some();
    let cause = match (cx.node.update.journal.record.idle, cx.node.update.staging.stage) {
        (Idle::Previous, _) if is_there => {
            leave(cx, Reason::Requested).map_err(|FlashError| reply.fail(500, FLASH_FAILED))?;
            restart::plan(cx, idle_slot(cx));
            return Ok(());
        }
        (Idle::Rejected, _) => "the node has rolled back already",
        (_, Stage::None) if !is_there => "there is no previous image",
        _ => "staging has overwritten the previous image",
    };
    Err(reply.refuse(409, format_args!("{cause}; update to the version that you want instead")))
}

/// Makes the running image the only one, before the idle slot is overwritten.
pub(super) fn give_up_idle_slot(cx: &mut Context<'_>) -> Result<(), FlashError> {
    let record = cx.node.update.journal.record;
    write(cx, Record { trial: Trial::None, idle: Idle::Empty, reason: Reason::None, ..record })
}

fn leave(cx: &mut Context<'_>, reason: Reason) -> Result<(), FlashError> {
    cx.log(Level::Warn, format_args!("going back to the previous image: {}", reason.name()));
    let record = cx.node.update.journal.record;
    write(cx, Record { trial: Trial::Leaving, reason, attempts: 0, ..record })
}

fn write(cx: &mut Context<'_>, record: Record) -> Result<(), FlashError> {
    cx.node.update.journal.write(cx.board, record)
}
