//! The address space.
//!
//! Most accesses take no time, raise nothing and draw no complaint. The `quick` methods serve
//! those, and decline the rest, for which the CPU then calls the full ones.

use super::cache::{self, Cache, Control, LINE};
use super::devices::{Devices, Effect, Reset};
use super::dram::{self, Dram};
use super::registers::is_register;
use crate::base::clock::Ticks;
use crate::base::{Env, Halt, Hex, bit};

pub const ROM_START: u32 = 0x4000_0000;
pub const RESET_ADDRESS: u32 = ROM_START + 0x80;
const ROM_SIZE: u32 = 0x10000;
const IRAM_START: u32 = 0x4010_0000;
const IRAM_SIZE: u32 = 0x10000;
const FLASH_START: u32 = 0x4020_0000;
const FIRST_PERMITTED: u32 = 0x2000_0000;
const INSTRUCTION_BUS: std::ops::Range<u32> = ROM_START..0x6000_0000;
const REGISTER_ACCESS_TIME: Ticks = 8;

// All that the instruction bus shows lies in one array, so that a fetch need not ask whose it is.
const ROM_AT: usize = 0;
const IRAM_AT: usize = ROM_AT + ROM_SIZE as usize;
const CACHE_AT: usize = IRAM_AT + IRAM_SIZE as usize;
const ZEROS_AT: usize = CACHE_AT + cache::SLOTS * LINE as usize;
const CODE_SIZE: usize = ZEROS_AT + LINE as usize;

/// No line has this address.
const NO_LINE: u32 = 1;

pub type Rom = [u8; ROM_SIZE as usize];

/// An exception's number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    Illegal = 0,
    Syscall = 1,
    FetchError = 2,
    LoadStoreError = 3,
    Interrupt = 4,
    Alignment = 9,
    FetchProhibited = 20,
    LoadProhibited = 28,
    StoreProhibited = 29,
}

/// Why an instruction did not complete.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trap {
    Exception(Cause),
    BadAddress(Cause, u32),
    Halt(Halt),
}

impl From<Halt> for Trap {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

pub struct Bus {
    dram: Dram,
    code: Box<[u8; CODE_SIZE]>,
    cache: Cache,
    /// The line that the CPU is executing, and its place in `code`.
    line: u32,
    line_at: usize,
    devices: Devices,
}

impl Bus {
    pub fn new(rom: &Rom, devices: Devices) -> Self {
        let mut code = Box::new([0; CODE_SIZE]);
        code[ROM_AT..IRAM_AT].copy_from_slice(rom);
        Self {
            dram: Dram::new(),
            code,
            cache: Cache::empty(),
            line: NO_LINE,
            line_at: ZEROS_AT,
            devices,
        }
    }

    pub fn parts(&mut self) -> (&mut Devices, &mut Dram) {
        (&mut self.devices, &mut self.dram)
    }

    pub fn reset(&mut self, cause: Reset, env: &mut Env) {
        self.devices.reset(cause, env);
        if cause == Reset::Power {
            self.dram.scramble(&mut env.random);
            env.random.fill(&mut self.code[IRAM_AT..CACHE_AT]);
        }
        self.line = NO_LINE;
    }

    /// The four bytes from `address`, which need not be aligned.
    #[inline]
    pub fn quick_fetch(&mut self, address: u32) -> Option<u32> {
        (address % LINE <= LINE - 4 && self.quick_enter(address))
            .then(|| self.word(self.line_at, address))
    }

    #[inline]
    pub fn quick_fetch_byte(&mut self, address: u32) -> Option<u8> {
        self.quick_enter(address).then(|| self.code[self.line_at + (address % LINE) as usize])
    }

    pub fn fetch_byte(&mut self, address: u32, env: &mut Env) -> Result<u8, Trap> {
        self.line = NO_LINE;
        if !INSTRUCTION_BUS.contains(&address) {
            let cause =
                if address < FIRST_PERMITTED { Cause::FetchProhibited } else { Cause::FetchError };
            return Err(Trap::BadAddress(cause, address));
        }
        self.line_at = self.find_line(address, "execution", env)?;
        self.line = line_of(address);
        Ok(self.code[self.line_at + (address % LINE) as usize])
    }

    #[inline]
    pub fn quick_load<const BYTES: usize>(&mut self, address: u32) -> Option<u32> {
        self.dram.load::<BYTES>(address).or_else(|| {
            let at = (BYTES == 4 && address.is_multiple_of(4))
                .then(|| self.quick_find_line(address))??;
            Some(self.word(at, address))
        })
    }

    /// For what [`Self::quick_load`] has declined.
    pub fn load(&mut self, address: u32, bytes: u32, env: &mut Env) -> Result<u32, Trap> {
        check_access(address, bytes, Cause::LoadProhibited)?;
        if INSTRUCTION_BUS.contains(&address) {
            let at = self.find_line(address, "a load", env)?;
            Ok(self.word(at, address))
        } else if is_register(address) {
            env.clock.advance(REGISTER_ACCESS_TIME);
            Ok(self.devices.read(address & !3, env) >> (address % 4 * 8) & mask_of(bytes))
        } else {
            let hint = hint(address, env);
            env.misbehaved(format_args!(
                "a load from {}, where there is no memory{hint}",
                Hex(address)
            ))?;
            Ok(0)
        }
    }

