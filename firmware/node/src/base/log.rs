//! The log: each line goes to the serial port, and the latest stay in RAM.

use core::fmt;

use spore_protocol::bytes::{Sink, Source};

use super::capacity;
use super::records::Records;
use crate::board::Board;

const LINE: usize = 120;

/// How much a log line matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    Error,
    Warn,
    Info,
    Debug,
}

const LEVEL_NAMES: [&str; 4] = ["error", "warn", "info", "debug"];

pub struct Log {
    /// Each is a level, a time and the text.
    lines: Records<[u8; capacity::LOG]>,
    /// The number of the oldest line.
    first: u32,
    /// How many levels, counted from the lowest, are left out.
    muted: u8,
}

pub struct Line<'a> {
    pub level: &'static str,
    pub time: u64,
    pub message: &'a [u8],
}

impl Log {
    pub const fn new() -> Self {
        Self { lines: Records::new(), first: 0, muted: 0 }
    }

    pub fn set_level(&mut self, name: &[u8]) {
        let from_lowest = LEVEL_NAMES.iter().rev().position(|level| level.as_bytes() == name);
        self.muted = from_lowest.unwrap_or(0) as u8;
    }

    pub fn keeps(&self, level: Level) -> bool {
        level as u8 + self.muted <= Level::Debug as u8
    }

    pub fn write(
        &mut self,
        board: &mut dyn Board,
        time: u64,
        level: Level,
        message: fmt::Arguments<'_>,
    ) {
        if !self.keeps(level) {
            return;
        }
        let mut buffer = [0; 32 + LINE];
        let mut sink = Sink::new(&mut buffer);
        sink.decimal(time).byte(b' ').text(LEVEL_NAMES[level as usize]).byte(b' ');
        let start = sink.written().len();
        let (_, room) = buffer.split_at_mut(start);
        let len = format_into(&mut room[..LINE], message).len();
        let line = &mut buffer[..start + len];
        line.iter_mut().filter(|byte| byte.is_ascii_control()).for_each(|byte| *byte = b' ');
        board.log(core::str::from_utf8(line).unwrap_or_default());

        while !self.lines.push(&[&[level as u8], &time.to_le_bytes(), &line[start..]]) {
            self.lines.remove(0);
            self.first = self.first.wrapping_add(1);
        }
    }

    /// The numbers of the lines that are kept.
    pub fn numbers(&self) -> core::ops::Range<u32> {
        self.first..self.first.wrapping_add(self.lines.count() as u32)
    }

    pub fn line(&self, number: u32) -> Option<Line<'_>> {
        let mut record = Source(self.lines.iter().nth(number.checked_sub(self.first)? as usize)?);
        let level = LEVEL_NAMES.get(usize::from(record.byte()?))?;
        Some(Line { level, time: u64::from_le_bytes(record.array()?), message: record.0 })
    }
}

/// As much of the text as fits.
#[inline(never)]
pub fn format_into<'a>(buffer: &'a mut [u8], text: fmt::Arguments<'_>) -> &'a str {
    let mut sink = Sink::new(buffer);
    // A failing `Display` leaves a shorter text.
    let _ = fmt::write(&mut sink, text);
    let len = sink.written().len();
    core::str::from_utf8(&buffer[..len]).unwrap_or_default()
}

/// Shows the words at index 0, 1 and so on, with commas between.
pub struct CommaList<'a>(pub &'a dyn Fn(usize) -> Option<&'static str>);

impl fmt::Display for CommaList<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..).map_while(self.0).enumerate().try_for_each(|(index, word)| {
            formatter.write_str(if index == 0 { "" } else { ", " })?;
            formatter.write_str(word)
        })
    }
}
