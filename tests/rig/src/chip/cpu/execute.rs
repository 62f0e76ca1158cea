//! The instructions, grouped as the Xtensa manual's opcode maps group them.
//!
//! Nearly all of a run's time goes here. The common instructions are inlined into one loop, which
//! keeps the program counter in a register of the host's.

use super::{Cpu, DEBUG_LEVEL, DEPC, NMI_LEVEL, PS, SAR};
use crate::base::clock::Ticks;
use crate::base::{Env, bit, field};
use crate::chip::bus::{Bus, Cause, Trap};
use crate::chip::devices::Effect;

// An instruction takes a cycle, and some take more.
const EXTRA_FOR_JUMP: Ticks = 2;
const EXTRA_FOR_LOAD: Ticks = 1;
const EXTRA_FOR_MULTIPLY: Ticks = 1;

const ILLEGAL: Trap = Trap::Exception(Cause::Illegal);

/// The address of the next instruction.
type Next = Result<u32, Trap>;

/// An instruction, with whatever follows it in the upper bits. The fields have the manual's names.
#[derive(Clone, Copy)]
struct Word(u32);

impl Word {
    #[inline(always)]
    fn bits(self, shift: u32, width: u32) -> u32 {
        field(self.0, shift, width)
    }

    #[inline(always)]
    fn signed(self, shift: u32, width: u32) -> u32 {
        sign_extend(self.0 >> shift, width)
    }

    #[inline(always)]
    fn has(self, index: u32) -> bool {
        self.0 & bit(index) != 0
    }

    #[inline(always)]
    fn t(self) -> u32 {
        self.bits(4, 4)
    }

    #[inline(always)]
    fn s(self) -> u32 {
        self.bits(8, 4)
    }

    #[inline(always)]
    fn r(self) -> u32 {
        self.bits(12, 4)
    }

    #[inline(always)]
    fn op2(self) -> u32 {
        self.bits(20, 4)
    }

    #[inline(always)]
    fn special(self) -> usize {
        self.bits(8, 8) as usize
    }
}

#[inline(always)]
fn sign_extend(value: u32, width: u32) -> u32 {
    ((value << (32 - width)) as i32 >> (32 - width)) as u32
}

impl Cpu {
    /// After a trap, the program counter is that of the instruction that raised it.
    pub(super) fn execute_until_disturbed(
        &mut self,
        bus: &mut Bus,
        env: &mut Env,
    ) -> Result<(), Trap> {
        let mut pc = self.pc;
        loop {
            let word = match bus.quick_fetch(pc) {
                Some(word) => Word(word),
                None => self.fetch_by_bytes(bus, env)?,
            };
            env.stats.instructions = env.stats.instructions.wrapping_add(1);
            self.spend(1, env);
            let stack = self.a[1];
            let next = self.execute(word, pc, bus, env)?;
            if self.a[1] < stack {
                self.observer.stack_grew(pc, self.a[1], &mut env.stats);
            }
            pc = next;
            self.pc = pc;
            if env.now() >= self.undisturbed_until {
                return Ok(());
            }
        }
    }

    /// Touches no line beyond the instruction's last byte.
    #[inline(always)]
    fn fetch_by_bytes(&self, bus: &mut Bus, env: &mut Env) -> Result<Word, Trap> {
        let mut word = self.fetch_byte(0, bus, env)? | self.fetch_byte(1, bus, env)? << 8;
        let is_narrow = word & 8 != 0;
        if !is_narrow {
            word |= self.fetch_byte(2, bus, env)? << 16;
        }
        Ok(Word(word))
    }

    #[inline(always)]
    fn fetch_byte(&self, index: u32, bus: &mut Bus, env: &mut Env) -> Result<u32, Trap> {
        let address = self.pc.wrapping_add(index);
        if let Some(byte) = bus.quick_fetch_byte(address) {
            return Ok(byte.into());
        }
        env.report.blame(self.position());
        Ok(bus.fetch_byte(address, env)?.into())
    }

    #[inline(always)]
    fn get(&self, register: u32) -> u32 {
        self.a[register as usize]
    }

    #[inline(always)]
    fn set(&mut self, register: u32, value: u32) {
        self.a[register as usize] = value;
    }

