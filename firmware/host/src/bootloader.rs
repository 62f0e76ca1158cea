//! Chooses the slot to boot from, as the chip's bootloader does.

use spore_node::board::{Flash, Slot};
use spore_protocol::bundle::Descriptor;

use crate::{Error, FlashFile};

/// The image that the bootloader starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub slot: Slot,
    /// The image is marked to crash at boot, for testing rollbacks.
    pub broken: bool,
}

/// Like the chip's bootloader, tries the other slot only when the selected one has no header.
pub(crate) fn choose(flash: &mut FlashFile) -> Result<Choice, Error> {
    let selected = flash.selected_slot();
    let choice = [selected, selected.other()].into_iter().find_map(|slot| {
        let mut head = [0; Descriptor::OFFSET + Descriptor::LEN];
        flash.read(flash.layout().slot_address(slot), &mut head).ok()?;
        Some(Choice { slot, broken: Descriptor::of_image(&head)?.broken })
    });
    choice.ok_or_else(|| Error::NoImage { path: flash.path().to_owned() })
}
