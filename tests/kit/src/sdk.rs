//! Two files of our own, in place of those that `spore` takes from the SDK.

use crate::spore::Spore;

pub const RADIO_DATA: [u8; 128] = [0x05; 128];

/// The smallest image that the ROM would start: one segment of four bytes.
pub fn bootloader() -> Vec<u8> {
    let mut image = vec![0xE9, 1, 0, 0];
    image.extend([0x4010_0000, 0x4010_0000, 4, 0].map(u32::to_le_bytes).concat());
    image.resize(31, 0);
    image.push(0xEF);
    image
}

/// Into the folder `sdk`.
pub fn write(spore: &Spore) {
    spore.write("sdk/bin/boot_v1.7.bin", bootloader());
    spore.write("sdk/bin/esp_init_data_default_v08.bin", RADIO_DATA);
}
