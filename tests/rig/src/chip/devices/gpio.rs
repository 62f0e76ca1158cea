//! Pins 0 to 15: their circuit, their interrupt, and the boot mode that three of them give at a reset.

use spore_parts::Circuit;

use super::strip::Strip;
use crate::base::clock::{Alarm, US, from_ns, in_ns, in_units};
use crate::base::interrupts::Interrupt;
use crate::base::{Env, bit, field};
use crate::chip::registers::{APB, Registers};

const OUT: u32 = APB + 0x300;
const OUT_SET: u32 = OUT + 4;
const OUT_CLEAR: u32 = OUT + 8;
const ENABLE: u32 = OUT + 12;
const ENABLE_SET: u32 = OUT + 16;
const ENABLE_CLEAR: u32 = OUT + 20;
const IN: u32 = OUT + 24;
const STATUS: u32 = OUT + 28;
const STATUS_SET: u32 = OUT + 32;
const STATUS_CLEAR: u32 = OUT + 36;
/// A word for each pin, with what makes it interrupt and whether it is open-drain.
const SETTINGS: u32 = OUT + 40;
const OPEN_DRAIN: u32 = bit(2);

pub const PINS: u32 = 16;
const ALL: u32 = bit(PINS) - 1;

/// A time in nanoseconds, and the pins that are high from then on.
pub type Change = (u64, u32);

pub struct Gpio {
    circuit: Circuit,
    /// The pins that the chip drives low, and high.
    driven: (u32, u32),
    levels: u32,
    changes: Vec<Change>,
    straps: u32,
    shown_enable: u32,
    shown_out: u32,
    strip: Strip,
}

impl Gpio {
    pub fn new() -> Self {
        let mut circuit = Circuit::new();
        circuit.ground(15, true);
        Self {
            circuit,
            driven: (0, 0),
            levels: 0,
            changes: Vec::new(),
            straps: 0,
            shown_enable: 0,
            shown_out: 0,
            strip: Strip::default(),
        }
    }

    /// Call [`Self::catch_up`] before a change, so that it has its time, and after it.
    pub fn circuit(&mut self) -> &mut Circuit {
        &mut self.circuit
    }

    /// Those since the last call, if they are traced.
    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    /// Only power and the reset pin sample the boot mode, so a chip flashed over serial cannot
    /// restart.
    pub fn reset(&mut self, samples_boot_mode: bool, registers: &mut Registers, env: &mut Env) {
        self.drive((0, 0), registers, env);
        self.catch_up(registers, env);
        if samples_boot_mode {
            let level = |pin| field(self.levels, pin, 1);
            self.straps = 7 << 29 | (level(15) << 2 | level(0) << 1 | level(2)) << 16;
        }
        (self.shown_enable, self.shown_out) = (0, 0);
    }

    pub fn read(&self, address: u32) -> Option<u32> {
        (address == IN).then_some(self.straps | self.levels)
    }

    pub fn written(&mut self, address: u32, value: u32, registers: &mut Registers, env: &mut Env) {
        match address {
            OUT_SET => registers[OUT] |= value,
            OUT_CLEAR => registers[OUT] &= !value,
            ENABLE_SET => registers[ENABLE] |= value,
            ENABLE_CLEAR => registers[ENABLE] &= !value,
            STATUS_SET => registers[STATUS] |= value,
            STATUS_CLEAR => registers[STATUS] &= !value,
            _ => {}
        }
        let (enable, out) = (registers[ENABLE] & ALL, registers[OUT]);
        let open_drain = pins_where(registers, |_, settings| settings & OPEN_DRAIN != 0);
        self.drive((enable & !out, enable & out & !open_drain), registers, env);
        self.note_levels(registers, env);
        if let Some((pin, pixels)) = env.traces.strip {
            let is_high = out & enable & bit(pin) != 0;
            if let Some(frame) = self.strip.set_level(is_high, env.now(), pixels) {
                env.note(format_args!("the strip shows {frame}"));
            }
        }
        if env.traces.pins {
            self.show_changes(enable, out & enable, env);
        }
    }

    /// Lets the parts act up to now, one moment at a time, so that no edge goes unseen.
    pub fn catch_up(&mut self, registers: &mut Registers, env: &mut Env) {
        let now = in_ns(env.now());
        loop {
            let until = self.circuit.next_wake().map_or(now, |wake| wake.min(now));
            self.circuit.advance_to(until);
            self.note_levels(registers, env);
            if until == now {
                return self.set_alarm(env);
            }
        }
    }

    fn drive(&mut self, driven: (u32, u32), registers: &mut Registers, env: &mut Env) {
        if std::mem::replace(&mut self.driven, driven) != driven {
            self.catch_up(registers, env);
            self.circuit.drive_all(driven.0, driven.1);
            self.set_alarm(env);
        }
    }

    fn set_alarm(&self, env: &mut Env) {
        match self.circuit.next_wake() {
            Some(wake) => env.clock.set_at(Alarm::Parts, from_ns(wake)),
            None => env.clock.cancel(Alarm::Parts),
        }
    }

    fn note_levels(&mut self, registers: &mut Registers, env: &mut Env) {
        let levels = self.circuit.levels() & ALL;
        let changed = std::mem::replace(&mut self.levels, levels) ^ levels;
        if changed != 0 && env.traces.levels {
            self.changes.push((self.circuit.now(), levels));
        }
        // By the setting: never, a rise, a fall, either, while low, while high.
        let causes = [0, changed & levels, changed & !levels, changed, !levels, levels, 0, 0];
        registers[STATUS] |= pins_where(registers, |pin, settings| {
            causes[field(settings, 7, 3) as usize] & bit(pin) != 0
        });
        env.interrupts.set(Interrupt::Gpio, registers[STATUS] & ALL != 0);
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

/// `holds` takes a pin and its settings.
fn pins_where(registers: &Registers, holds: impl Fn(u32, u32) -> bool) -> u32 {
    (0..PINS).filter(|&pin| holds(pin, registers[SETTINGS + 4 * pin])).map(bit).sum()
}
