//! A NOR flash chip, with the commands and the typical times of a Winbond 25Q.

use std::ops::Range;

use crate::base::clock::{MS, Ticks, US};
use crate::base::{Env, Halt, Hex};

pub mod command {
    pub const WRITE_STATUS: u8 = 0x01;
    pub const PROGRAM: u8 = 0x02;
    pub const READ: u8 = 0x03;
    pub const WRITE_DISABLE: u8 = 0x04;
    pub const READ_STATUS: u8 = 0x05;
    pub const WRITE_ENABLE: u8 = 0x06;
    pub const FAST_READ: u8 = 0x0B;
    pub const WRITE_STATUS_3: u8 = 0x11;
    pub const READ_STATUS_3: u8 = 0x15;
    pub const ERASE_SECTOR: u8 = 0x20;
    pub const WRITE_STATUS_2: u8 = 0x31;
    pub const READ_STATUS_2: u8 = 0x35;
    pub const VOLATILE_WRITE_ENABLE: u8 = 0x50;
    pub const ERASE_CHIP_TOO: u8 = 0x60;
    pub const READ_ID: u8 = 0x9F;
    pub const ERASE_CHIP: u8 = 0xC7;
    pub const ERASE_BLOCK: u8 = 0xD8;
}

pub const ERASED: u8 = 0xFF;
const PAGE: usize = 256;
const SECTOR: usize = 4096;
const BLOCK: usize = 65536;
const WINBOND: u8 = 0xEF;
const BUSY: u8 = 1;
const WRITABLE: u8 = 2;
const STATUS_WRITE_TIME: Ticks = 10 * MS;
/// A poll of a busy chip skips this far, which spares the host most of the guest's waiting.
const POLL_STRIDE: Ticks = 20 * US;

#[derive(Clone, Copy)]
pub struct Settings {
    pub sector_erase_time: Ticks,
    /// Whether to complain of a byte that is programmed twice between erases.
    pub write_once: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { sector_erase_time: 45 * MS, write_once: false }
    }
}

pub struct Flash {
    bytes: Vec<u8>,
    settings: Settings,
    status: [u8; 3],
    busy_until: Ticks,
    operations: u64,
    cut_at: Option<u64>,
    changes: Vec<Range<usize>>,
}

impl Flash {
    pub fn is_a_size(len: u64) -> bool {
        len.is_power_of_two() && (1 << 19..=1 << 24).contains(&len)
    }

    /// The length must pass [`Self::is_a_size`].
    pub fn new(bytes: Vec<u8>, settings: Settings) -> Self {
        Self {
            bytes,
            settings,
            status: [0; 3],
            busy_until: 0,
            operations: 0,
            cut_at: None,
            changes: Vec::new(),
        }
    }

    pub fn power_on(&mut self) {
        self.busy_until = 0;
        self.status[0] &= !WRITABLE;
    }

    pub fn is_busy(&self, now: Ticks) -> bool {
        now < self.busy_until
    }

    /// Cuts the power during that erase or program from now, counting from one. With zero, there is
    /// no cut.
    pub fn cut_power_during(&mut self, operation: u32) {
        self.cut_at = (operation > 0).then_some(self.operations + u64::from(operation));
    }

    /// What was erased or programmed since the last call, with its address.
    pub fn take_changes(&mut self) -> impl Iterator<Item = (usize, &[u8])> {
        self.changes.drain(..).map(|range| (range.start, &self.bytes[range]))
    }

    /// The chip ignores the address bits that it lacks.
    pub fn read(&self, address: usize, data: &mut [u8]) {
        let mask = self.bytes.len() - 1;
        for (at, byte) in (address..).zip(data) {
            *byte = self.bytes[at & mask];
        }
    }

