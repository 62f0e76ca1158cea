use std::collections::HashMap;
use std::time::Duration;

use super::Flash;

const FLASH_BEGIN: u8 = 0x02;
const FLASH_DATA: u8 = 0x03;
const FLASH_END: u8 = 0x04;
const SYNC: u8 = 0x08;
const WRITE_REG: u8 = 0x09;
const READ_REG: u8 = 0x0A;

const INVALID_MESSAGE: u8 = 0x05;
const BAD_CHECKSUM: u8 = 0x07;
const BAD_READ_BACK: u8 = 0x08;

/// A reply, and the marks at both ends of it and of its request.
const EXCHANGE_OVERHEAD: usize = 14;

const MAGIC: u32 = 0x4000_1000;
const SPI_COMMAND: u32 = 0x6000_0200;
const SPI_USER: u32 = 0x6000_021C;
const SPI_LENGTHS: u32 = 0x6000_0220;
const SPI_OPCODE: u32 = 0x6000_0224;
const SPI_BUFFER: u32 = 0x6000_0240;

/// The loader's state, and the faults that a test may set.
pub struct Chip {
    pub flash: Flash,
    /// False while the chip runs its app, as it does unless GPIO0 was low at reset.
    pub in_loader: bool,
    /// The chip falls silent after this many more erases and writes.
    pub operations_left: Option<usize>,
    /// This many data blocks arrive damaged.
    pub damaged_blocks: usize,
    /// After those, this many arrive with a damaged sequence number.
    pub damaged_headers: usize,
    /// The model's time passes only as bytes cross the line, at this rate.
    pub baud: u32,
    /// How long the flash takes to write its status register.
    pub status_write: Duration,
    /// Writing leaves the lowest bit wrong at each of these addresses.
    pub bad_bits: Vec<u32>,
    /// Erases and writes change nothing.
    pub write_protected: bool,
    /// When set, gets a copy of the flash after each erase and write.
    pub history: Option<Vec<Flash>>,
    registers: HashMap<u32, u32>,
    synced: bool,
    /// Until this has passed, the flash answers only a request for its status.
    busy_for: Duration,
    /// The flash pins are connected by the first `FLASH_BEGIN`.
    download: Option<Download>,
}

struct Download {
    address: u32,
    block_size: u32,
    next: u32,
}

impl Chip {
    /// An ESP8266 in its loader, with the MAC address 5C:CF:7F:12:34:56.
    pub fn new(flash: Flash) -> Self {
        let registers = HashMap::from([
            (MAGIC, 0xFFF0_C101),
            (0x3FF0_0050, 0x5600_0000),
            (0x3FF0_0054, 0x0200_1234),
            (0x3FF0_005C, 0x005C_CF7F),
            // The UART's divider for 115,200 baud from a 26 MHz crystal.
            (0x6000_0014, 451),
        ]);
        Self {
            flash,
            in_loader: true,
            operations_left: None,
            damaged_blocks: 0,
            damaged_headers: 0,
            baud: 115_200,
            status_write: Duration::from_millis(10),
            bad_bits: Vec::new(),
            write_protected: false,
            history: None,
            registers,
            synced: false,
            busy_for: Duration::ZERO,
            download: None,
        }
    }

    /// Answers the chip check as an ESP32 does.
    pub fn esp32(flash: Flash) -> Self {
        let mut chip = Self::new(flash);
        chip.registers.insert(MAGIC, 0x00F0_1D83);
        chip
    }

    pub(super) fn answer(&mut self, packet: &[u8]) -> Vec<Vec<u8>> {
        let Some(([0, command, low, high, checksum, ..], body)) = packet.split_first_chunk::<8>()
        else {
            return Vec::new();
        };
        self.synced |= self.in_loader && *command == SYNC;
        if !self.in_loader || !self.synced || self.operations_left == Some(0) {
            return Vec::new();
        }
        let bits = 10 * (packet.len() + EXCHANGE_OVERHEAD) as u64;
        self.busy_for = self.busy_for.saturating_sub(Duration::from_secs(bits) / self.baud);
        let whole = usize::from(u16::from_le_bytes([*low, *high])) == body.len();
        let result = if whole { self.run(*command, *checksum, body) } else { Err(INVALID_MESSAGE) };
        let mut reply = vec![1, *command, 2, 0];
        reply.extend(result.unwrap_or(0).to_le_bytes());
        reply.extend(result.map_or_else(|error| [1, error], |_| [0, 0]));
        vec![reply; if *command == SYNC { 8 } else { 1 }]
    }

