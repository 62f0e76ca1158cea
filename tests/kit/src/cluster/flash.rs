//! What a native board has stored, read from its flash file. The board need not be on.

use std::fs;
use std::path::Path;

use spore_protocol::bundle::Descriptor;
use spore_protocol::config::{Store, settings};
use spore_protocol::layout::{Layout, SECTOR, Slot};

const LAYOUT: &Layout = &Layout::ONE_MB;

/// A copy of the flash at one moment.
pub struct Flash(Vec<u8>);

impl Flash {
    pub(super) fn read(path: &Path) -> Self {
        Self(fs::read(path).unwrap())
    }

    /// The version in the slot that the bootloader starts.
    pub fn version(&self) -> String {
        let boot_parameters = self.from(LAYOUT.flash_size - 3 * SECTOR);
        let slot = if boot_parameters[0] & 0b11 == 1 { Slot::B } else { Slot::A };
        let descriptor = Descriptor::of_image(self.slot(slot)).expect("the slot holds an image");
        descriptor.identity.version.to_owned()
    }

    /// Whether not a byte differs in either slot.
    pub fn has_same_images(&self, other: &Self) -> bool {
        [Slot::A, Slot::B].into_iter().all(|slot| self.slot(slot) == other.slot(slot))
    }

    /// A built-in setting, by its dotted key.
    pub fn setting(&self, key: &str) -> String {
        let setting = settings::ALL.iter().find(|setting| setting.key == key);
        let (config, setting) = (self.config(), setting.expect("the setting exists"));
        match config.bytes(setting) {
            [] if config.number(setting) > 0 => config.number(setting).to_string(),
            text => String::from_utf8_lossy(text).into_owned(),
        }
    }

    /// `None` on an open board.
    pub fn key_id(&self) -> Option<String> {
        Some(self.config().lock()?.id().to_string())
    }

    /// The key that it still accepts during a rotation.
    pub fn previous_key_id(&self) -> Option<String> {
        Some(self.config().lock()?.previous_id()?.to_string())
    }

    fn config(&self) -> Store {
        let records = LAYOUT.config_sectors().map(|at| self.from(at).first_chunk().unwrap());
        Store::load(records).expect("one copy of the config is intact").0
    }

    fn slot(&self, slot: Slot) -> &[u8] {
        &self.from(LAYOUT.slot_address(slot))[..LAYOUT.slot_size as usize]
    }

    fn from(&self, address: u32) -> &[u8] {
        &self.0[address as usize..]
    }
}
