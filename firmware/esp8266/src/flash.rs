//! The flash chip. The SDK wants buffers that are aligned and in RAM, so bytes pass through one.

use spore_node::board::{Flash, FlashError, System};
use spore_protocol::layout::{PAGE, SECTOR};

use crate::sdk::system::*;
use crate::{Chip, watchdog};

#[repr(align(4))]
struct Page([u8; PAGE as usize]);

/// Writes anywhere. Only a conversion uses it as it is.
pub(crate) struct Unguarded;

impl Flash for Unguarded {
    fn read(&mut self, mut address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        require(address.is_multiple_of(4) && bytes.len().is_multiple_of(4))?;
        let mut page = Page([0; PAGE as usize]);
        for piece in bytes.chunks_mut(PAGE as usize) {
            let len = piece.len() as u32;
            // SAFETY: the page is aligned, in RAM, and no shorter than the piece.
            succeeded(unsafe { spi_flash_read(address, page.0.as_mut_ptr().cast(), len) })?;
            piece.copy_from_slice(&page.0[..piece.len()]);
            address += len;
        }
        Ok(())
    }

    fn write_page(&mut self, address: u32, page: &[u8; 256]) -> Result<(), FlashError> {
        let page = Page(*page);
        // SAFETY: the page is aligned and in RAM, and no code executes from the address.
        succeeded(unsafe { spi_flash_write(address, page.0.as_ptr().cast(), PAGE) })
    }

    fn erase_sector(&mut self, address: u32) -> Result<(), FlashError> {
        // SAFETY: no code executes from the sector.
        succeeded(unsafe { spi_flash_erase_sector((address / SECTOR) as u16) })
    }
}

impl Flash for Chip {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        Unguarded.read(address, bytes)
    }

    fn write_page(&mut self, address: u32, page: &[u8; 256]) -> Result<(), FlashError> {
        check_writable(address, PAGE)?;
        Unguarded.write_page(address, page)
    }

    fn erase_sector(&mut self, address: u32) -> Result<(), FlashError> {
        check_writable(address, SECTOR)?;
        Unguarded.erase_sector(address)
    }
}

/// Refuses any change to the bootloader, the running image or the SDK's sectors.
fn check_writable(address: u32, unit: u32) -> Result<(), FlashError> {
    watchdog::check_turn();
    let facts = Chip.facts();
    let within = |start: u32, len: u32| address.wrapping_sub(start) < len;
    let in_sectors = |[first, second]: [u32; 2]| within(first, SECTOR) || within(second, SECTOR);
    let layout = facts.layout;
    let ours = within(layout.slot_address(facts.running_slot.other()), layout.slot_size)
        || in_sectors(layout.config_sectors())
        || in_sectors(layout.journal_sectors());
    require(ours && address & (unit - 1) == 0)
}

fn succeeded(result: u32) -> Result<(), FlashError> {
    require(result == SPI_FLASH_RESULT_OK)
}

fn require(condition: bool) -> Result<(), FlashError> {
    condition.then_some(()).ok_or(FlashError)
}
