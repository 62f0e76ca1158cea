//! What the SDK's bootloader does: choose a slot, and load its image's RAM segments.

use anyhow::{Context, Result};
use spore_host::FlashFile;
use spore_node::board::{Flash, Slot};
use spore_protocol::bundle::Descriptor;

use crate::target::Target;

/// From a guard zone below the chip's RAM to the end of it.
const DATA_RAM: std::ops::Range<u32> = 0x3FFE_7000..0x4000_0000;
/// RAM is not zero after a reset. The stand-in also looks for this in the guard zone.
const UNINITIALISED: u8 = 0xA5;

pub(super) struct LoadedImage {
    pub slot: Slot,
    pub entry: u32,
    /// What lies at each address when the image starts.
    pub memory: Vec<(u32, Vec<u8>)>,
}

/// Like the real one, it checks the headers and the RAM segments' checksum but not the code in
/// flash, and tries the other slot only if those are wrong.
pub(super) fn load(flash: &mut FlashFile, target: &Target) -> Result<LoadedImage> {
    let selected = flash.selected_slot();
    let mut candidates = [selected, selected.other()].into_iter();
    let loaded = candidates.find_map(|slot| load_slot(flash, target, slot)).with_context(|| {
        format!(
            "neither slot holds an image for the board {}: a real one would be bricked",
            target.emulator
        )
    })?;
    flash.select_slot(loaded.slot)?;
    Ok(loaded)
}

fn load_slot(flash: &mut FlashFile, target: &Target, slot: Slot) -> Option<LoadedImage> {
    let mut image = vec![0; target.layout.slot_size as usize];
    flash.read(target.layout.slot_address(slot), &mut image).ok()?;
    Descriptor::of_image(&image).filter(|found| found.identity.board == target.emulator)?;

    let mut rest = &image[..];
    let ([0xEA, 0x04, ..], _) = header(&mut rest)? else { return None };
    let (_, code) = segment(&mut rest)?;
    let ([0xE9, count, ..], entry) = header(&mut rest)? else { return None };
    let mut data_ram = vec![UNINITIALISED; DATA_RAM.len()];
    let (mut memory, mut checksum) = (vec![(target.origin(slot), code.to_vec())], 0xEF);
    for _ in 0..count {
        let (address, bytes) = segment(&mut rest)?;
        checksum = bytes.iter().fold(checksum, |sum, byte| sum ^ byte);
        if DATA_RAM.contains(&address) {
            let from = (address - DATA_RAM.start) as usize;
            data_ram.get_mut(from..from + bytes.len())?.copy_from_slice(bytes);
        } else {
            memory.push((address, bytes.to_vec()));
        }
    }
    memory.push((DATA_RAM.start, data_ram));
    let checksum_at = (image.len() - rest.len()) | 15;
    (image.get(checksum_at) == Some(&checksum)).then_some(LoadedImage { slot, entry, memory })
}

fn header(rest: &mut &[u8]) -> Option<([u8; 4], u32)> {
    let &[a, b, c, d, ref word @ ..] = rest.split_off(..8)?.first_chunk::<8>()?;
    Some(([a, b, c, d], u32::from_le_bytes(*word)))
}

fn segment<'a>(rest: &mut &'a [u8]) -> Option<(u32, &'a [u8])> {
    let (address, len) = header(rest)?;
    Some((u32::from_le_bytes(address), rest.split_off(..len as usize)?))
}
