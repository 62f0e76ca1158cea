//! The hardware watchdog. Its first stage ends in an interrupt, and its last in a reset.

use crate::base::clock::{Alarm, Ticks};
use crate::base::{Env, bit, field};
use crate::chip::registers::{APB, Registers};

const CONTROL: u32 = APB + 0x900;
const FIRST_STAGE: u32 = CONTROL + 4;
const SECOND_STAGE: u32 = CONTROL + 8;
const FEED: u32 = CONTROL + 20;

const RUNS: u32 = bit(0);
const ONE_STAGE: u32 = bit(2);
const FOOD: u32 = 0x73;

#[derive(Default)]
pub struct Watchdog {
    runs: bool,
    in_last_stage: bool,
}

impl Watchdog {
    pub fn reset(&mut self, registers: &mut Registers) {
        *self = Self::default();
        // A guess: the SDK's settings, with which the stages take 1.68 and 6.71 s.
        registers[FIRST_STAGE] = 11;
        registers[SECOND_STAGE] = 13;
    }

    pub fn written(&mut self, address: u32, value: u32, registers: &Registers, env: &mut Env) {
        let runs = registers[CONTROL] & RUNS != 0;
        if runs == self.runs && (address, value) != (FEED, FOOD) {
            return;
        }
        *self = Self { runs, in_last_stage: registers[CONTROL] & ONE_STAGE != 0 };
        env.stats.unfed.end(env.clock.now());
        if runs {
            env.stats.unfed.begin(env.clock.now());
            env.clock.set_after(Alarm::Watchdog, stage_time(registers[FIRST_STAGE]));
        } else {
            env.clock.cancel(Alarm::Watchdog);
        }
    }

    /// Ends a stage. Returns whether it was the last.
    pub fn expire(&mut self, registers: &Registers, env: &mut Env) -> bool {
        if self.in_last_stage {
            env.stats.unfed.end(env.clock.now());
            return true;
        }
        self.in_last_stage = true;
        env.clock.set_after(Alarm::Watchdog, stage_time(registers[SECOND_STAGE]));
        false
    }
}

fn stage_time(setting: u32) -> Ticks {
    2 << (16 + field(setting, 0, 4))
}
