use super::{Descriptor, HEADER_LEN, Identity, MANIFEST_LEN};
use crate::layout::{Layout, Slot};

/// Does not start with 0xE9, so a classic node refuses a bundle at its first byte.
pub(super) const MAGIC: [u8; 6] = *b"SPOREB";
const FORMAT: u8 = 1;
const IDENTITY_AT: usize = 8;
const IMAGES_AT: [usize; 2] = [96, 136];
const CHECKSUM_AT: usize = 252;

/// Where a slot's image lies in the bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageEntry {
    /// From the start of the file.
    pub offset: u32,
    pub size: u32,
    pub sha256: [u8; 32],
}

/// The part of a bundle that is signed. It covers the images through their hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Manifest<'a> {
    pub identity: Identity<'a>,
    pub layout: &'static Layout,
    /// By [`Slot::index`]. Both may name the same bytes. Either may be too large for its slot.
    pub images: [ImageEntry; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.message())]
#[non_exhaustive]
pub enum ManifestError {
    NotABundle,
    NewerFormat,
    Corrupt,
    UnknownLayout,
}

impl ManifestError {
    pub const fn message(self) -> &'static str {
        match self {
            Self::NotABundle => "this is not a SPORE bundle",
            Self::NewerFormat => "the bundle has a newer format than this version reads",
            Self::Corrupt => "the bundle's manifest is corrupt",
            Self::UnknownLayout => "the bundle is for an unknown flash layout",
        }
    }
}

impl<'a> Manifest<'a> {
    pub fn parse(bytes: &'a [u8; MANIFEST_LEN]) -> Result<Self, ManifestError> {
        if bytes[..6] != MAGIC {
            return Err(ManifestError::NotABundle);
        }
        if bytes[6] > FORMAT {
            return Err(ManifestError::NewerFormat);
        }
        if bytes[6] != FORMAT || bytes[CHECKSUM_AT..] != checksum(bytes) {
            return Err(ManifestError::Corrupt);
        }
        let entry = |at: usize| ImageEntry::read(bytes.get(at..)?);
        match (Identity::read(&bytes[IDENTITY_AT..]), entry(IMAGES_AT[0]), entry(IMAGES_AT[1])) {
            (Some(identity), Some(a), Some(b)) => {
                let layout = Layout::from_map(bytes[7]).ok_or(ManifestError::UnknownLayout)?;
                Ok(Self { identity, layout, images: [a, b] })
            }
            _ => Err(ManifestError::Corrupt),
        }
    }

    pub const fn image(&self, slot: Slot) -> &ImageEntry {
        &self.images[slot.index()]
    }

    /// The length of the whole file.
    pub fn bundle_len(&self) -> u32 {
        let [a, b] = &self.images;
        a.offset.saturating_add(a.size).max(b.offset.saturating_add(b.size))
    }

    #[cfg(feature = "std")]
    pub(super) fn to_bytes(self) -> [u8; MANIFEST_LEN] {
        let mut bytes = [0; MANIFEST_LEN];
        bytes[..6].copy_from_slice(&MAGIC);
        bytes[6] = FORMAT;
        bytes[7] = self.layout.map;
        bytes[IDENTITY_AT..][..Identity::LEN].copy_from_slice(&self.identity.to_bytes());
        for (image, at) in self.images.iter().zip(IMAGES_AT) {
            bytes[at..][..4].copy_from_slice(&image.offset.to_le_bytes());
            bytes[at + 4..][..4].copy_from_slice(&image.size.to_le_bytes());
            bytes[at + 8..][..32].copy_from_slice(&image.sha256);
        }
        let checksum = checksum(&bytes);
        bytes[CHECKSUM_AT..].copy_from_slice(&checksum);
        bytes
    }
}

impl ImageEntry {
    /// Refuses an image that overlaps the header, ends past 4 GB or cannot hold a descriptor.
    fn read(bytes: &[u8]) -> Option<Self> {
        let (offset, rest) = bytes.split_first_chunk()?;
        let (size, rest) = rest.split_first_chunk()?;
        let (offset, size) = (u32::from_le_bytes(*offset), u32::from_le_bytes(*size));
        offset.checked_add(size)?;
        let plausible =
            offset >= HEADER_LEN as u32 && size >= (Descriptor::OFFSET + Descriptor::LEN) as u32;
        plausible.then_some(Self { offset, size, sha256: *rest.first_chunk()? })
    }
}

fn checksum(manifest: &[u8; MANIFEST_LEN]) -> [u8; 4] {
    crate::bytes::checksum(&manifest[..CHECKSUM_AT])
}
