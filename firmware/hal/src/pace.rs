//! Keeping a bus's edges apart.

use core::convert::Infallible;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;

/// Each wait runs from the end of the call before, so a board can count the bus's own work as
/// waiting. A plain delay will do, and only makes the bus slower.
pub trait Pace<P> {
    /// Rounds up. A bus converts its times once, since that takes long.
    fn ticks(ns: u32) -> u32;

    fn pause(&mut self, ticks: u32);

    fn set_after(&mut self, ticks: u32, pin: &mut P, high: bool);
}

impl<P: OutputPin<Error = Infallible>, D: DelayNs> Pace<P> for D {
    fn ticks(ns: u32) -> u32 {
        ns
    }

    fn pause(&mut self, ns: u32) {
        self.delay_ns(ns);
    }

    fn set_after(&mut self, ns: u32, pin: &mut P, high: bool) {
        self.delay_ns(ns);
        let Ok(()) = pin.set_state(high.into());
    }
}
