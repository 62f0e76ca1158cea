//! The serial log and the rig's own messages, in the order in which they arose.

use std::fmt::Display;

use super::Halt;
use super::clock::{SECOND, Ticks, in_units};
use super::symbols::Symbols;

const MOST_COMPLAINTS: u32 = 20;

#[derive(Debug, PartialEq)]
pub enum Output {
    Serial(Vec<u8>),
    /// A whole line.
    Note(String),
}

/// Where the CPU is, and what its sixteen registers hold.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub pc: u32,
    pub a: [u32; 16],
}

#[derive(Default)]
pub struct Report {
    waiting: Vec<Output>,
    lenient: bool,
    timestamps: bool,
    in_line: bool,
    complaints: u32,
    culprit: Position,
}

/// A message as the user sees it.
pub fn line(now: Ticks, text: impl Display) -> String {
    format!("[rig {:.6}] {text}\n", in_units(now, SECOND))
}

impl Report {
    pub fn new(lenient: bool, timestamps: bool) -> Self {
        Self { lenient, timestamps, ..Self::default() }
    }

    pub fn take(&mut self) -> impl Iterator<Item = Output> {
        self.waiting.drain(..)
    }

    pub fn serial(&mut self, now: Ticks, byte: u8) {
        if self.timestamps && !self.in_line {
            self.add_serial(format!("[{:.6}] ", in_units(now, SECOND)).as_bytes());
        }
        self.in_line = byte != b'\n';
        self.add_serial(&[byte]);
    }

    fn add_serial(&mut self, bytes: &[u8]) {
        match self.waiting.last_mut() {
            Some(Output::Serial(earlier)) => earlier.extend(bytes),
            _ => self.waiting.push(Output::Serial(bytes.to_vec())),
        }
    }

    pub fn note(&mut self, now: Ticks, text: impl Display) {
        self.waiting.push(Output::Note(line(now, text)));
    }

    pub fn show(&mut self, now: Ticks, position: &Position, symbols: &Symbols) {
        self.note(
            now,
            format_args!(
                "  pc {}, a0 {}",
                symbols.place(position.pc),
                symbols.place(position.a[0])
            ),
        );
        for first in [0, 8] {
            let values: Vec<_> =
                position.a[first..first + 8].iter().map(|value| format!("{value:08x}")).collect();
            self.note(now, format_args!("  a{first}: {}", values.join(" ")));
        }
    }

    /// Complaints show this from now on. The devices that make them cannot see the CPU, so it
    /// leaves its position here before it turns to them.
    pub fn blame(&mut self, position: Position) {
        self.culprit = position;
    }

    pub fn culprit(&self) -> &Position {
        &self.culprit
    }

    pub fn complain(
        &mut self,
        now: Ticks,
        text: impl Display,
        symbols: &Symbols,
    ) -> Result<(), Halt> {
        if self.complaints == MOST_COMPLAINTS {
            return Ok(());
        }
        let culprit = self.culprit;
        self.note(now, text);
        self.show(now, &culprit, symbols);
        if !self.lenient {
            return Err(Halt::Misbehaved);
        }
        self.complaints += 1;
        if self.complaints == MOST_COMPLAINTS {
            self.note(now, "further complaints are left out");
        }
        Ok(())
    }
}
