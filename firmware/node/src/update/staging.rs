//! Writes an image into the idle slot, then reads it back and hashes it.

use spore_protocol::bundle::ImageEntry;
use spore_protocol::layout::{PAGE, SECTOR};

use super::hash::Hash;
use crate::base::firmware::idle_slot;
use crate::base::{Env, Level};
use crate::board::{Board, FlashError};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    None,
    Receiving,
    ReadingBack,
    Staged,
}

/// Kept in RAM only: after a restart, nothing in the idle slot is taken on trust.
pub struct Staging {
    stage: Stage,
    /// The hash of the manifest, which has passed every check.
    manifest: [u8; 32],
    size: u32,
    received: u32,
    sha256: [u8; 32],
    /// How much has been read back into `hash`.
    read: u32,
    hash: Hash,
}

impl Staging {
    pub const fn new() -> Self {
        Self {
            stage: Stage::None,
            manifest: [0; 32],
            size: 0,
            received: 0,
            sha256: [0; 32],
            read: 0,
            hash: Hash::new(),
        }
    }

    pub fn stage(&self) -> Stage {
        self.stage
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    pub fn received(&self) -> u32 {
        self.received
    }

    /// Whether the image of the manifest with this hash has been received up to `offset`.
    pub fn has_reached(&self, manifest: &[u8; 32], offset: u32) -> bool {
        self.stage != Stage::None && self.manifest == *manifest && self.received == offset
    }

    pub fn forget(&mut self) {
        self.stage = Stage::None;
    }

    pub fn begin(&mut self, manifest: [u8; 32], image: &ImageEntry) {
        let ImageEntry { size, sha256, .. } = *image;
        *self = Self { stage: Stage::Receiving, manifest, size, sha256, ..Self::new() };
    }

    /// Appends a page, of which `len` bytes belong to the image. After a failure nothing is staged.
    pub fn append(
        &mut self,
        board: &mut dyn Board,
        page: &[u8; PAGE as usize],
        len: u32,
    ) -> Result<(), FlashError> {
        let address = board.facts().layout.slot_address(idle_slot(board)) + self.received;
        let erased =
            if self.received.is_multiple_of(SECTOR) { board.erase_sector(address) } else { Ok(()) };
        erased.and_then(|()| board.write_page(address, page)).inspect_err(|_| self.forget())?;
        self.received += len;
        if self.received == self.size {
            self.stage = Stage::ReadingBack;
        }
        Ok(())
    }

    /// Hashes one sector for each poll. It goes on even if the connection has gone.
    pub fn read_back(&mut self, env: &mut Env<'_>) {
        if self.stage != Stage::ReadingBack {
            return;
        }
        env.wake_in(0);
        let is_intact = match self.hash_sector(env.board) {
            Ok(()) if self.read < self.size => return,
            Ok(()) => self.hash.is(&self.sha256),
            Err(FlashError) => false,
        };
        self.stage = if is_intact { Stage::Staged } else { Stage::None };
        if is_intact {
            env.log_text(Level::Info, "an image is staged");
        }
    }

    #[inline(never)]
    fn hash_sector(&mut self, board: &mut dyn Board) -> Result<(), FlashError> {
        let mut bytes = [0; SECTOR as usize];
        board.read(board.facts().layout.slot_address(idle_slot(board)) + self.read, &mut bytes)?;
        self.hash.update(&bytes[..(self.size - self.read).min(SECTOR) as usize]);
        self.read += SECTOR;
        Ok(())
    }
}
