//! FRC1, which counts down, and FRC2, which counts up to an alarm.

use crate::base::clock::{Alarm, Ticks};
use crate::base::{Env, bit, field};
use crate::chip::registers::{APB, Registers};

const FRC1_LOAD: u32 = APB + 0x600;
const FRC1_VALUE: u32 = FRC1_LOAD + 4;
const FRC1_CONTROL: u32 = FRC1_LOAD + 8;
const FRC2_LOAD: u32 = APB + 0x620;
const FRC2_VALUE: u32 = FRC2_LOAD + 4;
const FRC2_CONTROL: u32 = FRC2_LOAD + 8;
const FRC2_ALARM: u32 = FRC2_LOAD + 16;

const RELOADS: u32 = bit(6);
const RUNS: u32 = bit(7);
const FRC1_MASK: u32 = 0x7F_FFFF;

/// It had `value` at the time `since`, and has counted by `control` from then.
#[derive(Default)]
struct Counter {
    value: u32,
    control: u32,
    since: Ticks,
}

impl Counter {
    fn runs(&self) -> bool {
        self.control & RUNS != 0
    }

    fn period(&self) -> Ticks {
        2 * [1, 16, 256, 256][field(self.control, 2, 2) as usize]
    }

    fn counted(&self, now: Ticks) -> u32 {
        if self.runs() { ((now - self.since) / self.period()) as u32 } else { 0 }
    }
}

#[derive(Default)]
pub struct Timers {
    frc1: Counter,
    frc2: Counter,
}

impl Timers {
    pub fn read(&self, address: u32, env: &Env) -> Option<u32> {
        match address {
            FRC1_VALUE => Some(self.frc1_value(env.now())),
            FRC2_VALUE => Some(self.frc2_value(env.now())),
            _ => None,
        }
    }

    pub fn written(&mut self, address: u32, value: u32, registers: &Registers, env: &mut Env) {
        let now = env.now();
        match address {
            FRC1_LOAD => self.start_frc1(value, registers, env),
            FRC1_CONTROL => self.start_frc1(self.frc1_value(now), registers, env),
            FRC2_LOAD => self.frc2 = Counter { value, control: self.frc2.control, since: now },
            FRC2_CONTROL => {
                self.frc2 = Counter { value: self.frc2_value(now), control: value, since: now }
            }
            _ => {}
        }
        if address >= FRC2_LOAD {
            self.arm_frc2(registers, env);
        }
    }

    pub fn frc1_expired(&mut self, registers: &Registers, env: &mut Env) {
        let value = if self.frc1.control & RELOADS != 0 { registers[FRC1_LOAD] } else { FRC1_MASK };
        self.start_frc1(value, registers, env);
    }

    pub fn arm_frc2(&self, registers: &Registers, env: &mut Env) {
        if !self.frc2.runs() {
            return env.clock.cancel(Alarm::Frc2);
        }
        let (now, period) = (env.now(), self.frc2.period());
        let steps =
            Ticks::from(registers[FRC2_ALARM].wrapping_sub(self.frc2_value(now)).wrapping_sub(1))
                + 1;
        env.clock.set_after(Alarm::Frc2, steps * period - (now - self.frc2.since) % period);
    }

    fn frc1_value(&self, now: Ticks) -> u32 {
        self.frc1.value.wrapping_sub(self.frc1.counted(now)) & FRC1_MASK
    }

    fn frc2_value(&self, now: Ticks) -> u32 {
        self.frc2.value.wrapping_add(self.frc2.counted(now))
    }

    fn start_frc1(&mut self, value: u32, registers: &Registers, env: &mut Env) {
        self.frc1 = Counter {
            value: value & FRC1_MASK,
            control: registers[FRC1_CONTROL],
            since: env.now(),
        };
        if self.frc1.runs() {
            env.clock.set_after(Alarm::Frc1, Ticks::from(self.frc1.value + 1) * self.frc1.period());
        } else {
            env.clock.cancel(Alarm::Frc1);
        }
    }
}