    fn run(&mut self, command: u8, checksum: u8, body: &[u8]) -> Result<u32, u8> {
        let words: Vec<u32> = body.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
        match (command, &words[..]) {
            (SYNC, [0x2012_0707, ..]) => return Ok(0x2012_0707),
            (READ_REG, &[address]) => return Ok(self.register(address)),
            (WRITE_REG, &[address, value, mask, _delay]) => {
                let value = self.register(address) & !mask | value & mask;
                if address == SPI_COMMAND && value & 1 << 18 != 0 {
                    self.transfer();
                } else {
                    self.registers.insert(address, value);
                }
            }
            (FLASH_BEGIN, &[erase, _blocks, block_size, address]) => {
                self.download = Some(Download { address, block_size, next: 0 });
                // The ROM clears the flash's protection, and waits for that only in order to erase.
                self.busy_for = if erase == 0 { self.status_write } else { Duration::ZERO };
                self.erase(address as usize / 4096, erase.div_ceil(4096) as usize);
            }
            (FLASH_DATA, &[length, sequence, 0, 0, ..]) if length as usize == body.len() - 16 => {
                self.write(sequence, checksum, &body[16..])?;
            }
            (FLASH_END, [_]) => self.in_loader = false,
            _ => return Err(INVALID_MESSAGE),
        }
        Ok(0)
    }

    /// The ROM counts the sectors up to the next 64 KB boundary twice.
    fn erase(&mut self, first: usize, asked: usize) {
        if asked > 0 {
            let count = asked + asked.min(16 - first % 16);
            self.change(|flash| {
                (first..first + count).for_each(|sector| flash.erase_sector(sector))
            });
        }
    }

    /// The sequence number says nothing of where a block goes: the address moves on only after a
    /// block has been written and read back, while the number moves on before the checksum is tried.
    fn write(&mut self, mut sequence: u32, checksum: u8, data: &[u8]) -> Result<(), u8> {
        let damaged = take_one(&mut self.damaged_blocks);
        if !damaged && take_one(&mut self.damaged_headers) {
            sequence ^= 0x100;
        }
        let download = self.download.as_mut().ok_or(INVALID_MESSAGE)?;
        let fits = data.len() <= download.block_size as usize && data.len().is_multiple_of(4);
        if sequence != download.next || !fits {
            return Err(INVALID_MESSAGE);
        }
        download.next += 1;
        if damaged || checksum_of(data) != checksum {
            return Err(BAD_CHECKSUM);
        }

        let address = download.address;
        let stored: Vec<u8> = (address..)
            .zip(data)
            .map(|(at, byte)| byte ^ u8::from(self.bad_bits.contains(&at)))
            .collect();
        self.change(|flash| flash.write(address, &stored));
        if checksum_of(&self.flash.read(address, data.len())) != checksum {
            return Err(BAD_READ_BACK);
        }
        if let Some(download) = &mut self.download {
            download.address += data.len() as u32;
        }
        Ok(())
    }

    fn change(&mut self, operation: impl FnOnce(&mut Flash)) {
        if !self.write_protected {
            operation(&mut self.flash);
        }
        if let Some(left) = &mut self.operations_left {
            *left -= 1;
        }
        if let Some(states) = &mut self.history {
            states.push(self.flash.clone());
        }
    }

    /// One user-defined SPI transaction: an opcode, bytes out, then bytes in.
    fn transfer(&mut self) {
        let (user, lengths) = (self.register(SPI_USER), self.register(SPI_LENGTHS));
        let phase = |flag: u32, shift: u32| match user & 1 << flag {
            0 => 0,
            _ => ((lengths >> shift & 0x1FF) as usize + 1) / 8,
        };
        let (sent, wanted) = (phase(27, 17), phase(28, 8));
        let [high, middle, low, _] = self.register(SPI_BUFFER).to_le_bytes();
        let mut received = match (self.register(SPI_OPCODE), sent) {
            _ if self.download.is_none() => Vec::new(),
            (0x7000_0005, 0) => vec![u8::from(!self.busy_for.is_zero())],
            _ if !self.busy_for.is_zero() => vec![0xFF; wanted],
            (0x7000_009F, 0) => self.flash.jedec_id(),
            (0x7000_0003, 3) => self.flash.read(u32::from_be_bytes([0, high, middle, low]), wanted),
            _ => Vec::new(),
        };
        received.truncate(wanted);
        received.resize(wanted.next_multiple_of(4), 0);
        for (address, word) in (SPI_BUFFER..).step_by(4).zip(received.as_chunks().0) {
            self.registers.insert(address, u32::from_le_bytes(*word));
        }
    }

    fn register(&self, address: u32) -> u32 {
        self.registers.get(&address).copied().unwrap_or(0)
    }
}

fn checksum_of(data: &[u8]) -> u8 {
    data.iter().fold(0xEF, |sum, byte| sum ^ byte)
}

fn take_one(count: &mut usize) -> bool {
    let had_one = *count > 0;
    *count -= usize::from(had_one);
    had_one
}
