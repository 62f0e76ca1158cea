//! Rations the probes that must wait for ARP, so that members that are off cannot fill the chip's
//! table of ten hosts.

use crate::base::Env;

/// Between two probes of one member.
const PROBES_PER_GAP: u32 = 6;
/// A place is freed by the second ageing, so unanswered probes hold at most twice this many.
const PROBES_PER_AGEING: u8 = 3;

pub struct ArpRation {
    taken_at: u32,
    since_ageing: u8,
}

impl ArpRation {
    pub const fn new() -> Self {
        Self { taken_at: 0, since_ageing: 0 }
    }

    /// How long until the next such probe may leave, if a member's probes are `gap` apart.
    pub fn wait(&self, env: &Env<'_>, gap: u32) -> u32 {
        gap.div_ceil(PROBES_PER_GAP).saturating_sub(env.since(self.taken_at))
    }

    /// Makes room for one.
    pub fn take(&mut self, env: &mut Env<'_>) {
        if self.since_ageing == PROBES_PER_AGEING {
            env.board.age_arp_table();
            self.since_ageing = 0;
        }
        self.since_ageing += 1;
        self.taken_at = env.stamp();
    }
}
