//! The first boot after classic firmware has installed this image. A board calls it before the SDK
//! reads its radio data.

use spore_protocol::layout::{PAGE, SECTOR};
use spore_protocol::seed::{self, POINTER_AT, POINTER_BASE, Seed};

use crate::board::{Flash, FlashError, Layout, Slot};

/// If the first slot holds a seed, leaves the flash as `spore flash` would, and erases the seed.
/// After a power cut, the next call finishes the work. Returns whether this call did.
pub fn finish(flash: &mut impl Flash, layout: &Layout) -> Result<bool, FlashError> {
    let (slot, mut pointer) = (layout.slot_address(Slot::A), [0; 4]);
    flash.read(slot + POINTER_AT, &mut pointer)?;
    let address = u32::from_le_bytes(pointer).wrapping_sub(POINTER_BASE);
    if address.wrapping_sub(slot) >= layout.slot_size || !address.is_multiple_of(SECTOR) {
        return Ok(false);
    }
    let mut bytes = [0; seed::LEN];
    flash.read(address, &mut bytes)?;
    let Some(seed) = Seed::parse(&bytes) else { return Ok(false) };

    // From the end: three sectors of system parameters, the radio's data, and its calibration.
    // Arduino has its own calibration where the data belongs, on which the SDK would restart for ever.
    let from_end = |sectors: u32| layout.flash_size - sectors * SECTOR;
    let ([config, spare], [journal, other_journal]) =
        (layout.config_sectors(), layout.journal_sectors());
    // The bootloader must find no image in the second slot, where Arduino may have staged this file.
    let ours = [config, spare, journal, other_journal, layout.slot_address(Slot::B)];
    for sector in ours.into_iter().chain((1..=5).map(from_end)) {
        flash.erase_sector(sector)?;
    }
    for (page, at) in seed.config.as_chunks().0.iter().zip(0..) {
        write_checked(flash, config + at * PAGE, page)?;
    }
    write_checked(flash, from_end(4), seed.radio_data)?;
    flash.erase_sector(address)?;
    // The board now resets, and with a seed that stays it would do so for ever.
    flash.read(address, &mut bytes)?;
    Seed::parse(&bytes).map_or(Ok(true), |_| Err(FlashError))
}

/// The seed is the only copy of the node's credentials, so it stays until they are seen elsewhere.
fn write_checked(flash: &mut impl Flash, address: u32, page: &[u8; 256]) -> Result<(), FlashError> {
    let mut found = [0; 256];
    flash.write_page(address, page)?;
    flash.read(address, &mut found)?;
    (found == *page).then_some(()).ok_or(FlashError)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Loses power in the middle of an operation, after so many whole ones.
    struct Cut(Vec<u8>, usize);

    impl Cut {
        fn change(&mut self, at: u32, new: &[u8], by: fn(u8, u8) -> u8) -> Result<(), FlashError> {
            let skipped = if self.1 == 0 { new.len() / 4 } else { 0 };
            let bytes = self.0[at as usize..].iter_mut().zip(new).skip(skipped);
            bytes.for_each(|(old, new)| *old = by(*old, *new));
            self.1 = self.1.checked_sub(1).ok_or(FlashError)?;
            Ok(())
        }
    }

    impl Flash for Cut {
        fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
            bytes.copy_from_slice(&self.0[address as usize..][..bytes.len()]);
            Ok(())
        }

        fn write_page(&mut self, address: u32, page: &[u8; 256]) -> Result<(), FlashError> {
            self.change(address, page, |old, new| old & new)
        }

        fn erase_sector(&mut self, address: u32) -> Result<(), FlashError> {
            self.change(address, &[0xFF; 4096], |_, new| new)
        }
    }

    #[test]
    fn a_power_cut_at_any_step_is_made_good_by_the_next_boot() {
        for layout in [&Layout::ONE_MB, &Layout::FOUR_MB] {
            let seed = Seed { radio_data: &[5; _], config: &[7; _] };
            let mut start = seed.behind(&[0xE9], &[1; 5000], layout).unwrap();
            start.resize(layout.flash_size as usize, 0);
            for steps in 0..=16 {
                let mut flash = Cut(start.clone(), steps);
                assert_eq!(finish(&mut flash, layout).is_ok(), steps == 16);
                flash.1 = 16;
                assert!(finish(&mut flash, layout).is_ok());

                let at = |address: u32, len| &flash.0[address as usize..][..len];
                let [config, spare] = layout.config_sectors();
                assert_eq!((at(config, 1024), at(spare, 4)), (&[7; 1024][..], &[0xFF; 4][..]));
                assert_eq!(at(layout.flash_size - 4 * SECTOR, 256), [5; 256]);
                assert_eq!(at(0, 0x3000), &start[..0x3000]);
                // Later boots write nothing.
                assert!(matches!(finish(&mut Cut(flash.0, 0), layout), Ok(false)));
            }
        }
    }
}
