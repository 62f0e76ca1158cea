//! Which firmware a slot holds.

use spore_protocol::bundle::{Descriptor, Identity};

use crate::board::{Board, Slot};

/// Holds a descriptor, from which an [`Identity`] borrows its text.
pub type Buffer = [u8; 128];

/// What a node reports when its slot holds no image of ours, as a new desktop node's may.
pub const UNKNOWN: Identity<'static> =
    Identity { app: "unknown", version: "unknown", board: "unknown", id: [0; 8] };

#[inline(never)]
pub fn running<'a>(board: &mut dyn Board, buffer: &'a mut Buffer) -> Identity<'a> {
    let slot = board.facts().running_slot;
    in_slot(board, slot, buffer).unwrap_or(UNKNOWN)
}

#[inline(never)]
pub fn in_slot<'a>(
    board: &mut dyn Board,
    slot: Slot,
    buffer: &'a mut Buffer,
) -> Option<Identity<'a>> {
    let address = board.facts().layout.slot_address(slot) + Descriptor::OFFSET as u32;
    board.read(address, buffer).ok()?;
    Some(Descriptor::parse(buffer)?.identity)
}

pub fn idle_slot(board: &dyn Board) -> Slot {
    board.facts().running_slot.other()
}