    /// One selection of the chip: a command, and then `data` in or out.
    pub fn obey(
        &mut self,
        command: u8,
        address: u32,
        data: &mut [u8],
        env: &mut Env,
    ) -> Result<(), Halt> {
        use command::*;
        let size = self.bytes.len();
        let address = address as usize % size;
        let sector_time = self.settings.sector_erase_time;
        if self.is_busy(env.now())
            && !matches!(command, READ_STATUS | READ_STATUS_2 | READ_STATUS_3)
        {
            return env.misbehaved(format_args!(
                "flash command {:4} while the chip is still busy",
                Hex(command.into())
            ));
        }
        match command {
            READ | FAST_READ => self.read(address, data),
            WRITE_ENABLE | VOLATILE_WRITE_ENABLE => self.status[0] |= WRITABLE,
            WRITE_DISABLE => self.status[0] &= !WRITABLE,
            READ_STATUS => data.fill(self.poll_status(env)),
            READ_STATUS_2 => data.fill(self.status[1]),
            READ_STATUS_3 => data.fill(self.status[2]),
            WRITE_STATUS => self.write_status(0, data, env),
            WRITE_STATUS_2 => self.write_status(1, data, env),
            WRITE_STATUS_3 => self.write_status(2, data, env),
            READ_ID => data
                .iter_mut()
                .zip([WINBOND, 0x40, size.ilog2() as u8])
                .for_each(|(to, byte)| *to = byte),
            PROGRAM => self.program(address, data, env)?,
            ERASE_SECTOR => self.erase(address, SECTOR, sector_time, env)?,
            ERASE_BLOCK => self.erase(address, BLOCK, 4 * sector_time, env)?,
            ERASE_CHIP | ERASE_CHIP_TOO => {
                self.erase(0, size, (size / BLOCK) as Ticks * 3 * sector_time, env)?
            }
            _ => env.note(format_args!("flash command {:4} is not modelled", Hex(command.into()))),
        }
        Ok(())
    }

    /// Returns whether the guest had enabled writing.
    fn begin_change(&mut self, duration: Ticks, now: Ticks) -> bool {
        let is_writable = self.status[0] & WRITABLE != 0;
        if is_writable {
            self.status[0] &= !WRITABLE;
            self.busy_until = now + duration;
        }
        is_writable
    }

    /// Fails if the power does so during this operation.
    fn count_operation(
        &mut self,
        what: &str,
        address: usize,
        len: usize,
        env: &mut Env,
    ) -> Result<(), Halt> {
        self.operations += 1;
        let is_cut = self.cut_at == Some(self.operations);
        if env.traces.flash || is_cut {
            let (number, at, end) =
                (self.operations, Hex(address as u32), if is_cut { ": power cut" } else { "" });
            env.note(format_args!("flash operation {number}: {what} {len} bytes at {at}{end}"));
        }
        if is_cut { Err(Halt::PowerCut) } else { Ok(()) }
    }

    /// A cut leaves each bit either changed or not.
    fn erase(
        &mut self,
        address: usize,
        len: usize,
        duration: Ticks,
        env: &mut Env,
    ) -> Result<(), Halt> {
        if !self.begin_change(duration, env.now()) {
            return Ok(());
        }
        let start = address - address % len;
        env.stats.erases += 1;
        let power = self.count_operation("erase", start, len, env);
        self.changes.push(start..start + len);
        for byte in &mut self.bytes[start..start + len] {
            *byte |= if power.is_ok() { ERASED } else { env.random.byte() };
        }
        power
    }

    /// Bytes past the end of the page go to its start.
    fn program(&mut self, address: usize, data: &[u8], env: &mut Env) -> Result<(), Halt> {
        if !self.begin_change(30 * US + data.len() as Ticks * 5 * US / 2, env.now()) {
            return Ok(());
        }
        let page = address - address % PAGE;
        env.stats.programs += 1;
        let power = self.count_operation("program", address, data.len(), env);
        self.changes.push(page..page + PAGE);
        for (at, byte) in (address..).map(|at| page + at % PAGE).zip(data) {
            if self.settings.write_once && self.bytes[at] != ERASED {
                env.misbehaved(format_args!(
                    "flash at {} is programmed twice without an erase",
                    Hex(at as u32)
                ))?;
            }
            self.bytes[at] &= byte | if power.is_ok() { 0 } else { env.random.byte() };
        }
        power
    }

    fn write_status(&mut self, first: usize, data: &[u8], env: &mut Env) {
        if !self.begin_change(STATUS_WRITE_TIME, env.now()) {
            return;
        }
        if env.traces.flash {
            env.note(format_args!("flash status register {} written", first + 1));
        }
        self.status[first..].iter_mut().zip(data).for_each(|(to, byte)| *to = *byte);
        self.status[0] &= !(BUSY | WRITABLE);
    }

    fn poll_status(&self, env: &mut Env) -> u8 {
        if !self.is_busy(env.now()) {
            return self.status[0];
        }
        let skip = POLL_STRIDE.min(self.busy_until - env.now());
        env.clock.advance(skip);
        env.stats.flash_wait += skip;
        self.status[0] | BUSY | WRITABLE
    }
}

#[cfg(test)]
mod tests;
