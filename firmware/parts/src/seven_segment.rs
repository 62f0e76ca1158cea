//! A display of four seven-segment digits with common cathodes, behind a 74HC595.

use crate::{Hc595, MS, Part, Wires};

/// The eye takes a digit for lit through a pause of about this long.
const AFTERGLOW: u64 = 20 * MS;
/// The lit segments of each character, from a to g.
const CHARACTERS: [(char, &str); 12] = [
    ('0', "abcdef"),
    ('1', "bc"),
    ('2', "abdeg"),
    ('3', "abcdg"),
    ('4', "bcfg"),
    ('5', "acdfg"),
    ('6', "acdefg"),
    ('7', "abc"),
    ('8', "abcdefg"),
    ('9', "abcdfg"),
    ('-', "g"),
    (' ', ""),
];
const POINT: u8 = 0x80;

#[derive(Debug)]
struct Digit {
    pin: u8,
    segments: u8,
    is_selected: bool,
    /// When it was last deselected, once it has been.
    dark_since: Option<u64>,
}

/// QA to QG drive the segments a to g, and QH the point. A digit is lit while its pin is low.
#[derive(Debug)]
pub struct SevenSegment {
    register: Hc595,
    digits: [Digit; 4],
    now: u64,
    longest_dark: u64,
}

impl SevenSegment {
    /// `digits` has the GPIOs at the cathodes, from the left.
    pub fn new(register: Hc595, digits: [u8; 4]) -> Self {
        let digit = |pin| Digit { pin, segments: 0, is_selected: false, dark_since: None };
        Self { register, digits: digits.map(digit), now: 0, longest_dark: 0 }
    }

    /// What a reader sees: four characters and their points, with `?` for a shape that is none.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for digit in &self.digits {
            let glows = digit.dark_since.is_some_and(|since| self.now - since < AFTERGLOW);
            let segments = if digit.is_selected || glows { digit.segments } else { 0 };
            let bits = |names: &str| names.bytes().fold(0, |bits, name| bits | 1 << (name - b'a'));
            let known = CHARACTERS.iter().find(|(_, names)| bits(names) == segments & !POINT);
            text.push(known.map_or('?', |(character, _)| *character));
            text.extend((segments & POINT != 0).then_some('.'));
        }
        text
    }

    /// The longest that a digit has waited for its turn since the last call, in nanoseconds.
    pub fn take_longest_dark(&mut self) -> u64 {
        std::mem::take(&mut self.longest_dark)
    }
}

impl Part for SevenSegment {
    fn update(&mut self, wires: &mut Wires) {
        let before = self.register.outputs();
        self.register.update(wires);
        self.now = wires.now();
        for digit in &mut self.digits {
            let was_selected = std::mem::replace(&mut digit.is_selected, !wires.is_high(digit.pin));
            if was_selected {
                digit.dark_since = Some(self.now);
            } else if let Some(since) = digit.dark_since {
                self.longest_dark = self.longest_dark.max(self.now - since);
            }
            if digit.is_selected {
                digit.segments = self.register.outputs();
                if was_selected && digit.segments != before {
                    wires.violation("the segments changed while a digit was lit");
                }
            }
        }
        let selected = self.digits.iter().filter(|digit| digit.is_selected);
        if selected.count() > 1 && self.digits.iter().any(|digit| wires.fell(digit.pin)) {
            wires.violation("two digits were lit at once");
        }
        // A display whose pins have stopped must be seen to go dark.
        wires.wake_at(self.now + AFTERGLOW);
    }
}