    #[inline(always)]
    fn execute(&mut self, word: Word, pc: u32, bus: &mut Bus, env: &mut Env) -> Next {
        let (after_narrow, after_wide) = (pc.wrapping_add(2), pc.wrapping_add(3));
        match word.bits(0, 4) {
            0 => return self.with_registers(word, after_wide, env),
            // L32R
            1 => {
                let address = (after_wide & !3).wrapping_add(0xFFFC_0000 | word.bits(8, 16) << 2);
                let value = self.load::<4>(address, bus, env)?;
                self.set(word.t(), value);
                return Ok(after_wide);
            }
            2 => return self.with_immediate(word, bus, env).map(|()| after_wide),
            // CALL0
            5 if word.bits(4, 2) == 0 => {
                let target = (pc & !3).wrapping_add(4).wrapping_add(word.signed(6, 18) << 2);
                return Ok(self.call(target, after_wide, env));
            }
            6 => return Ok(self.branch(self.test_constant(word)?, pc, after_wide, env)),
            7 => return Ok(self.branch(self.test_registers(word), pc, after_wide, env)),
            // L32I.N, S32I.N, ADD.N, ADDI.N
            8 => {
                let value =
                    self.load::<4>(self.get(word.s()).wrapping_add(word.r() << 2), bus, env)?;
                self.set(word.t(), value);
            }
            9 => self.store::<4>(
                self.get(word.s()).wrapping_add(word.r() << 2),
                self.get(word.t()),
                bus,
                env,
            )?,
            10 => self.set(word.r(), self.get(word.s()).wrapping_add(self.get(word.t()))),
            11 => self.set(
                word.r(),
                self.get(word.s()).wrapping_add(if word.t() == 0 { !0 } else { word.t() }),
            ),
            // BEQZ.N, BNEZ.N
            12 if word.has(7) => {
                let is_taken = (self.get(word.s()) == 0) != word.has(6);
                return Ok(self.branch(
                    is_taken.then_some(word.bits(4, 2) << 4 | word.r()),
                    pc,
                    after_narrow,
                    env,
                ));
            }
            // MOVI.N, from -32 to 95
            12 => {
                let value = word.bits(4, 3) << 4 | word.r();
                self.set(word.s(), if value >= 96 { value.wrapping_sub(128) } else { value });
            }
            // MOV.N, RET.N, BREAK.N, NOP.N
            13 => match (word.r(), word.t()) {
                (0, _) => self.set(word.t(), self.get(word.s())),
                (15, 0) => return Ok(self.return_from_call(env)),
                (15, 2) => return Ok(self.take_breakpoint(bit(4), env).unwrap_or(after_narrow)),
                (15, 3) => {}
                _ => return Err(ILLEGAL),
            },
            _ => return Err(ILLEGAL),
        }
        Ok(after_narrow)
    }

    #[inline(always)]
    fn with_registers(&mut self, word: Word, after: u32, env: &mut Env) -> Next {
        let (s, t) = (self.get(word.s()), self.get(word.t()));
        let op2 = word.op2();
        let result = match word.bits(16, 4) {
            0 => match op2 {
                0 => return self.control(word, after, env),
                1 => s & t,
                2 => s | t,
                3 => s ^ t,
                4 => return self.shift_amount(word).map(|()| after),
                // The TLB, which the ROM sets up once. The bus knows the result.
                5 => return Ok(after),
                // NEG, ABS
                6 if word.s() == 0 => t.wrapping_neg(),
                6 if word.s() == 1 => (t as i32).unsigned_abs(),
                // ADD and SUB, each also times 2, 4 and 8
                8..=11 => (s << (op2 & 3)).wrapping_add(t),
                12..=15 => (s << (op2 & 3)).wrapping_sub(t),
                _ => return Err(ILLEGAL),
            },
            1 => match op2 {
                // SLLI, SRAI, SRLI
                0 | 1 => (u64::from(s) << (32 - (op2 << 4 | word.t()))) as u32,
                2 | 3 => (t as i32 >> ((op2 & 1) << 4 | word.s())) as u32,
                4 => t >> word.s(),
                // XSR
                6 => {
                    let old = self.read_special(word.special(), env);
                    self.write_special(word.special(), t, env);
                    self.set(word.t(), old);
                    return Ok(after);
                }
                // SRC, SRL, SLL, SRA
                8 => self.funnel_shift(s, t),
                9 => self.funnel_shift(0, t),
                10 => self.funnel_shift(s, 0),
                11 => (i64::from(t as i32) >> (self.special[SAR] & 63)) as u32,
                // MUL16U, MUL16S
                12 => (s & 0xFFFF) * (t & 0xFFFF),
                13 => sign_extend(s, 16).wrapping_mul(sign_extend(t, 16)),
                _ => return Err(ILLEGAL),
            },
            // MULL
            2 if op2 == 8 => {
                self.spend(EXTRA_FOR_MULTIPLY, env);
                s.wrapping_mul(t)
            }
            3 => return self.move_register(word, env).map(|()| after),
            // EXTUI
            4 | 5 => field(t, word.bits(16, 1) << 4 | word.s(), op2 + 1),
            _ => return Err(ILLEGAL),
        };
        self.set(word.r(), result);
        Ok(after)
    }

