//! Reading the rig's record of its pins.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

/// Each pin's changes: the time in nanoseconds, and whether it went high.
pub struct Record(BTreeMap<u8, Vec<(u64, bool)>>);

/// In nanoseconds.
pub struct Pulse {
    pub start: u64,
    pub length: u64,
}

impl Record {
    pub fn read(file: &Path) -> Self {
        let text = fs::read_to_string(file).unwrap();
        let (mut pins, mut changes, mut now) = (BTreeMap::new(), BTreeMap::new(), 0);
        // The rig may be in the middle of the last line.
        for line in text[..text.rfind('\n').unwrap()].lines() {
            match line.split_at(1) {
                ("#", time) => now = time.parse().unwrap(),
                (level @ ("0" | "1"), code) => {
                    changes.entry(pins[code]).or_insert_with(Vec::new).push((now, level == "1"));
                }
                _ => {
                    if let ["$var", _, _, code, name, _] = line.split(' ').collect::<Vec<_>>()[..] {
                        pins.insert(code, name.trim_start_matches("gpio").parse::<u8>().unwrap());
                    }
                }
            }
        }
        Self(changes)
    }

    /// Each stretch of this level that began within `span`, and has ended.
    pub fn pulses(&self, pin: u8, high: bool, span: Range<Duration>) -> Vec<Pulse> {
        let is_wanted = |(time, level)| level == high && span.contains(&Duration::from_nanos(time));
        let pairs = self.0[&pin].windows(2).filter(|pair| is_wanted(pair[0]));
        pairs.map(|pair| Pulse { start: pair[0].0, length: pair[1].0 - pair[0].0 }).collect()
    }

    /// The pin's level throughout `span`, if it had only one.
    pub fn steady(&self, pin: u8, span: Range<Duration>) -> Option<bool> {
        let last = self.0[&pin].iter().rfind(|(time, _)| Duration::from_nanos(*time) < span.end)?;
        (Duration::from_nanos(last.0) <= span.start).then_some(last.1)
    }
}
