//! The lx106: Xtensa's core and narrow instructions, 16- and 32-bit multiplies and NSA, with no
//! register windows, loops or divider. This file has its state, exceptions and special registers.

mod execute;
mod observer;

use observer::Observer;

use super::bus::{Bus, Cause, RESET_ADDRESS, ROM_START, Trap};
use crate::base::clock::{Alarm, Ticks};
use crate::base::interrupts::{Interrupt, Interrupts};
use crate::base::report::Position;
use crate::base::{Env, Halt, Hex};

// The special registers.
const SAR: usize = 3;
const EPC1: usize = 177;
const DEPC: usize = 192;
const EPS2: usize = 194;
const INTERRUPT: usize = 226;
const INTCLEAR: usize = 227;
const INTENABLE: usize = 228;
const PS: usize = 230;
const VECBASE: usize = 231;
const EXCCAUSE: usize = 232;
const DEBUGCAUSE: usize = 233;
const CCOUNT: usize = 234;
const EXCVADDR: usize = 238;
const CCOMPARE: usize = 240;

const PS_LEVEL: u32 = 0xF;
const PS_EXCEPTION: u32 = 0x10;
const PS_USER: u32 = 0x20;
const DEBUG_LEVEL: u32 = 2;
const NMI_LEVEL: u32 = 3;

const DEBUG_VECTOR: u32 = 0x10;
const NMI_VECTOR: u32 = 0x20;
const KERNEL_VECTOR: u32 = 0x30;
const USER_VECTOR: u32 = 0x50;
const DOUBLE_VECTOR: u32 = 0x70;

const EXCEPTION_CYCLES: Ticks = 4;

pub struct Cpu {
    pc: u32,
    a: [u32; 16],
    special: [u32; 256],
    ticks_per_cycle: Ticks,
    is_waiting: bool,
    /// CCOUNT had its kept value at this time.
    count_since: Ticks,
    /// Instructions follow each other until this time, with no look at interrupts or alarms.
    undisturbed_until: Ticks,
    observer: Observer,
}

impl Cpu {
    pub fn new() -> Self {
        let mut special = [0; 256];
        special[PS] = PS_EXCEPTION | PS_LEVEL;
        special[VECBASE] = ROM_START;
        Self {
            pc: RESET_ADDRESS,
            a: [0; 16],
            special,
            ticks_per_cycle: 2,
            is_waiting: false,
            count_since: 0,
            undisturbed_until: 0,
            observer: Observer::default(),
        }
    }

    pub fn reset(&mut self, env: &mut Env) {
        *self = Self::new();
        env.interrupts = Interrupts::default();
        self.set_count(0, env);
    }

    pub fn position(&self) -> Position {
        Position { pc: self.pc, a: self.a }
    }

    pub fn is_waiting(&self) -> bool {
        self.is_waiting
    }

    /// Executes until the next alarm is due.
    pub fn run(&mut self, bus: &mut Bus, env: &mut Env) -> Result<(), Halt> {
        while env.now() < env.clock.next_alarm() {
            if env.interrupts.take_nmi() {
                self.is_waiting = false;
                self.pc = self.enter_level(NMI_LEVEL, NMI_VECTOR, env);
            } else if env.interrupts.raised() & self.special[INTENABLE] != 0 && !self.is_masked() {
                self.is_waiting = false;
                self.observer.interrupted(self.pc, self.a[1]);
                self.take_exception(Cause::Interrupt, env);
            } else if self.is_waiting {
                let pause = env.clock.next_alarm() - env.now();
                env.stats.idle += pause;
                env.clock.advance(pause);
            } else {
                self.undisturbed_until = env.clock.next_alarm();
                match self.execute_until_disturbed(bus, env) {
                    Ok(()) => {}
                    Err(Trap::Exception(cause)) => self.take_exception(cause, env),
                    Err(Trap::BadAddress(cause, address)) => {
                        self.special[EXCVADDR] = address;
                        self.take_exception(cause, env);
                    }
                    Err(Trap::Halt(halt)) => return Err(halt),
                }
            }
        }
        env.report.blame(self.position());
        Ok(())
    }

    pub fn cycle_count_reached(&mut self, env: &mut Env) {
        env.interrupts.set(Interrupt::CycleCount, true);
        self.set_count(self.count(env), env);
    }

    /// For an instruction that may have raised or unmasked an interrupt, or set an alarm.
    fn disturb(&mut self) {
        self.undisturbed_until = 0;
    }

    #[inline]
    fn spend(&self, cycles: Ticks, env: &mut Env) {
        env.clock.advance(cycles.wrapping_mul(self.ticks_per_cycle));
    }

    fn count(&self, env: &Env) -> u32 {
        self.special[CCOUNT]
            .wrapping_add(((env.now() - self.count_since) / self.ticks_per_cycle) as u32)
    }

    fn set_count(&mut self, count: u32, env: &mut Env) {
        self.special[CCOUNT] = count;
        self.count_since = env.now();
        let cycles = Ticks::from(self.special[CCOMPARE].wrapping_sub(count).wrapping_sub(1)) + 1;
        env.clock.set_after(Alarm::CycleCount, cycles * self.ticks_per_cycle);
    }