    #[inline(always)]
    fn funnel_shift(&self, high: u32, low: u32) -> u32 {
        ((u64::from(high) << 32 | u64::from(low)) >> (self.special[SAR] & 63)) as u32
    }

    #[inline(always)]
    fn control(&mut self, word: Word, after: u32, env: &mut Env) -> Next {
        let target = match (word.r(), word.s(), word.t()) {
            // RET, JX, CALLX0
            (0, _, 8) => return Ok(self.return_from_call(env)),
            (0, s, 10) => self.get(s),
            (0, s, 12) => return Ok(self.call(self.get(s), after, env)),
            // The SYNCs, MEMW, EXTW and NOP
            (2, ..) => return Ok(after),
            // RFE, RFDE, RFI
            (3, 0, 0) => self.leave_exception(env),
            (3, 2, 0) => self.special[DEPC],
            (3, level @ (DEBUG_LEVEL | NMI_LEVEL), 1) => self.leave_level(level, env),
            (4, ..) => return Ok(self.take_breakpoint(bit(3), env).unwrap_or(after)),
            (5, ..) => return Err(Trap::Exception(Cause::Syscall)),
            // RSIL
            (6, level, t) => {
                self.set(t, self.special[PS]);
                self.set_level(level, env);
                return Ok(after);
            }
            // WAITI
            (7, level, _) => {
                self.set_level(level, env);
                self.is_waiting = true;
                return Ok(after);
            }
            _ => return Err(ILLEGAL),
        };
        Ok(self.jump(target, env))
    }

    #[inline(always)]
    fn shift_amount(&mut self, word: Word) -> Result<(), Trap> {
        let s = self.get(word.s());
        match word.r() {
            // SSR, SSL, SSA8L, SSA8B, SSAI
            0 => self.special[SAR] = s & 31,
            1 => self.special[SAR] = 32 - (s & 31),
            2 => self.special[SAR] = 8 * (s & 3),
            3 => self.special[SAR] = 32 - 8 * (s & 3),
            4 => self.special[SAR] = word.bits(4, 1) << 4 | word.s(),
            // NSA, NSAU
            14 => self.set(word.t(), s.leading_zeros().max(s.leading_ones()) - 1),
            15 => self.set(word.t(), s.leading_zeros()),
            _ => return Err(ILLEGAL),
        }
        Ok(())
    }

    #[inline(always)]
    fn move_register(&mut self, word: Word, env: &mut Env) -> Result<(), Trap> {
        let t = self.get(word.t());
        match word.op2() {
            // RSR, WSR
            0 => self.set(word.t(), self.read_special(word.special(), env)),
            1 => self.write_special(word.special(), t, env),
            // MOVEQZ, MOVNEZ, MOVLTZ, MOVGEZ
            8..=11 => {
                let holds = if word.has(21) { (t as i32) < 0 } else { t == 0 };
                self.set(
                    word.r(),
                    self.get(if holds != word.has(20) { word.s() } else { word.r() }),
                );
            }
            _ => return Err(ILLEGAL),
        }
        Ok(())
    }

    #[inline(always)]
    fn with_immediate(&mut self, word: Word, bus: &mut Bus, env: &mut Env) -> Result<(), Trap> {
        let (s, t, immediate) = (self.get(word.s()), self.get(word.t()), word.bits(16, 8));
        let address = |scale: u32| s.wrapping_add(immediate << scale);
        let result = match word.r() {
            // L8UI, L16UI, L32I, S8I, S16I, S32I, L16SI
            0 => self.load::<1>(address(0), bus, env)?,
            1 => self.load::<2>(address(1), bus, env)?,
            2 => self.load::<4>(address(2), bus, env)?,
            4 => return self.store::<1>(address(0), t, bus, env),
            5 => return self.store::<2>(address(1), t, bus, env),
            6 => return self.store::<4>(address(2), t, bus, env),
            9 => sign_extend(self.load::<2>(address(1), bus, env)?, 16),
            // MOVI, ADDI, ADDMI
            10 => sign_extend(word.s() << 8 | immediate, 12),
            12 => s.wrapping_add(sign_extend(immediate, 8)),
            13 => s.wrapping_add(sign_extend(immediate, 8) << 8),
            _ => return Err(ILLEGAL),
        };
        self.set(word.t(), result);
        Ok(())
    }

