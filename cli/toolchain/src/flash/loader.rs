//! The ESP8266's ROM loader. espflash frames the commands; it no longer knows this chip.

use std::time::Duration;

use espflash::Error;
use espflash::command::{Command, CommandType};
use espflash::connection::{Connection, Port, ResetAfterOperation, ResetBeforeOperation};
use serialport::UsbPortInfo;
use spore_protocol::layout::SECTOR;

const CHIP_MAGIC: u32 = 0x4000_1000;
const ESP8266: u32 = 0xFFF0_C101;
const FUSES: [u32; 3] = [0x3FF0_0050, 0x3FF0_0054, 0x3FF0_005C];
const BLOCK: usize = 1024;
const BLOCK_ATTEMPTS: usize = 3;
/// The ROM answers a sync eight times.
const SYNC_ECHOES: usize = 7;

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
        self.begin(0, 0)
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

    /// Writes where [`Self::begin`] erased, and reports the size of each acknowledged block.
    pub(super) fn write(&mut self, data: &[u8], mut taken: impl FnMut(usize)) -> Result<(), Error> {
        for (sequence, data) in (0..).zip(data.chunks(BLOCK)) {
            let command = Command::FlashData { data, pad_to: BLOCK, pad_byte: 0xFF, sequence };
            for attempt in 1.. {
                match self.send(command, CommandType::FlashData.timeout()) {
                    Ok(()) => break,
                    // Only a refused block is known not to have been written.
                    Err(Error::RomError(_)) if attempt < BLOCK_ATTEMPTS => {}
                    Err(error) => return Err(error),
                }
            }
            taken(data.len());
        }
        Ok(())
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
