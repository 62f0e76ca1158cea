//! The ESP8266's ROM loader. espflash frames the commands; it no longer knows this chip.

use std::time::Duration;

use anyhow::{Result, bail};
use espflash::Error;
use espflash::command::{Command, CommandType};
use espflash::connection::{Connection, Port, ResetAfterOperation, ResetBeforeOperation};
use serialport::UsbPortInfo;
use spore_protocol::layout::SECTOR;

use super::spi;

const CHIP_MAGIC: u32 = 0x4000_1000;
const ESP8266: u32 = 0xFFF0_C101;
const FUSES: [u32; 3] = [0x3FF0_0050, 0x3FF0_0054, 0x3FF0_005C];
const BLOCK: usize = 1024;
const BLOCK_ATTEMPTS: usize = 3;
/// How much noise is passed over in search of a block's reply.
const STRAY_REPLIES: usize = 100;
/// The ROM answers a sync eight times.
const SYNC_ECHOES: usize = 7;

/// Why the ROM refuses a block: its header makes no sense, its data fails the checksum, or the
/// flash fails that checksum once written.
const BAD_HEADER: u8 = 0x05;
const BAD_CHECKSUM: u8 = 0x07;
const BAD_READ_BACK: u8 = 0x08;

pub(super) struct Loader {
    pub(super) connection: Connection,
}

impl Loader {
    pub(super) fn new(port: Port, baud: u32) -> Self {
        // The ids only single out the USB port that later chips have built in.
        let adapter =
            UsbPortInfo { vid: 0, pid: 0, serial_number: None, manufacturer: None, product: None };
        let (after, before) = (ResetAfterOperation::HardReset, ResetBeforeOperation::NoReset);
        Self { connection: Connection::new(port, adapter, after, before, baud) }
    }

    /// Whether a loader answers. It takes its baud rate from this command.
    pub(super) fn sync(&mut self) -> bool {
        let exchange = |connection: &mut Connection| {
            connection.command(Command::Sync)?;
            connection.set_timeout(Duration::from_secs(1))?;
            for _ in 0..SYNC_ECHOES {
                if connection.read_response_for_command(CommandType::Sync).is_err() {
                    break;
                }
            }
            Ok(())
        };
        self.connection.with_timeout(CommandType::Sync.timeout(), exchange).is_ok()
    }

    pub(super) fn is_esp8266(&mut self) -> Result<bool, Error> {
        Ok(self.connection.read_reg(CHIP_MAGIC)? == ESP8266)
    }

    pub(super) fn mac(&mut self) -> Result<[u8; 6], Error> {
        let mut words = [[0; 4]; 3];
        for (word, address) in words.iter_mut().zip(FUSES) {
            *word = self.connection.read_reg(address)?.to_be_bytes();
        }
        let [[last, ..], [_, vendor, fourth, fifth], prefix] = words;
        let [first, second, third] = match (prefix, vendor) {
            ([0, 0, 0, 0], 0) => [0x18, 0xFE, 0x34],
            ([0, 0, 0, 0], _) => [0xAC, 0xD0, 0x74],
            ([_, prefix @ ..], _) => prefix,
        };
        Ok([first, second, third, fourth, fifth, last])
    }

    /// Connects the flash chip's pins, which the ROM does at the start of any download.
    pub(super) fn attach_flash(&mut self) -> Result<(), Error> {
        self.begin(0, 0)?;
        // With nothing to erase, the ROM answers while the flash is writing its status register.
        spi::wait_while_busy(&mut self.connection)
    }

    /// Erases `length` bytes of whole sectors, and prepares to write there. An odd number of
    /// sectors may cost the one that follows them: see [`sectors_to_request`].
    pub(super) fn begin(&mut self, address: u32, length: u32) -> Result<(), Error> {
        let command = Command::FlashBegin {
            size: sectors_to_request(address / SECTOR, length.div_ceil(SECTOR)) * SECTOR,
            blocks: length.div_ceil(BLOCK as u32),
            block_size: BLOCK as u32,
            offset: address,
            supports_encryption: false,
        };
        self.send(command, command.timeout_for_size(length))
    }

