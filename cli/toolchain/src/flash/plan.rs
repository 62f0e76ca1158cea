//! What to erase and write, in an order that survives the ROM's erase bug and a pulled cable.
//!
//! The ROM cannot erase a single sector, so a short step covers an even number of them, or is
//! followed by a step that rewrites its neighbour.

use spore_protocol::bundle::Bundle;
use spore_protocol::config::RECORD_LEN;
use spore_protocol::layout::{Layout, SECTOR, Slot};

use super::firmware::BootFiles;

/// Erases `length` bytes from `address`, and writes `data` at their start.
pub(super) struct FlashStep {
    pub(super) what: &'static str,
    pub(super) address: u32,
    pub(super) length: u32,
    pub(super) data: Vec<u8>,
}

impl FlashStep {
    pub(super) fn write(what: &'static str, address: u32, data: Vec<u8>) -> Self {
        Self { what, address, length: data.len() as u32, data }
    }

    pub(super) fn erase(what: &'static str, address: u32, length: u32) -> Self {
        Self { what, address, length, data: Vec::new() }
    }
}

pub(super) struct NewConfig {
    pub(super) record: [u8; RECORD_LEN],
    /// Which of the layout's two sectors holds the copy in use, if one does.
    pub(super) spare: Option<usize>,
}

/// The config goes first and spares the copy in use, so that it is never lost.
pub(super) fn for_bundle(bundle: &Bundle, boot: &BootFiles, config: &NewConfig) -> Vec<FlashStep> {
    let layout = bundle.manifest().layout;
    let mut firmware = boot.bootloader.clone();
    firmware.resize(layout.slot_address(Slot::A) as usize, 0xFF);
    firmware.extend_from_slice(bundle.image(Slot::A));

    // From the end: three sectors of system parameters, the radio's data, and its calibration.
    let from_end = |sectors: u32| layout.flash_size - sectors * SECTOR;
    vec![
        config_step(layout, config),
        FlashStep::erase("update journal", layout.journal_sectors()[0], 2 * SECTOR),
        // The bootloader would fall back to an old image there.
        FlashStep::erase("second slot", layout.slot_address(Slot::B), 2 * SECTOR),
        // This also selects the first slot. Five sectors would become six, and the sixth is
        // sector 0, since addresses wrap.
        FlashStep::erase("system parameters", from_end(6), 6 * SECTOR),
        FlashStep::write("radio data", from_end(4), boot.radio_data.clone()),
        FlashStep::write("firmware", 0, firmware),
    ]
}

fn config_step(layout: &Layout, config: &NewConfig) -> FlashStep {
    let [first, second] = layout.config_sectors();
    let record = config.record.to_vec();
    match config.spare {
        // Takes the second sector with it.
        None => FlashStep::write("config", first, record),
        // Takes a journal sector with it.
        Some(0) => FlashStep::write("config", second, record),
        // Starts a sector early, where nothing is kept, so as to leave the second alone.
        Some(_) => FlashStep::write(
            "config",
            first - SECTOR,
            [vec![0xFF; SECTOR as usize], record].concat(),
        ),
    }
}
