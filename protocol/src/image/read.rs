//! Recognising what kind of image a file holds.

use std::io::Read;

use super::segments::{APP_OFFSET, Cursor, V1, is_esp8266_address};
use super::{
    Format, Image, ImageError, PartCheck, V1_MAGIC, V2_MAGIC, arduino, micropython, v2_trailer,
};

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

pub(super) fn any(bytes: &[u8]) -> Result<Image, ImageError> {
    if !bytes.starts_with(&GZIP_MAGIC) {
        return plain(bytes);
    }
    let mut expanded = Vec::new();
    flate2::read::GzDecoder::new(bytes)
        .take(Image::MAX_LEN as u64 + 1)
        .read_to_end(&mut expanded)
        .map_err(|error| ImageError::Gzip(error.to_string()))?;
    Ok(Image { gzip: true, ..plain(&expanded)? })
}

fn plain(bytes: &[u8]) -> Result<Image, ImageError> {
    match bytes {
        [] => Err(ImageError::Empty),
        _ if bytes.len() > Image::MAX_LEN => Err(ImageError::TooLarge),
        _ if is_esp32(bytes) => Err(ImageError::Esp32),
        // An ESP32's factory image has its bootloader after a blank sector.
        [0xFF, ..] if bytes.get(0x1000..).is_some_and(is_esp32) => Err(ImageError::Esp32),
        [V1_MAGIC, ..] => starting_with_v1(bytes),
        _ if bytes.starts_with(&V2_MAGIC) => v2(bytes),
        [0x7F, b'E', b'L', b'F', ..] => Err(ImageError::Elf),
        [b':', rest @ ..]
            if rest.get(..10).is_some_and(|text| text.iter().all(u8::is_ascii_hexdigit)) =>
        {
            Err(ImageError::Encoded("Intel HEX"))
        }
        [b'U', b'F', b'2', b'\n', ..] => Err(ImageError::Encoded("UF2")),
        [first, ..] => Err(ImageError::NotAnImage(*first)),
    }
}

/// An ESP32 header is 16 bytes longer, so its first load address comes that much later.
fn is_esp32(bytes: &[u8]) -> bool {
    let word = |at| Cursor { bytes, at }.word();
    bytes.first() == Some(&V1_MAGIC)
        && word(8).is_ok_and(|address| !is_esp8266_address(address))
        && word(24).is_ok_and(|address| (0x3C00_0000..0x6010_0000).contains(&address))
        && bytes[23] <= 1
}

/// The ROM reads only the V1 image at the start, so anything may follow that. What follows is
/// verified if it is of a known kind, and otherwise reported as unchecked.
fn starting_with_v1(bytes: &[u8]) -> Result<Image, ImageError> {
    let first = Cursor { bytes, at: 0 }.v1()?;
    first.verify()?;
    if arduino::is_bootloader(bytes, &first) {
        return arduino::read(bytes, &first);
    }
    if let Some(end) = micropython::verify(bytes, &first)? {
        return Ok(first.describe(Format::V1, bytes, &[(0..end, PartCheck::Md5)]));
    }
    let mut checked = vec![(0..first.end, PartCheck::Checksum)];
    // The SDK's bootloader, merged with the app of its first slot.
    if first.end <= APP_OFFSET && bytes.get(APP_OFFSET..APP_OFFSET + 2) == Some(&V2_MAGIC) {
        let app = read_v2(bytes, APP_OFFSET)?;
        // Older tools wrote no CRC, and the flash is then blank in its place.
        if bytes.get(app.end..app.end + 4) != Some(&[0xFF; 4]) {
            checked.push((APP_OFFSET..verify_v2_crc(bytes, APP_OFFSET, &app)?, PartCheck::Crc32));
        }
    }
    Ok(first.describe(Format::V1, bytes, &checked))
}

fn v2(bytes: &[u8]) -> Result<Image, ImageError> {
    let app = read_v2(bytes, 0)?;
    let end = verify_v2_crc(bytes, 0, &app)?;
    if end != bytes.len() {
        return Err(ImageError::TrailingBytes(bytes.len() - end));
    }
    Ok(app.describe(Format::V2, bytes, &[(0..end, PartCheck::Crc32)]))
}

/// The V2 image at `start`, up to its CRC, with its flash segment as the first.
fn read_v2(bytes: &[u8], start: usize) -> Result<V1<'_>, ImageError> {
    let mut cursor = Cursor { bytes, at: start + 8 };
    let flash_segment = cursor.segment()?;
    let mut app = cursor.v1()?;
    app.verify()?;
    app.segments.insert(0, flash_segment);
    Ok(app)
}

/// Returns where the CRC ends.
fn verify_v2_crc(bytes: &[u8], start: usize, app: &V1<'_>) -> Result<usize, ImageError> {
    let mut cursor = Cursor { bytes, at: app.end };
    if *cursor.take(4)? != v2_trailer(&bytes[start..app.end]) {
        return Err(ImageError::Corrupt("its CRC-32 does not match"));
    }
    Ok(cursor.at)
}
