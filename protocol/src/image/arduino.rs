//! The Arduino core's images: its bootloader, padding, and the app.

use super::segments::{APP_OFFSET, Cursor, MAX_SEGMENTS, V1};
use super::{FlashSettings, Format, Image, ImageError, PartCheck, V1_MAGIC};

/// The core fills the rest of the bootloader's sector with this.
const PADDING: u8 = 0xAA;
/// Where the core stamps the image's length and CRC-32, after the 8-bit checksums were made: core 3
/// at the start of the app's code, and later cores 2 at the end of the bootloader's sector. Older
/// ones have no stamp.
const STAMP_OFFSETS: [usize; 2] = [APP_OFFSET + 16, APP_OFFSET - STAMP_LEN];
const STAMP_LEN: usize = 8;

/// The padding identifies an Arduino image even if its app is damaged or truncated.
pub(super) fn is_bootloader(bytes: &[u8], first: &V1<'_>) -> bool {
    let padding = bytes.get(first.end..bytes.len().min(APP_OFFSET - STAMP_LEN)).unwrap_or_default();
    let is_padded = !padding.is_empty() && padding.iter().all(|byte| *byte == PADDING);
    let has_app = matches!(bytes.get(APP_OFFSET..), Some([V1_MAGIC, 1..=MAX_SEGMENTS, 0..=3, ..]));
    first.end <= APP_OFFSET && (is_padded || has_app)
}

pub(super) fn read(bytes: &[u8], bootloader: &V1<'_>) -> Result<Image, ImageError> {
    let app = Cursor { bytes, at: APP_OFFSET }.v1()?;
    let describe = |checked: &[_]| Image {
        flash: bootloader.flash,
        ..app.describe(Format::Arduino, bytes, checked)
    };
    for offset in STAMP_OFFSETS {
        let mut stamp = Cursor { bytes, at: offset };
        let length = stamp.word()? as usize;
        let expected = stamp.word()?;
        if !(app.end.max(stamp.at)..=bytes.len()).contains(&length) {
            continue;
        }
        // esptool rewrites the flash settings in the first header, and leaves the CRC as it was.
        // The app's header still has those that the core wrote into both.
        let matches = |flash: &FlashSettings| crc(&bytes[..length], offset, *flash) == expected;
        if let Some(stamped) = [bootloader.flash, app.flash].into_iter().find(matches) {
            let original_flash = Some(stamped).filter(|stamped| *stamped != bootloader.flash);
            return Ok(Image { original_flash, ..describe(&[(0..length, PartCheck::Crc32)]) });
        }
        // Any other number may be an older core's code, which only looks like a length.
        if length == app.end || length == bytes.len() {
            return Err(ImageError::Corrupt("its CRC-32 does not match"));
        }
    }
    app.verify()?;
    Ok(describe(&[
        (0..bootloader.end, PartCheck::Checksum),
        (APP_OFFSET..app.end, PartCheck::Checksum),
    ]))
}

/// As if the image had these flash settings, and zeros in place of its stamp.
fn crc(image: &[u8], stamp_offset: usize, flash: FlashSettings) -> u32 {
    const CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_MPEG_2);
    let mut crc = CRC.digest();
    crc.update(&image[..2]);
    crc.update(&flash.to_bytes());
    crc.update(&image[4..stamp_offset]);
    crc.update(&[0; STAMP_LEN]);
    crc.update(&image[stamp_offset + STAMP_LEN..]);
    crc.finalize()
}