    fn set_doubled(&mut self, doubled: bool, env: &mut Env) {
        let count = self.count(env);
        self.ticks_per_cycle = if doubled { 1 } else { 2 };
        self.set_count(count, env);
    }

    fn level(&self) -> u32 {
        self.special[PS] & PS_LEVEL
    }

    fn is_masked(&self) -> bool {
        self.special[PS] & (PS_EXCEPTION | PS_LEVEL) != 0
    }

    fn set_ps(&mut self, ps: u32, env: &mut Env) {
        self.special[PS] = ps & (PS_USER | PS_EXCEPTION | PS_LEVEL);
        self.disturb();
        let now = env.now();
        if self.is_masked() {
            env.stats.masked.begin_or_continue(now)
        } else {
            env.stats.masked.end(now)
        }
    }

    fn set_level(&mut self, level: u32, env: &mut Env) {
        self.set_ps(self.special[PS] & !PS_LEVEL | level, env);
    }

    fn read_special(&self, number: usize, env: &Env) -> u32 {
        match number {
            CCOUNT => self.count(env),
            INTERRUPT => env.interrupts.raised(),
            _ => self.special[number],
        }
    }

    fn write_special(&mut self, number: usize, value: u32, env: &mut Env) {
        self.disturb();
        match number {
            SAR => self.special[SAR] = value & 63,
            PS => self.set_ps(value, env),
            INTERRUPT if value & Interrupt::Software.mask() != 0 => {
                env.interrupts.set(Interrupt::Software, true)
            }
            INTERRUPT => {}
            INTCLEAR => env.interrupts.clear_edges(value),
            CCOUNT => self.set_count(value, env),
            CCOMPARE => {
                self.special[CCOMPARE] = value;
                env.interrupts.set(Interrupt::CycleCount, false);
                self.set_count(self.count(env), env);
            }
            _ => self.special[number] = value,
        }
    }

    fn take_exception(&mut self, cause: Cause, env: &mut Env) {
        let ps = self.special[PS];
        let is_double = ps & PS_EXCEPTION != 0;
        if cause == Cause::LoadStoreError {
            env.stats.trap_places.count(self.pc, &env.symbols);
            env.stats.traps += 1;
            env.stats.traps_while_masked += u64::from(self.level() > 0);
        }
        let is_routine =
            cause == Cause::Interrupt || (cause == Cause::LoadStoreError && !env.traces.exceptions);
        if is_double || !is_routine {
            let (double, number) = (if is_double { "double " } else { "" }, cause as u32);
            let (pc, a0, bad) = (
                env.symbols.place(self.pc),
                env.symbols.place(self.a[0]),
                Hex(self.special[EXCVADDR]),
            );
            env.note(format_args!(
                "{double}exception {number} at {pc}, last bad address {bad}, a0 {a0}"
            ));
        }
        let (saved_pc, vector) = match (is_double, ps & PS_USER != 0) {
            (true, _) => (DEPC, DOUBLE_VECTOR),
            (false, true) => (EPC1, USER_VECTOR),
            (false, false) => (EPC1, KERNEL_VECTOR),
        };
        self.special[saved_pc] = self.pc;
        self.special[EXCCAUSE] = cause as u32;
        self.pc = self.special[VECBASE].wrapping_add(vector);
        self.set_ps(ps | PS_EXCEPTION, env);
        self.spend(EXCEPTION_CYCLES, env);
    }

    /// Takes the debug interrupt or the NMI. Returns its handler's address.
    fn enter_level(&mut self, level: u32, vector: u32, env: &mut Env) -> u32 {
        self.special[EPC1 + level as usize - 1] = self.pc;
        self.special[EPS2 + level as usize - 2] = self.special[PS];
        self.set_level(PS_EXCEPTION | level, env);
        self.spend(EXCEPTION_CYCLES, env);
        self.special[VECBASE].wrapping_add(vector)
    }

    /// Returns where to go on.
    fn leave_level(&mut self, level: u32, env: &mut Env) -> u32 {
        self.set_ps(self.special[EPS2 + level as usize - 2], env);
        self.special[EPC1 + level as usize - 1]
    }

    /// Returns where to go on.
    fn leave_exception(&mut self, env: &mut Env) -> u32 {
        self.observer.left_exception(self.a[1]);
        self.set_ps(self.special[PS] & !PS_EXCEPTION, env);
        self.special[EPC1]
    }

    /// Returns the handler's address, unless the level masks it.
    fn take_breakpoint(&mut self, debug_cause: u32, env: &mut Env) -> Option<u32> {
        if self.level() >= DEBUG_LEVEL {
            return None;
        }
        let (pc, earlier) = (env.symbols.place(self.pc), env.symbols.place(self.special[EPC1]));
        env.note(format_args!(
            "break at {pc}, after exception {} at {earlier}",
            self.special[EXCCAUSE]
        ));
        self.special[DEBUGCAUSE] = debug_cause;
        Some(self.enter_level(DEBUG_LEVEL, DEBUG_VECTOR, env))
    }
}

#[cfg(test)]
mod tests;
