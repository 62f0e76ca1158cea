//! The boards that `spore build` knows.

use spore_protocol::image::{FlashMode, FlashSettings};
use spore_protocol::layout::{Layout, Slot};

/// The CPU sees one megabyte of the flash at a time, at this address.
const WINDOW: u32 = 0x4020_0000;
const WINDOW_LEN: u32 = 0x10_0000;
/// The image's header and its flash segment's.
const HEADERS_LEN: u32 = 16;

#[derive(Debug)]
pub struct Target {
    pub name: &'static str,
    /// The board that its emulator builds name, so that no real node takes one.
    pub emulator: &'static str,
    pub layout: &'static Layout,
    mode: FlashMode,
}

impl Target {
    /// The first is the default.
    pub const ALL: &[Self] = &[
        // Only DOUT works with every flash chip that ESP-01S modules are sold with.
        Self {
            name: "esp01_1m",
            emulator: "emulator",
            layout: &Layout::ONE_MB,
            mode: FlashMode::Dout,
        },
        Self {
            name: "d1_mini",
            emulator: "emulator-4m",
            layout: &Layout::FOUR_MB,
            mode: FlashMode::Dio,
        },
    ];

    pub(crate) fn flash(&self) -> FlashSettings {
        FlashSettings::new(self.mode, self.layout)
    }

    /// Where the CPU sees the code of an image in this slot.
    pub fn origin(&self, slot: Slot) -> u32 {
        WINDOW + self.layout.slot_address(slot) % WINDOW_LEN + HEADERS_LEN
    }

    /// The slots that each link serves: both, if the CPU sees them at the same address.
    pub(crate) fn links(&self) -> &'static [&'static [Slot]] {
        match self.origin(Slot::A) == self.origin(Slot::B) {
            true => &[&[Slot::A, Slot::B]],
            false => &[&[Slot::A], &[Slot::B]],
        }
    }
}
