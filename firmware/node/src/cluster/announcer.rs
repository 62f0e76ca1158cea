//! When a node calls for peers, and when it broadcasts its details.

use super::tasks::{DISCOVERY_SEND, HEARTBEAT};
use crate::base::Env;

const JOINING_ROUNDS: u8 = 3;
const ANNOUNCEMENT_GAP: u64 = 250;
/// Within this time of a call the first answers have come, and they say how many more to expect.
const ANSWER_TIME: u32 = 300;

pub struct Announcer {
    joining_rounds: u8,
    /// When every peer will have had its chances to answer, after a new address.
    joined_at: u64,
    is_due: bool,
    /// When the announcement is due, or else the earliest time for the next.
    at: u64,
}

impl Announcer {
    pub const fn new() -> Self {
        Self { joining_rounds: 0, joined_at: 0, is_due: false, at: 0 }
    }

    pub fn is_joining(&self, now: u64) -> bool {
        now < self.joined_at
    }

    /// Calls for peers at least once more.
    pub fn call_again(&mut self) {
        self.joining_rounds = self.joining_rounds.max(1);
    }

    /// Starts looking for peers, as after a new address.
    pub fn join(&mut self, env: &mut Env<'_>) {
        self.joining_rounds = JOINING_ROUNDS;
        let (now, random) = (env.now(), env.board.random());
        let tasks = env.base.tasks.all_mut().get_disjoint_mut([DISCOVERY_SEND, HEARTBEAT]);
        let Ok([discovery, heartbeat]) = tasks else { return };
        discovery.run_next_at(now);
        // After a power cut all nodes boot together, and should not send their heartbeats together.
        heartbeat.run_next_at(now + u64::from(random % heartbeat.interval()));
        // Where calls are rare or switched off, the peers' heartbeats introduce them.
        let calling = discovery.interval().saturating_mul(u32::from(JOINING_ROUNDS) - 1);
        let wait = if discovery.is_running() {
            calling.min(heartbeat.interval())
        } else {
            heartbeat.interval()
        };
        self.joined_at = now + u64::from(wait) + u64::from(ANSWER_TIME);
    }

    /// Whether to call for peers in this round, as a node does while it is joining or alone.
    pub fn take_call(&mut self, is_alone: bool) -> bool {
        let should_call = self.joining_rounds > 0 || is_alone;
        self.joining_rounds = self.joining_rounds.saturating_sub(1);
        should_call
    }

    /// Plans a broadcast of the details after a random pause, so that one datagram serves every
    /// newcomer and a whole cluster does not answer at once.
    #[inline(never)]
    pub fn announce_soon(&mut self, env: &mut Env<'_>, peers: usize) {
        let pause = env.board.random() % (1 + 2 * peers as u32);
        if !core::mem::replace(&mut self.is_due, true) {
            self.at = self.at.max(env.after(pause));
        }
    }

    /// Whether to broadcast the details now.
    pub fn take_announcement(&mut self, env: &mut Env<'_>, peers: usize) -> bool {
        if !(self.is_due && env.reached(self.at)) {
            return false;
        }
        self.is_due = false;
        self.at = env.now() + ANNOUNCEMENT_GAP.max(4 * peers as u64);
        true
    }
}
