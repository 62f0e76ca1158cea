//! SPI0, which turns a bit of its command register into a command for the flash chip.

use crate::base::clock::Ticks;
use crate::base::{Env, Halt, bit, field};
use crate::chip::registers::{APB, Registers};
use crate::flash::{Flash, command};

const COMMAND: u32 = APB + 0x200;
const ADDRESS: u32 = COMMAND + 4;
const CONTROL: u32 = COMMAND + 8;
const FLASH_STATUS: u32 = COMMAND + 16;
const USER: u32 = COMMAND + 28;
const USER_LENGTHS: u32 = COMMAND + 32;
const USER_COMMAND: u32 = COMMAND + 36;
const BUFFER: u32 = COMMAND + 64;
const BUFFER_SIZE: u32 = 64;

const FULL_SPEED: u32 = bit(12);
const DOUT: u32 = bit(14);
const QOUT: u32 = bit(20);
const WIDE_STATUS: u32 = bit(22);
const DIO: u32 = bit(23);
const QIO: u32 = bit(24);

const USER_WRITES: u32 = bit(27);
const USER_READS: u32 = bit(28);
const USER_HAS_ADDRESS: u32 = bit(30);

/// One selection of the flash chip.
struct Transfer {
    command: u8,
    address: u32,
    /// The register where the data lies, and how many bytes at its start are not data.
    data: u32,
    skipped: u32,
    len: u32,
    /// Whether what the flash sends is kept.
    listens: bool,
}

impl Transfer {
    fn new(command: u8, address: u32, data: u32, len: u32) -> Self {
        Self { command, address, data, skipped: 0, len, listens: true }
    }

    /// The highest bit of `bits` counts.
    fn asked_by(bits: u32, registers: &Registers) -> Option<Self> {
        let (address, len) = (field(registers[ADDRESS], 0, 24), registers[ADDRESS] >> 24);
        let status_len = if registers[CONTROL] & WIDE_STATUS != 0 { 2 } else { 1 };
        Some(match bits.checked_ilog2()? {
            31 => Self::new(command::READ, address, BUFFER, len),
            30 => Self::new(command::WRITE_ENABLE, 0, BUFFER, 0),
            29 => Self::new(command::WRITE_DISABLE, 0, BUFFER, 0),
            28 => Self::new(command::READ_ID, 0, BUFFER, 3),
            27 => Self::new(command::READ_STATUS, 0, FLASH_STATUS, 1),
            26 => Self::new(command::WRITE_STATUS, 0, FLASH_STATUS, status_len),
            25 => Self::new(command::PROGRAM, address, BUFFER, len),
            24 => Self::new(command::ERASE_SECTOR, address, BUFFER, 0),
            23 => Self::new(command::ERASE_BLOCK, address, BUFFER, 0),
            22 => Self::new(command::ERASE_CHIP, 0, BUFFER, 0),
            18 => Self::user_defined(registers),
            // Power-down and the like.
            _ => return None,
        })
    }

    /// An address may be sent in its own phase, or as the first three bytes of data.
    fn user_defined(registers: &Registers) -> Self {
        let (user, lengths) = (registers[USER], registers[USER_LENGTHS]);
        let command = registers[USER_COMMAND] as u8;
        let written = if user & USER_WRITES != 0 { field(lengths, 17, 9) / 8 + 1 } else { 0 };
        let (address, skipped) = if user & USER_HAS_ADDRESS == 0 && written >= 3 {
            (registers[BUFFER].swap_bytes() >> 8, 3)
        } else {
            (registers[ADDRESS] >> 8, 0)
        };
        if user & USER_READS != 0 {
            Self::new(command, address, BUFFER, field(lengths, 8, 9) / 8 + 1)
        } else {
            Self { command, address, data: BUFFER, skipped, len: written - skipped, listens: false }
        }
    }

    fn carry_out(
        mut self,
        registers: &mut Registers,
        flash: &mut Flash,
        env: &mut Env,
    ) -> Result<(), Halt> {
        if self.len > BUFFER_SIZE {
            env.misbehaved(format_args!(
                "a flash transfer of {} bytes, more than the controller holds",
                self.len
            ))?;
            self.len = BUFFER_SIZE;
        }
        let time = match self.command {
            command::READ => read_time(self.len, registers),
            _ => Ticks::from(8 * (4 + self.len)) * clock_period(registers),
        };
        env.clock.advance(time);
        env.stats.flash_wait += time;
        let mut bytes = registers.bytes::<{ BUFFER_SIZE as usize }>(self.data);
        flash.obey(
            self.command,
            self.address,
            &mut bytes[self.skipped as usize..][..self.len as usize],
            env,
        )?;
        if self.listens {
            registers.set_bytes(self.data, &bytes);
        }
        Ok(())
    }
}

pub fn written(
    address: u32,
    value: u32,
    registers: &mut Registers,
    flash: &mut Flash,
    env: &mut Env,
) -> Result<(), Halt> {
    if address == COMMAND {
        if let Some(transfer) = Transfer::asked_by(value, registers) {
            transfer.carry_out(registers, flash, env)?;
        }
        registers[COMMAND] = 0;
    }
    Ok(())
}

pub fn read_time(bytes: u32, registers: &Registers) -> Ticks {
    let uses = |modes| registers[CONTROL] & modes != 0;
    let data_lines = if uses(QIO | QOUT) { 4 } else { 1 + u32::from(uses(DIO | DOUT)) };
    let address_lines = if uses(QIO | DIO) { data_lines } else { 1 };
    Ticks::from(8 + 32 / address_lines + 8 * bytes / data_lines) * clock_period(registers)
}

fn clock_period(registers: &Registers) -> Ticks {
    let divider = match field(registers[CONTROL], 8, 4) {
        _ if registers[CONTROL] & FULL_SPEED != 0 => 1,
        0 => 4,
        setting => setting + 1,
    };
    2 * Ticks::from(divider)
}