    /// Writes at `address`, where [`Self::begin`] erased, and reports the size of each block taken.
    pub(super) fn write(
        &mut self,
        address: u32,
        data: &[u8],
        mut taken: impl FnMut(usize),
    ) -> Result<()> {
        let mut sequence = 0;
        for (address, block) in (address..).step_by(BLOCK).zip(data.chunks(BLOCK)) {
            self.write_block(address, block, &mut sequence)?;
            taken(block.len());
        }
        Ok(())
    }

    /// The ROM counts each block whose header it accepts, but moves on in the flash only after one
    /// that it has written. So a block may have to be sent again under the next number.
    fn write_block(&mut self, address: u32, data: &[u8], sequence: &mut u32) -> Result<()> {
        for _ in 0..BLOCK_ATTEMPTS {
            let refusal = self.offer(data, *sequence)?;
            *sequence += u32::from(refusal != Some(BAD_HEADER));
            match refusal {
                None => return Ok(()),
                Some(BAD_HEADER | BAD_CHECKSUM) => {}
                // No second attempt: some flash chips corrupt a page that is written twice.
                Some(BAD_READ_BACK) => {
                    bail!("the flash does not hold what was written at {address:#x}")
                }
                Some(code) => bail!("the ROM refused the block for {address:#x} with code {code}"),
            }
        }
        bail!("the block for {address:#x} arrived damaged {BLOCK_ATTEMPTS} times")
    }

    /// The ROM's reason, if it refuses the block. espflash's own `command` keeps that private.
    fn offer(&mut self, data: &[u8], sequence: u32) -> Result<Option<u8>> {
        let kind = CommandType::FlashData;
        let reply = self.connection.with_timeout(kind.timeout(), |connection| {
            connection.write_command(Command::FlashData {
                data,
                pad_to: BLOCK,
                pad_byte: 0xFF,
                sequence,
            })?;
            for _ in 0..STRAY_REPLIES {
                let reply = connection.read_response_for_command(kind)?;
                if let Some(reply) = reply.filter(|reply| reply.return_op == kind as u8) {
                    return Ok(Some(reply));
                }
            }
            Ok(None)
        })?;
        let Some(reply) = reply else { bail!("the board's answers make no sense") };
        Ok((reply.status != 0).then_some(reply.error))
    }

    /// Leaves the loader for the firmware. The chip may be gone before it answers.
    pub(super) fn leave(&mut self) {
        let end = Command::FlashEnd { reboot: false };
        let _ = self.begin(0, 0).and_then(|()| self.send(end, CommandType::FlashEnd.timeout()));
    }

    fn send(&mut self, command: Command<'_>, timeout: Duration) -> Result<(), Error> {
        self.connection.with_timeout(timeout, |connection| connection.command(command)).map(drop)
    }
}

/// Asked for n sectors, the ROM erases those up to the next 64 KB boundary twice over. This is the
/// least to ask for so that `count` are erased.
fn sectors_to_request(first: u32, count: u32) -> u32 {
    let to_boundary = 16 - first % 16;
    count.div_ceil(2).max(count.saturating_sub(to_boundary))
}

#[cfg(test)]
mod tests {
    use super::sectors_to_request;

    #[test]
    fn the_rom_erases_what_is_wanted_and_one_more_only_for_a_short_odd_run() {
        for first in 0..32 {
            for count in 0..200 {
                let asked = sectors_to_request(first, count);
                let erased = asked + asked.min(16 - first % 16);
                let spare = u32::from(count % 2 == 1 && count < 2 * (16 - first % 16));
                assert_eq!(erased, count + spare, "{count} sectors from {first}");
            }
        }
    }
}
