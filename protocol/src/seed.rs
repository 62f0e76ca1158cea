//! What a converted node needs at its first boot. An Arduino update can write only one stretch from
//! address 0, so this follows the image there. `docs/converting.md` has the format.

use crate::bytes::checksum;
use crate::config::RECORD_LEN;
use crate::layout::PAGE;

/// The last byte is the format's version.
const MAGIC: [u8; 8] = *b"SPSEED\0\x01";
const PAGE_LEN: usize = PAGE as usize;
const CHECKSUM_LEN: usize = 4;
pub const LEN: usize = 2 * PAGE_LEN + RECORD_LEN;
/// Where in a V2 image the seed's address is: the flash segment's own, which nothing else reads.
pub const POINTER_AT: u32 = 8;
/// The pointer is an address in mapped flash, which Arduino's bootloader passes over. Zero crashes it.
pub const POINTER_BASE: u32 = 0x4020_0000;

pub struct Seed<'a> {
    /// The SDK's radio data, padded to a page.
    pub radio_data: &'a [u8; PAGE_LEN],
    pub config: &'a [u8; RECORD_LEN],
}

impl<'a> Seed<'a> {
    pub fn parse(bytes: &'a [u8; LEN]) -> Option<Self> {
        let (sum, body) = bytes.split_first_chunk::<CHECKSUM_LEN>()?;
        let (radio_data, config) = bytes.get(PAGE_LEN..)?.split_first_chunk()?;
        let seed = Self { radio_data, config: config.first_chunk()? };
        (body.starts_with(&MAGIC) && checksum(body) == *sum).then_some(seed)
    }

    #[cfg(feature = "std")]
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut body = MAGIC.to_vec();
        body.resize(PAGE_LEN - CHECKSUM_LEN, 0);
        body.extend(self.radio_data.iter().chain(self.config));
        [&checksum(&body), &body[..]].concat()
    }

    /// The flash from address 0: `bootloader`, the first slot's `image`, and this seed. `None` if
    /// the slot cannot hold both.
    #[cfg(feature = "std")]
    pub fn behind(
        &self,
        bootloader: &[u8],
        image: &[u8],
        layout: &crate::layout::Layout,
    ) -> Option<Vec<u8>> {
        use crate::layout::{SECTOR, Slot};
        let slot = layout.slot_address(Slot::A);
        let offset = u32::try_from(image.len()).ok()?.checked_next_multiple_of(SECTOR)?;
        if offset >= layout.slot_size {
            return None;
        }
        let mut image = image.get(..image.len().checked_sub(4)?)?.to_vec();
        let pointer = image.get_mut(POINTER_AT as usize..)?.first_chunk_mut()?;
        *pointer = (POINTER_BASE + slot + offset).to_le_bytes();
        image.extend(crate::image::v2_trailer(&image));

        let mut file = bootloader.to_vec();
        file.resize(slot as usize, 0xFF);
        file.extend(image);
        file.resize((slot + offset) as usize, 0xFF);
        file.extend(self.to_bytes());
        Some(file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A version 1 seed of these contents, up to its zeros.
    const FROZEN_START: [u8; 12] = *b"\xCF\xB7\x1E\x78SPSEED\0\x01";

    #[test]
    fn the_first_format_is_still_written_and_read() {
        let bytes = [&FROZEN_START[..], &[0; 244], &[5; 256], &[7; 1024]].concat();
        assert_eq!(Seed { radio_data: &[5; _], config: &[7; _] }.to_bytes(), bytes);
        let seed = Seed::parse(bytes.first_chunk().unwrap()).unwrap();
        assert_eq!((seed.radio_data, seed.config), (&[5; _], &[7; _]));
        for at in [0, 11, 300, LEN - 1] {
            let mut damaged = *bytes.first_chunk().unwrap();
            damaged[at] ^= 1;
            assert!(Seed::parse(&damaged).is_none());
        }
    }
}
