//! Short waits, by the CPU's cycle counter.

use embedded_hal::delay::DelayNs;

const CYCLES_PER_US: u32 = 80;
/// Twice as many cycles still fit the counter, and the watchdog has bitten long before.
const LONGEST_US: u32 = 20_000_000;

unsafe extern "C" {
    /// Waits for twice as many cycles while the CPU runs at 160 MHz.
    safe fn spore_wait(cycles_at_80_mhz: u32);
}

/// The CPU cannot divide. 21/256 is a little more than the 0.08 cycles of a nanosecond.
#[inline(always)]
pub(crate) fn cycles(ns: u32) -> u32 {
    (ns >> 8) * 21 + (((ns & 0xFF) * 21) >> 8) + 1
}

/// Waits, and the whole node with it. An interrupt can make a wait longer, and nothing shorter.
#[derive(Clone, Debug)]
pub struct Delay(pub(crate) ());

impl DelayNs for Delay {
    #[inline(never)]
    fn delay_ns(&mut self, ns: u32) {
        spore_wait(cycles(ns));
    }

    #[inline(never)]
    fn delay_us(&mut self, us: u32) {
        spore_wait(us.min(LONGEST_US) * CYCLES_PER_US);
    }

    fn delay_ms(&mut self, ms: u32) {
        self.delay_us(ms.min(LONGEST_US / 1000) * 1000);
    }
}
