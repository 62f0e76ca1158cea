//! What every part may use.

pub mod clock;
mod hex;
pub mod interrupts;
pub mod random;
pub mod report;
pub mod stats;
pub mod symbols;

use std::fmt::Display;

use clock::{Clock, Ticks};
pub use hex::Hex;
use interrupts::Interrupts;
use random::Random;
use report::{Position, Report};
use stats::Stats;
use symbols::Symbols;

pub const fn bit(index: u32) -> u32 {
    1 << index
}

pub const fn field(value: u32, shift: u32, width: u32) -> u32 {
    value >> shift & (bit(width) - 1)
}

/// Why the chip cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    Misbehaved,
    PowerCut,
}

/// The messages that are wanted beyond the usual ones.
#[derive(Clone, Copy, Default)]
pub struct Traces {
    pub flash: bool,
    pub air: bool,
    pub pins: bool,
    /// Those of the lines, for a VCD file.
    pub levels: bool,
    pub exceptions: bool,
    /// The pin and the length of a WS2812 strip.
    pub strip: Option<(u32, u32)>,
}

#[derive(Default)]
pub struct Env {
    pub clock: Clock,
    pub random: Random,
    pub interrupts: Interrupts,
    pub report: Report,
    pub stats: Stats,
    pub symbols: Symbols,
    pub traces: Traces,
}

impl Env {
    pub fn now(&self) -> Ticks {
        self.clock.now()
    }

    pub fn note(&mut self, text: impl Display) {
        self.report.note(self.now(), text);
    }

    /// The guest did what a chip would not survive. That ends the run, unless it is lenient.
    pub fn misbehaved(&mut self, text: impl Display) -> Result<(), Halt> {
        self.report.complain(self.now(), text, &self.symbols)
    }

    pub fn show(&mut self, position: &Position) {
        self.report.show(self.now(), position, &self.symbols);
    }

    /// Reports on the time since the last report.
    pub fn report_stats(&mut self) {
        for line in self.stats.take_report(self.now(), &self.symbols) {
            self.note(line);
        }
    }

    /// The messages since the last call, without their times.
    #[cfg(test)]
    pub fn take_notes(&mut self) -> Vec<String> {
        let text = |output| match output {
            report::Output::Note(line) => Some(line.split_once("] ")?.1.trim_end().to_owned()),
            report::Output::Serial(_) => None,
        };
        self.report.take().filter_map(text).collect()
    }
}
