//! MicroPython's images: a V1 image, padding, a length, the code that runs from flash, and an MD5.

use md5::{Digest, Md5};

use super::ImageError;
use super::segments::{Cursor, V1};

const CODE_OFFSET: usize = 0x9000;
const LENGTH_OFFSET: usize = CODE_OFFSET - 4;
/// The CPU runs code from only the first megabyte of the flash.
const MAX_LENGTH: usize = 1 << 20;
/// The MD5 leaves out the start of the header, so that esptool may change the flash settings.
const HASHED_FROM: usize = 4;
const MD5_LEN: usize = 16;

/// Where the image ends, or `None` if the file is not laid out as MicroPython's are.
pub(super) fn verify(bytes: &[u8], first: &V1<'_>) -> Result<Option<usize>, ImageError> {
    let Some(length) = stated_length(bytes, first) else { return Ok(None) };
    let mut cursor = Cursor { bytes, at: length };
    if *cursor.take(MD5_LEN)? != Md5::digest(&bytes[HASHED_FROM..length])[..] {
        return Err(ImageError::Corrupt("its MD5 does not match"));
    }
    Ok(Some(cursor.at))
}

fn stated_length(bytes: &[u8], first: &V1<'_>) -> Option<usize> {
    let padding = bytes.get(first.end..LENGTH_OFFSET)?;
    let length = Cursor { bytes, at: LENGTH_OFFSET }.word().ok()? as usize;
    let is_padded = padding.iter().all(|byte| *byte == 0xFF);
    (is_padded && (CODE_OFFSET..=MAX_LENGTH).contains(&length)).then_some(length)
}
