//! What the two slots hold, and each decision to switch between them.

use spore_protocol::bytes::unhex;

use super::error::UpdateError;
use super::journal::{Idle, Journal, Reason, Record, TrialState};
use super::staging::{Stage, Staging};
use super::trial::{TrialClock, record_after_boot};
use crate::base::firmware::{self, idle_slot};
use crate::base::{Env, Level};
use crate::board::{FlashError, Slot};

/// The journal says that the next boot is of this slot, so the node must restart into it.
#[must_use]
#[derive(Debug, PartialEq, Eq)]
pub struct SwitchTo(pub Slot);

/// What the idle slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdleSlot {
    Empty,
    Previous,
    Rejected,
    Staging { received: u32, size: u32 },
    Staged { size: u32 },
}

pub struct Slots {
    journal: Journal,
    clock: TrialClock,
    pub(super) staging: Staging,
    /// A [`SwitchTo`] has been returned. From then on, the idle slot must stay as it is.
    is_switching: bool,
}

impl Slots {
    pub const fn new() -> Self {
        Self {
            journal: Journal::new(),
            clock: TrialClock::new(),
            staging: Staging::new(),
            is_switching: false,
        }
    }

    pub fn boot_count(&self) -> u32 {
        self.journal.record().boots
    }

    pub fn is_on_trial(&self) -> bool {
        self.journal.record().trial != TrialState::None
    }

    /// How much longer the image must stay healthy, in milliseconds.
    pub fn trial_remaining(&self) -> Option<u32> {
        self.is_on_trial().then(|| self.clock.remaining())
    }