    #[inline]
    pub fn quick_store<const BYTES: usize>(&mut self, address: u32, value: u32) -> bool {
        self.dram.store::<BYTES>(address, value)
    }

    /// For what [`Self::quick_store`] has declined. Returns what else a register's change has done.
    pub fn store(
        &mut self,
        address: u32,
        bytes: u32,
        value: u32,
        env: &mut Env,
    ) -> Result<Option<Effect>, Trap> {
        check_access(address, bytes, Cause::StoreProhibited)?;
        if self.is_iram(address) {
            self.code[IRAM_AT + (address - IRAM_START) as usize..][..4]
                .copy_from_slice(&value.to_le_bytes());
        } else if is_register(address) {
            let shift = address % 4 * 8;
            env.clock.advance(REGISTER_ACCESS_TIME);
            let effect =
                self.devices.write(address & !3, value << shift, mask_of(bytes) << shift, env)?;
            if let Some(Effect::CodeMoved { flushed }) = effect {
                self.line = NO_LINE;
                if flushed {
                    self.cache = Cache::empty();
                }
            }
            return Ok(effect);
        } else {
            let hint = hint(address, env);
            env.misbehaved(format_args!(
                "a store to {}, where there is no RAM{hint}",
                Hex(address)
            ))?;
        }
        Ok(None)
    }

    #[inline]
    fn word(&self, line_at: usize, address: u32) -> u32 {
        let at = line_at + (address % LINE) as usize;
        self.code
            .get(at..at + 4)
            .and_then(|bytes| bytes.try_into().ok())
            .map_or(0, u32::from_le_bytes)
    }

    #[inline]
    fn quick_enter(&mut self, address: u32) -> bool {
        if line_of(address) != self.line {
            let Some(at) = self.quick_find_line(address) else { return false };
            (self.line, self.line_at) = (line_of(address), at);
        }
        true
    }

    #[inline]
    fn quick_find_line(&mut self, address: u32) -> Option<usize> {
        let line = line_of(address);
        if is_flash(line) {
            let control = Control(self.devices.cache_control());
            let slot = control.is_enabled().then(|| self.cache.find(line, control))??;
            Some(CACHE_AT + slot * LINE as usize)
        } else if line.wrapping_sub(ROM_START) < ROM_SIZE {
            Some(ROM_AT + (line - ROM_START) as usize)
        } else {
            self.is_iram(line).then(|| IRAM_AT + (line - IRAM_START) as usize)
        }
    }

    fn find_line(&mut self, address: u32, purpose: &str, env: &mut Env) -> Result<usize, Halt> {
        let control = Control(self.devices.cache_control());
        if let Some(at) = self.quick_find_line(address) {
            return Ok(at);
        } else if !is_flash(address) {
            env.misbehaved(format_args!(
                "{purpose} at {}, where there is no memory",
                Hex(address)
            ))?;
        } else if !control.is_enabled() {
            let place = env.symbols.place(address);
            env.misbehaved(format_args!("{purpose} at {place}, in flash, while the cache is off"))?;
        } else {
            return self.fill_cache(line_of(address), control, env);
        }
        Ok(ZEROS_AT)
    }

    /// The cache holds copies, so they can go stale.
    fn fill_cache(&mut self, line: u32, control: Control, env: &mut Env) -> Result<usize, Halt> {
        let at = CACHE_AT + self.cache.admit(line, control) * LINE as usize;
        let flash = self.devices.flash();
        if flash.is_busy(env.now()) {
            env.misbehaved(format_args!(
                "the cache read {} while the flash was erasing or programming",
                Hex(line)
            ))?;
        }
        flash.read(control.flash_address(line) as usize, &mut self.code[at..][..LINE as usize]);
        let wait = self.devices.flash_read_time(LINE);
        env.clock.advance(wait);
        env.stats.cache_wait += wait;
        env.stats.cache_misses += 1;
        self.line = NO_LINE;
        Ok(at)
    }

    /// The upper two 16 KB of IRAM are each lent to the flash cache by a bit.
    #[inline]
    fn is_iram(&self, address: u32) -> bool {
        match address.wrapping_sub(IRAM_START) {
            ..0x8000 => true,
            0x8000..0xC000 => self.devices.iram_control() & bit(4) == 0,
            0xC000..IRAM_SIZE => self.devices.iram_control() & bit(3) == 0,
            _ => false,
        }
    }
}

#[inline]
fn line_of(address: u32) -> u32 {
    address & !(LINE - 1)
}

#[inline]
fn is_flash(address: u32) -> bool {
    address.wrapping_sub(FLASH_START) < cache::WINDOW
}

fn mask_of(bytes: u32) -> u32 {
    u32::MAX >> (32 - 8 * bytes)
}

fn check_access(address: u32, bytes: u32, prohibited: Cause) -> Result<(), Trap> {
    let cause = if address & (bytes - 1) != 0 {
        Cause::Alignment
    } else if address < FIRST_PERMITTED {
        prohibited
    } else if INSTRUCTION_BUS.contains(&address) && bytes < 4 {
        Cause::LoadStoreError
    } else {
        return Ok(());
    };
    Err(Trap::BadAddress(cause, address))
}

fn hint(address: u32, env: &Env) -> &'static str {
    let stack = env.report.culprit().a[1];
    let is_on_stack = stack < dram::START && address.wrapping_sub(stack) < 0x4000;
    if is_on_stack { ": the stack has run off the bottom of DRAM" } else { "" }
}
