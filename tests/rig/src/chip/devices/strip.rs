//! A strip of WS2812 pixels, which reads colours from the lengths of the pulses on its pin.

use std::ops::RangeInclusive;

use crate::base::clock::{Ticks, US};

/// How long the line is high for each bit, by the WS2812B's data sheet.
const ZERO: RangeInclusive<Ticks> = US * 25 / 100..=US * 55 / 100;
const ONE: RangeInclusive<Ticks> = US * 65 / 100..=US * 95 / 100;
/// Low for longer, the strip starts again at its first pixel.
const LATCH: Ticks = 50 * US;

#[derive(Default)]
pub struct Strip {
    is_high: bool,
    changed_at: Ticks,
    /// Green, red and blue for each pixel so far.
    words: Vec<u32>,
    bits: u32,
    is_garbled: bool,
}

impl Strip {
    /// Gives the frame when its last pixel has its colour: `RRGGBB` for each, or `garbled`.
    pub fn set_level(&mut self, is_high: bool, now: Ticks, pixels: u32) -> Option<String> {
        if std::mem::replace(&mut self.is_high, is_high) == is_high {
            return None;
        }
        let lasted = now - std::mem::replace(&mut self.changed_at, now);
        if is_high {
            if lasted > LATCH {
                (self.words, self.bits, self.is_garbled) = (Vec::new(), 0, false);
            }
            return None;
        }
        if self.bits == 24 * pixels {
            return None;
        } else if self.bits.is_multiple_of(24) {
            self.words.push(0);
        }
        let word = self.words.last_mut()?;
        *word = *word << 1 | u32::from(ONE.contains(&lasted));
        self.is_garbled |= !ONE.contains(&lasted) && !ZERO.contains(&lasted);
        self.bits += 1;
        (self.bits == 24 * pixels).then(|| self.describe())
    }

    fn describe(&self) -> String {
        let pixel = |word: &u32| {
            let [_, green, red, blue] = word.to_be_bytes();
            format!("{red:02X}{green:02X}{blue:02X}")
        };
        if self.is_garbled { "garbled".into() } else { self.words.iter().map(pixel).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sends green, red and blue to a strip of two, after a pause. A set bit is high for `one`.
    fn send(strip: &mut Strip, pause: Ticks, word: u32, one: Ticks) -> Option<String> {
        let start = strip.changed_at + pause;
        (0..24).fold(None, |shown, bit| {
            let at = start + bit * US * 5 / 4;
            strip.set_level(true, at, 2);
            let high = if word << bit & 0x80_0000 == 0 { US * 2 / 5 } else { one };
            strip.set_level(false, at + high, 2).or(shown)
        })
    }

    #[test]
    fn only_a_whole_frame_of_well_timed_pulses_is_shown() {
        let (strip, one) = (&mut Strip::default(), US * 4 / 5);
        assert_eq!(send(strip, 300 * US, 0xFF_FFFF, one), None);
        assert_eq!(send(strip, 300 * US, 0x12_3456, one), None);
        assert_eq!(send(strip, US, 0x00_80FF, one).unwrap(), "3412568000FF");
        assert_eq!(send(strip, US, 0, one), None);
        assert_eq!(send(strip, 300 * US, 1, US * 3 / 5), None);
        assert_eq!(send(strip, US, 0, one).unwrap(), "garbled");
    }
}
