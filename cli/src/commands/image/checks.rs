//! What was checked in a firmware file, and what cannot be.

use serde::Serialize;
use spore_base::firmware::{Content, FirmwareFile};
use spore_protocol::image::PartCheck;

use crate::output::{Cell, Tone};

/// Offsets count from the start of the file, or of what a gzip file expands to.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Checks {
    /// The file is known to be whole, and every byte that is not padding was checked.
    fully_checked: bool,
    states_length: bool,
    checked: Vec<CheckedBytes>,
    unchecked: Vec<ByteRange>,
}

#[derive(Serialize)]
struct CheckedBytes {
    by: &'static str,
    #[serde(flatten)]
    range: ByteRange,
}

#[derive(Serialize)]
struct ByteRange {
    offset: usize,
    size: usize,
}

impl Checks {
    pub fn of(file: &FirmwareFile) -> Self {
        let Content::Image(image, _) = &file.content else {
            let range = ByteRange { offset: 0, size: file.bytes().len() };
            let checked = vec![CheckedBytes { by: "SHA-256", range }];
            return Self {
                fully_checked: true,
                states_length: true,
                checked,
                unchecked: Vec::new(),
            };
        };
        let mut checked = Vec::new();
        let mut unchecked = Vec::new();
        for part in &image.parts {
            let range = ByteRange { offset: part.offset, size: part.size };
            match part.check {
                PartCheck::Crc32 => checked.push(CheckedBytes { by: "CRC-32", range }),
                PartCheck::Md5 => checked.push(CheckedBytes { by: "MD5", range }),
                PartCheck::Checksum => checked.push(CheckedBytes { by: "8-bit checksum", range }),
                PartCheck::Padding => {}
                _ => unchecked.push(range),
            }
        }
        let states_length = image.states_its_length();
        Self {
            fully_checked: states_length && unchecked.is_empty(),
            states_length,
            checked,
            unchecked,
        }
    }

    pub fn fields(&self) -> Vec<(&'static str, Cell)> {
        // The last check is the one that covers the app.
        if let Some(app) = self.checked.last().filter(|_| self.fully_checked) {
            return vec![("Intact", Tone::Good.cell(format!("yes, by its {}", app.by)))];
        }
        let mut fields: Vec<(_, Cell)> = Vec::new();
        for CheckedBytes { by, range } in &self.checked {
            fields.push(("Checked", format!("{range}, by their {by}").into()));
        }
        for range in &self.unchecked {
            fields.push(("Not checked", format!("{range}, which no known checksum covers").into()));
        }
        if !self.states_length {
            let text = "whether the file was cut short, since it does not state its length";
            fields.push(("Not checked", text.into()));
        }
        let verdict = "unknown; compare its SHA-256 with the one that its maker gives";
        fields.push(("Intact", Tone::Warning.cell(verdict)));
        fields
    }
}

impl std::fmt::Display for ByteRange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes at {:#x}", self.size, self.offset)
    }
}
