//! The flash layout that this image was linked for, and the SDK's partition table for it.

use core::cell::Cell;
use core::ffi::c_void;

use spore_node::board::{Layout, Slot};
use spore_protocol::layout::SECTOR;

use crate::sdk::system::*;
use crate::shared::Shared;

unsafe extern "C" {
    /// The linker gives this symbol the SDK's number for the flash map as its address.
    static spore_flash_map: c_void;
}

pub(crate) fn layout() -> &'static Layout {
    let map = core::hint::black_box(&raw const spore_flash_map).addr();
    Layout::from_map(map as u8).expect("spore build names a known map")
}

/// Gives the SDK the partition table. Returns false if the bootloader has another flash map.
pub(crate) fn register() -> bool {
    // The SDK keeps the pointer.
    static TABLE: Shared<Cell<[partition_item_t; 6]>> =
        Shared(Cell::new([partition_item_t { r#type: 0, addr: 0, size: 0 }; 6]));
    let layout = layout();
    let item = |r#type, addr, size| partition_item_t { r#type, addr, size };
    let from_end = |sectors| layout.flash_size - sectors * SECTOR;
    TABLE.set([
        item(SYSTEM_PARTITION_BOOTLOADER, 0, SECTOR),
        item(SYSTEM_PARTITION_OTA_1, layout.slot_address(Slot::A), layout.slot_size),
        item(SYSTEM_PARTITION_OTA_2, layout.slot_address(Slot::B), layout.slot_size),
        item(SYSTEM_PARTITION_RF_CAL, from_end(5), SECTOR),
        item(SYSTEM_PARTITION_PHY_DATA, from_end(4), SECTOR),
        item(SYSTEM_PARTITION_SYSTEM_PARAMETER, from_end(3), 3 * SECTOR),
    ]);
    // SAFETY: the table is static, has six items, and never changes again.
    unsafe { system_partition_table_regist(TABLE.as_ptr().cast(), 6, layout.map.into()) }
}
