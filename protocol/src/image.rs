//! The ESP8266's firmware image formats: reading all of them, and writing V2.

mod arduino;
mod micropython;
mod read;
mod segments;
mod write;

pub use write::{Segment, write_v2};

use crate::layout::Layout;

const V1_MAGIC: u8 = 0xE9;
const V2_MAGIC: [u8; 2] = [0xEA, 0x04];

/// An image in which no damage was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    pub format: Format,
    /// The file was compressed. The other fields describe what it expands to.
    pub gzip: bool,
    pub size: usize,
    pub flash: FlashSettings,
    pub entry: u32,
    /// The app's segments, without those of an Arduino image's bootloader.
    pub segments: Vec<SegmentInfo>,
    /// A CRC-32 covered the app. [`Self::parts`] says which bytes those are.
    pub has_crc: bool,
    /// All of its bytes, in order, with how each stretch was checked.
    pub parts: Vec<ImagePart>,
    /// What the header said when the CRC-32 was made, if a tool such as esptool has changed it since.
    pub original_flash: Option<FlashSettings>,
}

impl Image {
    /// The largest flash chip that an ESP8266 addresses. A gzip file is expanded no further.
    pub const MAX_LEN: usize = 16 << 20;

    /// Recognises an image, gzipped or not, and verifies each checksum that it has.
    pub fn parse(bytes: &[u8]) -> Result<Self, ImageError> {
        read::any(bytes)
    }

    /// Whether any truncation would have been noticed. A V1 header describes only what the ROM
    /// copies to RAM, and says nothing of the code that runs from flash.
    pub fn states_its_length(&self) -> bool {
        self.format != Format::V1
            || self.parts.iter().any(|part| matches!(part.check, PartCheck::Crc32 | PartCheck::Md5))
    }
}

/// A stretch of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImagePart {
    pub offset: usize,
    pub size: usize,
    pub check: PartCheck,
}

/// What vouches for a stretch of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartCheck {
    Crc32,
    Md5,
    /// The 8-bit checksum of a V1 image, which misses one in 256 kinds of damage.
    Checksum,
    /// It is one byte repeated, so there is nothing to check.
    Padding,
    /// No known checksum covers it. It may be code, settings, a file system or a signature.
    Unchecked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Loaded by the chip's ROM.
    V1,
    /// Loaded from a slot by the SDK's bootloader.
    V2,
    /// A V1 bootloader and a V1 app at 0x1000, as classic nodes take it.
    Arduino,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SegmentInfo {
    /// Zero for the flash segment of a V2 image.
    pub address: u32,
    pub size: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlashMode {
    Qio,
    Qout,
    Dio,
    Dout,
}

/// How an image's header tells the chip to drive its flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlashSettings {
    pub mode: FlashMode,
    size_and_speed: u8,
}

impl FlashSettings {
    /// At 40 MHz. `spore flash` lowers that for a flash chip that needs it.
    pub const fn new(mode: FlashMode, layout: &Layout) -> Self {
        Self { mode, size_and_speed: layout.map << 4 }
    }

    /// Bytes 2 and 3 of an image.
    pub const fn to_bytes(self) -> [u8; 2] {
        [self.mode as u8, self.size_and_speed]
    }

    /// The size of the flash chip that the image was built for, in bytes.
    pub const fn size(self) -> Option<u32> {
        let kilobytes = match self.size_and_speed >> 4 {
            0 => 512,
            1 => 256,
            2 => 1024,
            3 | 5 => 2048,
            4 | 6 => 4096,
            8 => 8192,
            9 => 16384,
            _ => return None,
        };
        Some(kilobytes * 1024)
    }

    pub const fn speed_mhz(self) -> Option<u8> {
        match self.size_and_speed & 0xF {
            0 => Some(40),
            1 => Some(26),
            2 => Some(20),
            15 => Some(80),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    #[error("the file is empty")]
    Empty,
    #[error("this is not a firmware image: it starts with the byte {0:#04x}")]
    NotAnImage(u8),
    #[error("this is an ELF file, not the flash image that is made from it")]
    Elf,
    #[error("this is an image for an ESP32, not for an ESP8266")]
    Esp32,
    #[error("the image is truncated: it has {actual} bytes, and needs at least {expected}")]
    Truncated { expected: usize, actual: usize },
    #[error("the image is corrupt: {0}")]
    Corrupt(&'static str),
    #[error("the gzip file is truncated or corrupt: {0}")]
    Gzip(String),
    #[error("the image is larger than 16 MB, which is more than any ESP8266 holds")]
    TooLarge,
    #[error("this is one slot's V2 image, and {0} other bytes follow its end")]
    TrailingBytes(usize),
    #[error(
        "this file is in {0} format, and not a raw image such as `esptool merge-bin --format raw` writes"
    )]
    Encoded(&'static str),
}

/// The byte that ends a V1 image, from the data of its segments.
fn checksum<'a>(segments: impl Iterator<Item = &'a [u8]>) -> u8 {
    segments.flatten().fold(0xEF, |sum, byte| sum ^ byte)
}

/// The word that ends a V2 image, from all that precedes it.
pub(crate) fn v2_trailer(bytes: &[u8]) -> [u8; 4] {
    const CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let crc = CRC.checksum(bytes);
    if crc >> 31 == 1 { !crc } else { crc + 1 }.to_le_bytes()
}
