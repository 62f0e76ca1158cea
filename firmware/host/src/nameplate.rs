//! A desktop node's stored identity, which replaces a chip's built-in MAC and its DHCP lease.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use spore_node::board::Flash;
use spore_protocol::layout::SECTOR;

use crate::{Error, FlashFile};

/// The last byte is the format's version.
const MAGIC: [u8; 6] = *b"SPNAM\x01";
/// Stands for no chosen MAC. It is what erased flash reads as, and no board's address.
const NO_MAC: [u8; 6] = [0xFF; 6];

/// A node's chip id and last port. They are kept in its flash, in the sector that only a real radio
/// needs, so that one file is the whole node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Nameplate {
    pub chip_id: u32,
    /// Zero until the node has had one.
    pub port: u16,
    /// Stored after the other fields, and only if one was chosen.
    chosen_mac: Option<[u8; 6]>,
}

impl Nameplate {
    /// Reads the nameplate, or makes up one that no other node of this process has.
    pub fn read(flash: &mut FlashFile) -> Self {
        Self::read_or_make(flash, None, None)
    }

    /// `chip_id` and `mac` count only if the flash has no nameplate yet.
    pub(crate) fn read_or_make(
        flash: &mut FlashFile,
        chip_id: Option<u32>,
        mac: Option<[u8; 6]>,
    ) -> Self {
        // Counting from a random start also makes hostnames sort in the order that nodes were made.
        static NEXT: LazyLock<AtomicU32> =
            LazyLock::new(|| AtomicU32::new((crate::random() >> 1) & !0xFF | 1));
        let mut bytes = [0; 20];
        let stored =
            flash.read(Self::address(flash), &mut bytes).ok().and_then(|()| Self::parse(&bytes));
        stored.unwrap_or_else(|| Self {
            chip_id: chip_id.unwrap_or_else(|| NEXT.fetch_add(1, Ordering::Relaxed)),
            port: 0,
            chosen_mac: mac,
        })
    }

    pub fn write(self, flash: &mut FlashFile) -> Result<(), Error> {
        flash.program(Self::address(flash), &self.to_bytes())
    }

    /// Unless one was chosen, a locally administered address that ends in the chip id.
    pub fn mac(self) -> [u8; 6] {
        let [a, b, c, d] = self.chip_id.to_be_bytes();
        self.chosen_mac.unwrap_or([0x02, 0x53, a, b, c, d])
    }

    fn address(flash: &FlashFile) -> u32 {
        flash.layout().flash_size - 5 * SECTOR
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (&[magic @ .., p0, p1, a, b, c, d], rest) = bytes.split_first_chunk::<12>()?;
        (magic == MAGIC).then(|| Self {
            port: u16::from_le_bytes([p0, p1]),
            chip_id: u32::from_le_bytes([a, b, c, d]),
            chosen_mac: rest.first_chunk().copied().filter(|mac| *mac != NO_MAC),
        })
    }

    fn to_bytes(self) -> Vec<u8> {
        let mac = self.chosen_mac.as_slice().as_flattened();
        [&MAGIC[..], &self.port.to_le_bytes(), &self.chip_id.to_le_bytes(), mac].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_is_frozen() {
        let sample = *b"SPNAM\x01\x39\x30\x04\x03\x02\x01";
        let plate = Nameplate { chip_id: 0x0102_0304, port: 12345, chosen_mac: None };
        assert_eq!(Nameplate::parse(&sample), Some(plate));
        assert_eq!(plate.to_bytes(), sample);
        assert_eq!(Nameplate::parse(&[0xFF; 12]), None);

        let in_flash = Nameplate::parse(&[&sample[..], &[0xFF; 8]].concat());
        assert_eq!(in_flash.map(Nameplate::mac), Some([0x02, 0x53, 1, 2, 3, 4]));
    }

    #[test]
    fn a_chosen_mac_follows_the_other_fields() {
        let sample = *b"SPNAM\x01\x39\x30\x04\x03\x02\x01\x5C\xCF\x7F\x02\x03\x04";
        let plate = Nameplate::parse(&sample).unwrap();
        assert_eq!((plate.chip_id, plate.mac()), (0x0102_0304, [0x5C, 0xCF, 0x7F, 2, 3, 4]));
        assert_eq!(plate.to_bytes(), sample);
    }
}
