//! Plans a restart for when the reply that announces it has left.

use spore_protocol::config::settings::RESTART_DELAY;

use crate::base::Env;
use crate::board::Slot;

/// How much longer than the configured delay a restart waits for clients to take their replies.
const EXTRA_WAIT: u64 = 500;

pub struct Restart {
    is_planned: bool,
    at: u64,
    slot: Slot,
}

impl Restart {
    pub const fn new() -> Self {
        Self { is_planned: false, at: 0, slot: Slot::A }
    }

    pub fn is_planned(&self) -> bool {
        self.is_planned
    }

    /// Plans a restart into the running image. An error says why the board cannot restart.
    pub fn request(&mut self, env: &Env<'_>) -> Result<(), &'static str> {
        let facts = env.board.facts();
        if let Some(hazard) = facts.restart_hazard {
            return Err(hazard);
        }
        // A restart into the other slot is a restart too.
        if !self.is_planned {
            self.plan(env, facts.running_slot);
        }
        Ok(())
    }

    pub fn plan(&mut self, env: &Env<'_>, slot: Slot) {
        *self = Self { is_planned: true, at: env.after(env.number(&RESTART_DELAY)), slot };
    }

    /// Whether the delay is over, so that the node should stop serving.
    pub fn is_due(&self, env: &mut Env<'_>) -> bool {
        self.is_planned && env.reached(self.at)
    }

    /// The slot to restart into, once it is time. `is_replying` says whether a client has yet to
    /// take its reply.
    pub fn go_ahead(&self, env: &mut Env<'_>, is_replying: bool) -> Option<Slot> {
        (self.is_due(env) && (!is_replying || env.reached(self.at + EXTRA_WAIT)))
            .then_some(self.slot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::Fixture;

    /// When a restart that is planned at 0 with a delay of 200 ms comes due.
    fn due_time(is_replying: bool) -> Option<u64> {
        let (mut fixture, mut restart, mut due_at) = (Fixture::new(), Restart::new(), None);
        fixture.set(&RESTART_DELAY, "200");
        restart.request(&fixture.env()).unwrap();
        fixture.run_until(5000, |env| {
            let now = env.now();
            due_at = due_at.or(restart.go_ahead(env, is_replying).map(|_| now));
        });
        due_at
    }

    #[test]
    fn a_restart_waits_for_its_delay_and_only_a_little_longer_for_a_slow_client() {
        assert_eq!(due_time(false), Some(200));
        assert_eq!(due_time(true), Some(200 + EXTRA_WAIT));
    }

    #[test]
    fn a_request_does_not_undo_a_switch_of_slots() {
        let (mut fixture, mut restart) = (Fixture::new(), Restart::new());
        restart.plan(&fixture.env(), Slot::B);
        restart.request(&fixture.env()).unwrap();
        assert_eq!(restart.go_ahead(&mut fixture.at(1000), false), Some(Slot::B));
    }

    #[test]
    fn a_board_that_would_hang_is_not_restarted() {
        let (mut fixture, mut restart) = (Fixture::new(), Restart::new());
        fixture.board.facts.restart_hazard = Some("just flashed");
        assert_eq!(restart.request(&fixture.env()), Err("just flashed"));
        assert!(!restart.is_planned());
        assert_eq!(restart.go_ahead(&mut fixture.at(1000), false), None);
    }
}
