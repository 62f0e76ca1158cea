//! Reading the flash chip. The ROM has no command for it, but it lets us drive the SPI controller.

use std::time::{Duration, Instant};

use espflash::Error;
use espflash::connection::Connection;

const COMMAND: u32 = 0x6000_0200;
const PHASES: u32 = 0x6000_021C;
const LENGTHS: u32 = 0x6000_0220;
const OPCODE: u32 = 0x6000_0224;
const BUFFER: u32 = 0x6000_0240;
const BUFFER_LEN: usize = 64;

const START: u32 = 1 << 18;
const PHASE_OPCODE: u32 = 1 << 31;
const PHASE_IN: u32 = 1 << 28;
const PHASE_OUT: u32 = 1 << 27;
const EIGHT_BIT_OPCODE: u32 = 7 << 28;

const READ_DATA: u32 = 0x03;
const READ_STATUS: u32 = 0x05;
const READ_JEDEC_ID: u32 = 0x9F;

const BUSY: u8 = 1;
/// Writing the status register typically takes 10 ms.
const LONGEST_BUSY: Duration = Duration::from_secs(2);

/// A busy chip ignores every other command. One that is missing may look busy for ever, so this
/// gives up quietly, and leaves the verdict to the id.
pub(super) fn wait_while_busy(connection: &mut Connection) -> Result<(), Error> {
    configured(connection, READ_STATUS, 0, 1, |connection| {
        let (start, mut status) = (Instant::now(), [BUSY]);
        while status[0] & BUSY != 0 && start.elapsed() < LONGEST_BUSY {
            transfer(connection, 0, &mut status)?;
        }
        Ok(())
    })
}

/// The chip's JEDEC id: manufacturer, type and capacity.
pub(super) fn jedec_id(connection: &mut Connection) -> Result<[u8; 3], Error> {
    configured(connection, READ_JEDEC_ID, 0, 3, |connection| {
        let mut id = [0; 3];
        transfer(connection, 0, &mut id)?;
        Ok(id)
    })
}

/// In bytes. Some makers set bit 5 of the capacity, which is otherwise a power of two.
pub(super) fn flash_size([_, _, capacity]: [u8; 3]) -> Option<u32> {
    matches!(capacity, 0x12..=0x19 | 0x32..=0x39).then(|| 1 << (capacity & 0x1F))
}

/// Slow: every four bytes cost a round trip.
pub(super) fn read(
    connection: &mut Connection,
    address: u32,
    into: &mut [u8],
) -> Result<(), Error> {
    configured(connection, READ_DATA, 3, into.len().clamp(1, BUFFER_LEN), |connection| {
        for (address, piece) in (address..).step_by(BUFFER_LEN).zip(into.chunks_mut(BUFFER_LEN)) {
            // The buffer leaves lowest byte first, and the chip wants the highest of three.
            transfer(connection, (address << 8).swap_bytes(), piece)?;
        }
        Ok(())
    })
}

/// Runs `work` with the controller set up for one kind of transaction, then gives it back to the ROM.
fn configured<T>(
    connection: &mut Connection,
    opcode: u32,
    bytes_out: usize,
    bytes_in: usize,
    work: impl FnOnce(&mut Connection) -> Result<T, Error>,
) -> Result<T, Error> {
    let last_bit = |bytes: usize| (bytes as u32 * 8).saturating_sub(1);
    let mut registers = [
        (PHASES, PHASE_OPCODE | PHASE_IN | if bytes_out > 0 { PHASE_OUT } else { 0 }),
        (LENGTHS, last_bit(bytes_out) << 17 | last_bit(bytes_in) << 8),
        (OPCODE, EIGHT_BIT_OPCODE | opcode),
    ];
    for (register, value) in &mut registers {
        let ours = std::mem::replace(value, connection.read_reg(*register)?);
        connection.write_reg(*register, ours, None)?;
    }
    let result = work(connection)?;
    for (register, theirs) in registers {
        connection.write_reg(register, theirs, None)?;
    }
    Ok(result)
}

/// The transaction takes microseconds, so it is over before the next command has crossed the line.
fn transfer(connection: &mut Connection, out: u32, into: &mut [u8]) -> Result<(), Error> {
    connection.write_reg(BUFFER, out, None)?;
    connection.write_reg(COMMAND, START, None)?;
    for (register, word) in (BUFFER..).step_by(4).zip(into.chunks_mut(4)) {
        word.copy_from_slice(&connection.read_reg(register)?.to_le_bytes()[..word.len()]);
    }
    Ok(())
}
