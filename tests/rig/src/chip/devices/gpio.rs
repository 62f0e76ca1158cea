//! Pins 0 to 15, and the boot mode that three of them give at a reset. No pin interrupts.

use super::strip::Strip;
use crate::base::clock::{US, in_units};
use crate::base::{Env, bit, field};
use crate::chip::registers::{APB, Registers};

const OUT: u32 = APB + 0x300;
const OUT_SET: u32 = OUT + 4;
const OUT_CLEAR: u32 = OUT + 8;
const ENABLE: u32 = OUT + 12;
const ENABLE_SET: u32 = OUT + 16;
const ENABLE_CLEAR: u32 = OUT + 20;
const IN: u32 = OUT + 24;

pub const PINS: u32 = 16;
const ALL: u32 = bit(PINS) - 1;

pub struct Gpio {
    /// What the board does to a pin that the chip does not drive.
    outside: u32,
    straps: u32,
    shown_enable: u32,
    shown_out: u32,
    strip: Strip,
}

impl Gpio {
    pub fn new() -> Self {
        Self {
            outside: ALL & !bit(15),
            straps: 0,
            shown_enable: 0,
            shown_out: 0,
            strip: Strip::default(),
        }
    }

    pub fn drive(&mut self, pin: u32, high: bool) {
        self.outside = self.outside & !bit(pin) | u32::from(high) << pin;
    }

    /// Only power and the reset pin sample the boot mode, so a chip flashed over serial cannot
    /// restart.
    pub fn reset(&mut self, samples_boot_mode: bool) {
        if samples_boot_mode {
            let level = |pin| field(self.outside, pin, 1);
            self.straps = 7 << 29 | (level(15) << 2 | level(0) << 1 | level(2)) << 16;
        }
        (self.shown_enable, self.shown_out) = (0, 0);
    }

    pub fn read(&self, address: u32, registers: &Registers) -> Option<u32> {
        let driven = registers[ENABLE];
        (address == IN)
            .then(|| self.straps | (registers[OUT] & driven | self.outside & !driven) & ALL)
    }

    pub fn written(&mut self, address: u32, value: u32, registers: &mut Registers, env: &mut Env) {
        match address {
            OUT_SET => registers[OUT] |= value,
            OUT_CLEAR => registers[OUT] &= !value,
            ENABLE_SET => registers[ENABLE] |= value,
            ENABLE_CLEAR => registers[ENABLE] &= !value,
            _ => {}
        }
        if let Some((pin, pixels)) = env.traces.strip {
            let is_high = registers[OUT] & registers[ENABLE] & bit(pin) != 0;
            if let Some(frame) = self.strip.set_level(is_high, env.now(), pixels) {
                env.note(format_args!("the strip shows {frame}"));
            }
        }
        if env.traces.pins {
            self.show_changes(registers[ENABLE], registers[OUT] & registers[ENABLE], env);
        }
    }

    fn show_changes(&mut self, enable: u32, out: u32, env: &mut Env) {
        let changed = (enable ^ self.shown_enable) | (out ^ self.shown_out);
        let time = in_units(env.now(), US);
        for pin in (0..PINS).filter(|&pin| changed & bit(pin) != 0) {
            let state = match (field(enable, pin, 1), field(out, pin, 1)) {
                (0, _) => "floats",
                (_, 0) => "low",
                _ => "high",
            };
            env.note(format_args!("pin {pin} {state} at {time:.3} us"));
        }
        (self.shown_enable, self.shown_out) = (enable, out);
    }
}
