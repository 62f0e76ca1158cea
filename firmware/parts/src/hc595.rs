//! The 74HC595 shift register, with its outputs enabled and its reset unused.

use crate::{Part, Wires};

// TI's data sheet has no times for 3.3 V. These are for 2 V, from -40 to 85 °C, in nanoseconds.
const DATA_SETUP: u64 = 125;
const PULSE: u64 = 100;
const CLOCK_TO_LATCH: u64 = 94;

/// Eight outputs, which take the last eight bits at each rise of the latch.
#[derive(Debug)]
pub struct Hc595 {
    data: u8,
    clock: u8,
    latch: u8,
    shifted: u8,
    outputs: u8,
    data_changed: u64,
    clock_changed: u64,
    clock_rose: u64,
    latch_changed: u64,
}

impl Hc595 {
    /// The GPIOs at SER, SRCLK and RCLK.
    pub fn new(data: u8, clock: u8, latch: u8) -> Self {
        Self {
            data,
            clock,
            latch,
            shifted: 0,
            outputs: 0,
            data_changed: 0,
            clock_changed: 0,
            clock_rose: 0,
            latch_changed: 0,
        }
    }

    /// QA is bit 0, and has the bit that came last.
    pub fn outputs(&self) -> u8 {
        self.outputs
    }
}

impl Part for Hc595 {
    fn update(&mut self, wires: &mut Wires) {
        let (now, changed) = (wires.now(), |pin| wires.rose(pin) || wires.fell(pin));
        let [data, clock, latch] = [self.data, self.clock, self.latch].map(changed);
        if data {
            self.data_changed = now;
        }
        // The latch comes first: if both clocks rise together, it takes the bits from before.
        if latch {
            wires.require("a level of the 74HC595's latch", self.latch_changed, PULSE);
            self.latch_changed = now;
        }
        if wires.rose(self.latch) {
            wires.require("the pause before the 74HC595's latch", self.clock_rose, CLOCK_TO_LATCH);
            self.outputs = self.shifted;
        }
        if clock {
            wires.require("a level of the 74HC595's clock", self.clock_changed, PULSE);
            self.clock_changed = now;
        }
        if wires.rose(self.clock) {
            wires.require("the set-up of the 74HC595's data", self.data_changed, DATA_SETUP);
            self.shifted = self.shifted << 1 | u8::from(wires.is_high(self.data));
            self.clock_rose = now;
        }
    }
}
