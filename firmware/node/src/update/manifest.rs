//! Reads a bundle's manifest, and refuses what does not suit this node before anything is written.

use spore_protocol::bundle::{MANIFEST_LEN, Manifest};
use spore_protocol::key::Signed;

use super::error::{Name, UpdateError};
use crate::base::firmware::{self, UNKNOWN, idle_slot};
use crate::board::Board;

/// A bundle's header without its signature.
pub fn bytes_of(header: &Signed) -> &[u8; MANIFEST_LEN] {
    // A header is longer than a manifest.
    header.first_chunk().unwrap_or(&[0; MANIFEST_LEN])
}

/// An image for another board or layout can crash before it has counted its boot, and would then
/// never be rolled back.
pub fn check_suits(board: &mut dyn Board, manifest: &Manifest<'_>) -> Result<(), UpdateError> {
    let (layout, mut descriptor) = (board.facts().layout, [0; 128]);
    let own_board = firmware::running(board, &mut descriptor).board;
    let (size, room) = (manifest.image(idle_slot(board)).size, layout.slot_size);
    let (bundle, node) = if manifest.identity.board != own_board && own_board != UNKNOWN.board {
        (manifest.identity.board, own_board)
    } else if manifest.layout.map != layout.map {
        (manifest.layout.name, layout.name)
    } else if size > room {
        return Err(UpdateError::LargerThanSlot { size, room });
    } else {
        return Ok(());
    };
    Err(UpdateError::WrongTarget {
        bundle: Name::new(bundle.as_bytes()),
        node: Name::new(node.as_bytes()),
    })
}