    /// The branch's offset, if it is taken.
    #[inline(always)]
    fn test_constant(&self, word: Word) -> Result<Option<u32>, Trap> {
        const SIGNED: [i32; 16] = [-1, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 32, 64, 128, 256];
        const UNSIGNED: [u32; 16] =
            [32768, 65536, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 32, 64, 128, 256];
        let (value, is_negated, is_ordered) = (self.get(word.s()), word.has(6), word.has(7));
        let compare = |constant| {
            if is_ordered { (value as i32) < constant } else { value as i32 == constant }
        };
        let (holds, offset) = match word.bits(4, 2) {
            // J; BEQZ to BGEZ; BEQI to BGEI; BLTUI and BGEUI
            0 => return Ok(Some(word.signed(6, 18))),
            1 => (compare(0), word.signed(12, 12)),
            2 => (compare(SIGNED[word.r() as usize]), word.signed(16, 8)),
            _ if is_ordered => (value < UNSIGNED[word.r() as usize], word.signed(16, 8)),
            _ => return Err(ILLEGAL),
        };
        Ok((holds != is_negated).then_some(offset))
    }

    /// The branch's offset, if it is taken.
    #[inline(always)]
    fn test_registers(&self, word: Word) -> Option<u32> {
        let (s, t) = (self.get(word.s()), self.get(word.t()));
        // BNONE, BEQ, BLT, BLTU, BALL, BBC, BBCI. One more bit turns each into its opposite.
        let holds = match word.bits(12, 3) {
            0 => s & t == 0,
            1 => s == t,
            2 => (s as i32) < t as i32,
            3 => s < t,
            4 => !s & t == 0,
            5 => s & bit(t & 31) == 0,
            _ => s & bit(word.bits(12, 1) << 4 | word.t()) == 0,
        };
        (holds != word.has(15)).then_some(word.signed(16, 8))
    }

    #[inline(always)]
    fn branch(&self, offset: Option<u32>, pc: u32, after: u32, env: &mut Env) -> u32 {
        offset.map_or(after, |offset| self.jump(pc.wrapping_add(4).wrapping_add(offset), env))
    }

    #[inline(always)]
    fn jump(&self, target: u32, env: &mut Env) -> u32 {
        self.spend(EXTRA_FOR_JUMP, env);
        target
    }

    #[inline(always)]
    fn call(&mut self, target: u32, after: u32, env: &mut Env) -> u32 {
        self.observer.called(self.pc, target, &self.a, env);
        self.a[0] = after;
        self.jump(target, env)
    }

    #[inline(always)]
    fn return_from_call(&self, env: &mut Env) -> u32 {
        self.observer.returned(self.a[0], env);
        self.jump(self.a[0], env)
    }

    #[inline(always)]
    fn load<const BYTES: usize>(
        &mut self,
        address: u32,
        bus: &mut Bus,
        env: &mut Env,
    ) -> Result<u32, Trap> {
        let value = match bus.quick_load::<BYTES>(address) {
            Some(value) => value,
            None => self.load_in_full(address, BYTES as u32, bus, env)?,
        };
        self.spend(EXTRA_FOR_LOAD, env);
        Ok(value)
    }

    /// No load raises an interrupt or sets an alarm.
    #[inline(never)]
    fn load_in_full(
        &self,
        address: u32,
        bytes: u32,
        bus: &mut Bus,
        env: &mut Env,
    ) -> Result<u32, Trap> {
        env.report.blame(self.position());
        bus.load(address, bytes, env)
    }

    #[inline(always)]
    fn store<const BYTES: usize>(
        &mut self,
        address: u32,
        value: u32,
        bus: &mut Bus,
        env: &mut Env,
    ) -> Result<(), Trap> {
        if bus.quick_store::<BYTES>(address, value) {
            return Ok(());
        }
        self.store_in_full(address, BYTES as u32, value, bus, env)
    }

    #[inline(never)]
    fn store_in_full(
        &mut self,
        address: u32,
        bytes: u32,
        value: u32,
        bus: &mut Bus,
        env: &mut Env,
    ) -> Result<(), Trap> {
        env.report.blame(self.position());
        self.disturb();
        if let Some(Effect::Speed { doubled }) = bus.store(address, bytes, value, env)? {
            self.set_doubled(doubled, env);
        }
        Ok(())
    }
}
