//! Reading headers and segments, which every kind of image is made of.

use std::ops::Range;

use super::{
    FlashMode, FlashSettings, Format, Image, ImageError, ImagePart, PartCheck, Segment,
    SegmentInfo, V1_MAGIC, checksum,
};

/// Where both Arduino's bootloader and the SDK's look for the app.
pub(super) const APP_OFFSET: usize = 0x1000;
pub(super) const MAX_SEGMENTS: u8 = 16;

pub(super) fn is_esp8266_address(address: u32) -> bool {
    matches!(address, 0x3FFE_8000..0x4000_0000 | 0x4010_0000..0x4011_0000 | 0x4020_0000..0x4030_0000)
}

pub(super) struct V1<'a> {
    pub flash: FlashSettings,
    pub entry: u32,
    pub segments: Vec<Segment<'a>>,
    checksum: u8,
    pub end: usize,
}

impl V1<'_> {
    pub fn verify(&self) -> Result<(), ImageError> {
        if checksum(self.segments.iter().map(|segment| segment.data)) != self.checksum {
            return Err(ImageError::Corrupt("its checksum does not match"));
        }
        Ok(())
    }

    /// `checked` holds the ranges of `file` that a checksum covered, in order.
    pub fn describe(
        &self,
        format: Format,
        file: &[u8],
        checked: &[(Range<usize>, PartCheck)],
    ) -> Image {
        let info = |s: &Segment<'_>| SegmentInfo { address: s.address, size: s.data.len() };
        Image {
            format,
            gzip: false,
            size: file.len(),
            flash: self.flash,
            entry: self.entry,
            segments: self.segments.iter().map(info).collect(),
            has_crc: checked.iter().any(|(_, check)| *check == PartCheck::Crc32),
            parts: all_parts(file, checked),
            original_flash: None,
        }
    }
}

/// Adds what lies between and after the checked ranges.
fn all_parts(file: &[u8], checked: &[(Range<usize>, PartCheck)]) -> Vec<ImagePart> {
    let gap = |range: Range<usize>| {
        let bytes = &file[range.clone()];
        let is_padding = bytes.iter().all(|byte| *byte == bytes[0]);
        let check = if is_padding { PartCheck::Padding } else { PartCheck::Unchecked };
        ImagePart { offset: range.start, size: range.len(), check }
    };
    let mut parts = Vec::new();
    let mut end = 0;
    for (range, check) in checked {
        parts.push(gap(end..range.start));
        parts.push(ImagePart { offset: range.start, size: range.len(), check: *check });
        end = range.end;
    }
    parts.push(gap(end..file.len()));
    parts.retain(|part| part.size > 0);
    parts
}

pub(super) struct Cursor<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], ImageError> {
        let end = self.at.saturating_add(count);
        let truncated = ImageError::Truncated { expected: end, actual: self.bytes.len() };
        let taken = self.bytes.get(self.at..end).ok_or(truncated)?;
        self.at = end;
        Ok(taken)
    }

    pub fn word(&mut self) -> Result<u32, ImageError> {
        self.take(4).map(|b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]))
    }

    pub fn segment(&mut self) -> Result<Segment<'a>, ImageError> {
        let (address, size) = (self.word()?, self.word()? as usize);
        if size > Image::MAX_LEN {
            return Err(ImageError::Corrupt("a segment is larger than any flash chip"));
        }
        Ok(Segment { address, data: self.take(size)? })
    }

    pub fn v1(&mut self) -> Result<V1<'a>, ImageError> {
        let &[V1_MAGIC, count @ 1..=MAX_SEGMENTS, mode @ 0..=3, size_and_speed] = self.take(4)?
        else {
            return Err(ImageError::Corrupt("a header is not valid"));
        };
        let modes = [FlashMode::Qio, FlashMode::Qout, FlashMode::Dio, FlashMode::Dout];
        let flash = FlashSettings { mode: modes[usize::from(mode)], size_and_speed };
        let entry = self.word()?;
        let segments = (0..count).map(|_| self.segment()).collect::<Result<Vec<_>, _>>()?;
        if !segments.iter().all(|s| s.data.is_empty() || is_esp8266_address(s.address)) {
            return Err(ImageError::Corrupt("a segment lies outside an ESP8266's memory"));
        }
        self.at |= 15;
        Ok(V1 { flash, entry, segments, checksum: self.take(1)?[0], end: self.at })
    }
}