    pub fn last_rollback_reason(&self) -> Option<&'static str> {
        let reason = self.journal.record().reason;
        (reason != Reason::None).then(|| reason.name())
    }

    pub fn idle_slot(&self) -> IdleSlot {
        let (received, size) = (self.staging.received(), self.staging.size());
        match (self.staging.stage(), self.journal.record().idle) {
            (Stage::None, Idle::Empty) => IdleSlot::Empty,
            (Stage::None, Idle::Previous) => IdleSlot::Previous,
            (Stage::None, Idle::Rejected) => IdleSlot::Rejected,
            (Stage::Staged, _) => IdleSlot::Staged { size },
            (Stage::Receiving | Stage::ReadingBack, _) => IdleSlot::Staging { received, size },
        }
    }

    /// Counts this boot. If the running image has failed its trial, or crashed on its way out, says
    /// where to go at once.
    pub fn boot(&mut self, env: &mut Env<'_>) -> Option<SwitchTo> {
        self.journal.load(env.board);
        let old = self.journal.record();
        let new = record_after_boot(old, &env.board.facts());
        if self.journal.write(env.board, new).is_err() {
            self.journal.assume(new);
        }
        if old.slot != new.slot && new.idle == Idle::Rejected {
            env.log(Level::Warn, format_args!("back on the previous image: {}", new.reason.name()));
        }
        let is_misplaced = new.slot != env.board.facts().running_slot;
        (is_misplaced || new.trial == TrialState::Leaving).then(|| self.switch(env))
    }

    /// Reads a little more of a new image back from flash, if one has just been written.
    pub fn verify_staged(&mut self, env: &mut Env<'_>) {
        self.staging.read_back(env);
    }

    pub fn forget_staged(&mut self) {
        self.staging.forget();
    }

    /// Confirms an image that has passed its trial, and gives up one that has failed it.
    pub fn watch_trial(&mut self, env: &mut Env<'_>, is_online: bool) -> Option<SwitchTo> {
        let record = self.journal.record();
        if record.trial != TrialState::Running || self.is_switching {
            return None;
        }
        let Err(reason) = self.clock.tick(env, is_online || !record.needs_wifi)? else {
            // After a failure, the next poll tries again.
            let _ = self.confirm(env);
            return None;
        };
        // Switches even if the journal fails: the previous image may get the node working again.
        let _ = self.record_leaving(env, reason);
        Some(self.switch(env))
    }

    /// Marks the coming restart as asked for, so that it does not fail a trial.
    pub fn expect_restart(&mut self, env: &mut Env<'_>) {
        let record = self.journal.record();
        if record.trial == TrialState::Running {
            // After a failure the restart counts as a crash, which is the safe mistake.
            let _ = self.journal.write(env.board, Record { trial: TrialState::Armed, ..record });
        }
    }

    pub fn confirm(&mut self, env: &mut Env<'_>) -> Result<(), UpdateError> {
        let record = self.journal.record();
        if record.trial == TrialState::Running {
            let confirmed = Record { trial: TrialState::None, ..record };
            self.journal
                .write(env.board, confirmed)
                .map_err(|FlashError| UpdateError::NotConfirmed)?;
            env.log_text(Level::Info, "this image is confirmed");
        }
        Ok(())
    }

    /// Puts the staged image on trial. `id`, in hex, guards against a race between two operators.
    /// If the node is online now, the new image must get online too.
    pub fn activate(
        &mut self,
        env: &mut Env<'_>,
        id: Option<&str>,
        is_online: bool,
    ) -> Result<SwitchTo, UpdateError> {
        self.check_not_switching()?;
        let (slot, mut descriptor) = (idle_slot(env.board), [0; 128]);
        let staged = firmware::in_slot(env.board, slot, &mut descriptor)
            .filter(|_| self.staging.stage() == Stage::Staged)
            .ok_or(UpdateError::NothingStaged)?;
        if id.is_some_and(|id| unhex(id.as_bytes(), &mut [0; 8]) != Some(&staged.id)) {
            return Err(UpdateError::AnotherStaged);
        }
        let record = Record {
            slot,
            trial: TrialState::Armed,
            idle: Idle::Previous,
            reason: Reason::None,
            attempts: 0,
            needs_wifi: is_online,
            ..self.journal.record()
        };
        self.journal
            .write(env.board, record)
            .map_err(|FlashError| UpdateError::JournalNotWritten)?;
        env.log(Level::Info, format_args!("activating {} {}", staged.app, staged.version));
        Ok(self.switch(env))
    }

    pub fn roll_back(&mut self, env: &mut Env<'_>) -> Result<SwitchTo, UpdateError> {
        self.check_not_switching()?;
        let slot = idle_slot(env.board);
        let is_there = firmware::in_slot(env.board, slot, &mut [0; 128]).is_some();
        match (self.journal.record().idle, self.staging.stage()) {
            (Idle::Previous, _) if is_there => {
                self.record_leaving(env, Reason::Requested)
                    .map_err(|FlashError| UpdateError::JournalNotWritten)?;
                Ok(self.switch(env))
            }
            (Idle::Rejected, _) => Err(UpdateError::RolledBackAlready),
            (_, Stage::None) if !is_there => Err(UpdateError::NoPreviousImage),
            _ => Err(UpdateError::PreviousOverwritten),
        }
    }

    /// Makes the running image the only one, before the idle slot is overwritten.
    pub(super) fn give_up_idle_slot(&mut self, env: &mut Env<'_>) -> Result<(), FlashError> {
        let record = Record {
            trial: TrialState::None,
            idle: Idle::Empty,
            reason: Reason::None,
            ..self.journal.record()
        };
        self.journal.write(env.board, record)
    }

    pub(super) fn check_not_switching(&self) -> Result<(), UpdateError> {
        if self.is_switching { Err(UpdateError::Restarting) } else { Ok(()) }
    }

    fn record_leaving(&mut self, env: &mut Env<'_>, reason: Reason) -> Result<(), FlashError> {
        env.log(Level::Warn, format_args!("going back to the previous image: {}", reason.name()));
        let record =
            Record { trial: TrialState::Leaving, reason, attempts: 0, ..self.journal.record() };
        self.journal.write(env.board, record)
    }

    fn switch(&mut self, env: &Env<'_>) -> SwitchTo {
        self.is_switching = true;
        SwitchTo(idle_slot(env.board))
    }
}
