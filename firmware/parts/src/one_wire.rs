//! A part's side of 1-Wire at standard speed: from edges to resets and time slots.

use std::ops::Range;

use crate::{US, Wires};

const RESET: u64 = 480 * US;
const SLOT: u64 = 60 * US;
const RECOVERY: u64 = US;
/// When a typical part looks at the line. It may do so at any time from 15 to 60 µs.
const SAMPLE: u64 = 30 * US;
/// After the end of a reset.
const PRESENCE: Range<u64> = 30 * US..150 * US;

pub enum Signal {
    Reset,
    /// A slot has ended, in which the chip wrote this bit. To read, it writes a 1.
    Slot(bool),
}

#[derive(Debug, Default)]
pub struct OneWire {
    low_since: Option<u64>,
    /// When the last slot began, or the last reset ended. `None` until the first reset, since a
    /// part that was just plugged in has seen only a piece of what the chip did.
    last: Option<(u64, bool)>,
    rose: u64,
    pulls: Range<u64>,
}

impl OneWire {
    /// A slot that begins now is answered by holding the line low for `hold`, which for a 1 is 0.
    pub fn update(&mut self, pin: u8, hold: u64, wires: &mut Wires) -> Option<Signal> {
        let now = wires.now();
        let mut signal = None;
        match (self.low_since, wires.chip_pulls_low(pin)) {
            (None, true) => {
                self.check_pause(wires);
                (self.low_since, self.pulls) = (Some(now), now..now + hold);
            }
            (Some(since), false) => {
                (self.low_since, self.rose) = (None, now);
                signal = self.end_pulse(since, wires);
            }
            _ => {}
        }
        wires.pull_low(pin, self.pulls.contains(&now));
        wires.wake_at(self.pulls.start);
        wires.wake_at(self.pulls.end);
        signal
    }

    fn check_pause(&self, wires: &mut Wires) {
        match self.last {
            Some((ended, true)) => wires.require("the pause after a reset", ended, RESET),
            Some((began, false)) => {
                wires.require("a time slot", began, SLOT + RECOVERY);
                wires.require("the recovery between slots", self.rose, RECOVERY);
            }
            None => {}
        }
    }

    fn end_pulse(&mut self, since: u64, wires: &mut Wires) -> Option<Signal> {
        let (now, low_for) = (wires.now(), wires.now() - since);
        if low_for >= RESET {
            self.pulls = now + PRESENCE.start..now + PRESENCE.end;
            self.last = Some((now, true));
            return Some(Signal::Reset);
        }
        self.last?;
        if !(US..=15 * US).contains(&low_for) && !(SLOT..=2 * SLOT).contains(&low_for) {
            wires.violation(format_args!("a pulse of {low_for} ns is no 1, no 0 and no reset"));
        }
        self.last = Some((since, false));
        Some(Signal::Slot(low_for < SAMPLE))
    }
}

/// The CRC that ends a ROM code and a scratchpad: x⁸ + x⁵ + x⁴ + 1, the lowest bit first.
pub fn crc(bytes: &[u8]) -> u8 {
    let shift = |crc: u8, _| crc >> 1 ^ if crc & 1 != 0 { 0x8C } else { 0 };
    bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, shift))
}
