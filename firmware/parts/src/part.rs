//! What a model implements, and what it sees.

use std::fmt::Display;

/// A microsecond, in the nanoseconds that all times here are given in.
pub const US: u64 = 1000;
/// A millisecond.
pub const MS: u64 = 1000 * US;

/// A fault that repeats must not fill the memory of a node that runs for days.
const MOST_VIOLATIONS: usize = 100;

/// A model of a part. It is told the numbers of its GPIOs when it is made.
pub trait Part: Send + 'static {
    /// Called at each change of any line, at the time given to [`Wires::wake_at`], and after a test
    /// has touched the part.
    fn update(&mut self, wires: &mut Wires);

    /// The part gets power: at first, and each time that it is plugged back in.
    fn power_on(&mut self, _now: u64) {}
}

/// A pin's place in a set of lines. One that no chip has is wired to nothing.
pub(crate) fn mask(pin: u8) -> u32 {
    1u32.checked_shl(pin.into()).unwrap_or(0)
}

/// The lines at one moment, as sets of pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Lines {
    pub low: u32,
    pub chip_low: u32,
}

/// A part's view of the circuit. Every line is pulled up, so to send a 1 a part lets go.
#[derive(Debug, Default)]
pub struct Wires {
    pub(crate) now: u64,
    pub(crate) lines: Lines,
    pub(crate) before: Lines,
    pub(crate) pulled_low: u32,
    pub(crate) wake: Option<u64>,
    pub(crate) violations: Vec<String>,
}

impl Wires {
    /// In nanoseconds.
    pub fn now(&self) -> u64 {
        self.now
    }

    pub fn is_high(&self, pin: u8) -> bool {
        self.lines.low & mask(pin) == 0
    }

    /// Whether the line has gone high since the last update.
    pub fn rose(&self, pin: u8) -> bool {
        self.before.low & !self.lines.low & mask(pin) != 0
    }

    /// Whether the line has gone low since the last update.
    pub fn fell(&self, pin: u8) -> bool {
        !self.before.low & self.lines.low & mask(pin) != 0
    }

    /// Whether the chip itself pulls the line low. No real part can tell while it pulls too, but
    /// a model needs it to check the chip's timing.
    pub fn chip_pulls_low(&self, pin: u8) -> bool {
        self.lines.chip_low & mask(pin) != 0
    }

    /// Pulls the line low or lets go of it, until the next call for that pin.
    pub fn pull_low(&mut self, pin: u8, low: bool) {
        self.pulled_low = self.pulled_low & !mask(pin) | if low { mask(pin) } else { 0 };
    }

    /// Asks for an update at this time, if it is still to come. The earliest request counts, and
    /// each update must ask anew.
    pub fn wake_at(&mut self, time: u64) {
        if time > self.now {
            self.wake = Some(self.wake.map_or(time, |wake| wake.min(time)));
        }
    }

    /// Records that the chip broke a rule of the data sheet.
    pub fn violation(&mut self, what: impl Display) {
        if self.violations.len() < MOST_VIOLATIONS {
            self.violations.push(format!("{what}, at {:.3} ms", self.now as f64 / MS as f64));
        }
    }

    /// Records a violation if `what`, which began at `since` and ends now, was too short.
    pub fn require(&mut self, what: &str, since: u64, least: u64) {
        let lasted = self.now.saturating_sub(since);
        if lasted < least {
            self.violation(format_args!("{what} lasted {lasted} ns of the {least} ns needed"));
        }
    }
}
