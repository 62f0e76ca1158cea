//! Takes a bundle, or a piece of an image, from a connection as fast as the flash allows.
//!
//! A multipart body needs no boundary search: the bundle starts with its magic number, and its
//! manifest says where it ends.

use spore_protocol::bundle::{Descriptor, HEADER_LEN, ImageEntry, Manifest};
use spore_protocol::bytes::{find, sha256};
use spore_protocol::key::Signed;
use spore_protocol::layout::{PAGE, SECTOR};

use super::error::UpdateError;
use super::hash::Hash;
use super::manifest;
use super::slots::Slots;
use super::staging::Stage;
use crate::base::Env;
use crate::base::firmware::idle_slot;
use crate::board::{FlashError, Socket};

const NO_IMAGE: ImageEntry = ImageEntry { offset: 0, size: 0, sha256: [0; 32] };
/// The bundle must start within this many bytes of a multipart body.
const PREAMBLE_LIMIT: usize = 2048;

/// What a request's body holds.
#[derive(Clone, Copy)]
pub enum Content {
    Bundle,
    BundleInForm,
    /// A bundle's header, and then bytes of the idle slot's image from this offset on.
    Piece {
        offset: u32,
    },
}

#[derive(Debug, PartialEq, Eq)]
pub enum UploadProgress {
    /// Nothing can be done until the network or the flash moves.
    Waiting,
    Advanced,
    /// Nothing is written until the header has been checked and [`Upload::accept_signature`] called.
    NeedsSignatureCheck,
    PieceStored,
    /// The whole bundle's image is staged, and should be activated.
    BundleStaged,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum UploadPhase {
    Preamble,
    Header,
    Signature,
    Images,
}

pub struct Upload {
    phase: UploadPhase,
    is_whole_bundle: bool,
    /// Bytes of the body that are not consumed yet.
    unread: u32,
    /// Where in the image a piece starts.
    offset: u32,
    /// Where in the bundle the next byte belongs.
    position: u32,
    image: ImageEntry,
    /// The running slot's image, where a whole bundle has a second one.
    spare_image: ImageEntry,
    spare_hash: Hash,
}

impl Upload {
    pub const fn new() -> Self {
        Self {
            phase: UploadPhase::Preamble,
            is_whole_bundle: false,
            unread: 0,
            offset: 0,
            position: 0,
            image: NO_IMAGE,
            spare_image: NO_IMAGE,
            spare_hash: Hash::new(),
        }
    }

    pub fn check_length(env: &Env<'_>, length: u32) -> Result<(), UpdateError> {
        // Two images, and the framing around them. LLVM 22 cannot compile `2 * size + 8192` for Xtensa.
        if length.div_ceil(2) > env.board.facts().layout.slot_size + SECTOR {
            return Err(UpdateError::LargerThanBothSlots);
        }
        Ok(())
    }

    /// Starts on a body of `length` bytes.
    pub fn begin(&mut self, content: Content, length: u32) {
        let (phase, offset) = match content {
            Content::Bundle => (UploadPhase::Header, None),
            Content::BundleInForm => (UploadPhase::Preamble, None),
            Content::Piece { offset } => (UploadPhase::Header, Some(offset)),
        };
        *self = Self {
            phase,
            is_whole_bundle: offset.is_none(),
            unread: length,
            offset: offset.unwrap_or(0),
            ..Self::new()
        };
    }

    pub fn unread(&self) -> u32 {
        self.unread
    }

    pub fn accept_signature(&mut self) {
        if self.phase == UploadPhase::Signature {
            self.phase = UploadPhase::Images;
        }
    }

    /// Does at most a sector's worth of work. `header` is where the bundle's header is kept from
    /// one call to the next.
    pub fn advance(
        &mut self,
        env: &mut Env<'_>,
        slots: &mut Slots,
        socket: Socket,
        header: &mut Signed,
    ) -> Result<UploadProgress, UpdateError> {
        let readable = (env.board.tcp_state(socket).readable as u32).min(self.unread);
        match self.phase {
            UploadPhase::Preamble => self.skip_preamble(env, socket, readable),
            UploadPhase::Header if self.unread < HEADER_LEN as u32 => Err(UpdateError::TooShort),
            UploadPhase::Header if readable < HEADER_LEN as u32 => Ok(UploadProgress::Waiting),
            UploadPhase::Header => {
                env.board.tcp_peek(socket, header);
                self.consume(env, socket, HEADER_LEN as u32);
                self.read_manifest(env, slots, header)
            }
            UploadPhase::Signature => Ok(UploadProgress::NeedsSignatureCheck),
            UploadPhase::Images => self.take_images(env, slots, socket, readable, header),
        }
    }

    fn consume(&mut self, env: &mut Env<'_>, socket: Socket, count: u32) {
        env.board.tcp_consume(socket, count as usize);
        self.unread -= count;
        self.position += count;
    }

    #[inline(never)]
    fn skip_preamble(
        &mut self,
        env: &mut Env<'_>,
        socket: Socket,
        readable: u32,
    ) -> Result<UploadProgress, UpdateError> {
        let mut buffer = [0; PREAMBLE_LIMIT];
        let len = env.board.tcp_peek(socket, &mut buffer).min(readable as usize);
        match find(&buffer[..len], b"\r\n\r\nSPOREB") {
            Some(at) => {
                self.consume(env, socket, at as u32 + 4);
                self.phase = UploadPhase::Header;
                Ok(UploadProgress::Advanced)
            }
            None if len < PREAMBLE_LIMIT && readable < self.unread => Ok(UploadProgress::Waiting),
            None => Err(UpdateError::NotABundle),
        }
    }

    #[inline(never)]
    fn read_manifest(
        &mut self,
        env: &mut Env<'_>,
        slots: &Slots,
        header: &Signed,
    ) -> Result<UploadProgress, UpdateError> {
        let bytes = manifest::bytes_of(header);
        let manifest = Manifest::parse(bytes).map_err(UpdateError::BadManifest)?;
        manifest::check_suits(env.board, &manifest)?;

        let slot = idle_slot(env.board);
        let (image, spare) = (*manifest.image(slot), *manifest.image(slot.other()));
        if self.is_whole_bundle && self.unread < manifest.bundle_len() - HEADER_LEN as u32 {
            return Err(UpdateError::Truncated);
        } else if self.offset > 0 && !slots.staging.has_reached(&sha256(&[bytes]), self.offset) {
            return Err(UpdateError::WrongOffset);
        } else if !self.is_whole_bundle && self.unread > image.size - self.offset {
            return Err(UpdateError::PastTheEnd);
        }
        self.image = image;
        if self.is_whole_bundle {
            self.position = HEADER_LEN as u32;
            self.spare_image = if spare == image { NO_IMAGE } else { spare };
        } else {
            self.position = image.offset + self.offset;
        }
        // A later piece repeats a manifest whose signature was checked with the first.
        if env.is_locked() && self.offset == 0 {
            self.phase = UploadPhase::Signature;
            return Ok(UploadProgress::NeedsSignatureCheck);
        }
        self.phase = UploadPhase::Images;
        Ok(UploadProgress::Advanced)
    }

    /// Writes the idle slot's image, page by page, and checks the other one in passing.
    #[inline(never)]
    fn take_images(
        &mut self,
        env: &mut Env<'_>,
        slots: &mut Slots,
        socket: Socket,
        mut readable: u32,
        header: &Signed,
    ) -> Result<UploadProgress, UpdateError> {
        let mut progress = UploadProgress::Waiting;
        for _ in 0..SECTOR / PAGE {
            let position = self.position;
            let left_of = |entry: &ImageEntry| {
                position.checked_sub(entry.offset).map_or(0, |done| entry.size.saturating_sub(done))
            };
            let (ours, spare) = (left_of(&self.image), left_of(&self.spare_image));
            let starts = [self.image.offset, self.spare_image.offset].into_iter();
            let gap =
                starts.filter_map(|start| start.checked_sub(position)).filter(|&gap| gap > 0).min();
            let wanted = [ours, spare, gap.unwrap_or(self.unread)].into_iter().find(|&len| len > 0);
            let wanted = wanted.unwrap_or(0).min(PAGE);
            // A piece may end in part of a page, which has to come again.
            if self.unread == 0 || wanted > self.unread {
                return self.finish(slots);
            } else if wanted > readable || !env.board.ready() {
                break;
            }

            let mut page = [0xFF; PAGE as usize];
            env.board.tcp_peek(socket, &mut page[..wanted as usize]);
            if ours > 0 {
                self.write_page(env, slots, &page, wanted, header)?;
            } else if spare > 0 {
                self.check_spare(slots, &page[..wanted as usize], spare)?;
            }
            self.consume(env, socket, wanted);
            readable -= wanted;
            progress = UploadProgress::Advanced;
        }
        Ok(progress)
    }

    fn write_page(
        &self,
        env: &mut Env<'_>,
        slots: &mut Slots,
        page: &[u8; PAGE as usize],
        len: u32,
        header: &Signed,
    ) -> Result<(), UpdateError> {
        // A rollback or an activation may have been accepted since this upload began.
        slots.check_not_switching()?;
        let offset = self.position - self.image.offset;
        if offset == 0 {
            let bytes = manifest::bytes_of(header);
            let promised = Manifest::parse(bytes).ok().map(|manifest| manifest.identity);
            let found =
                Descriptor::of_image(page).filter(|found| found.runs_in(idle_slot(env.board)));
            if page[0] != 0xEA || found.map(|found| found.identity) != promised {
                return Err(UpdateError::WrongImage);
            }
            slots.give_up_idle_slot(env).map_err(|FlashError| UpdateError::ImageNotWritten)?;
            slots.staging.begin(sha256(&[bytes]), &self.image);
        }
        if slots.staging.stage() != Stage::Receiving || slots.staging.received() != offset {
            return Err(UpdateError::Corrupt);
        }
        slots
            .staging
            .append(env.board, page, len)
            .map_err(|FlashError| UpdateError::ImageNotWritten)
    }

    /// The other slot's image is not needed here, but a damaged bundle should fail on every node alike.
    fn check_spare(
        &mut self,
        slots: &mut Slots,
        bytes: &[u8],
        left: u32,
    ) -> Result<(), UpdateError> {
        self.spare_hash.update(bytes);
        if left as usize > bytes.len() || self.spare_hash.is(&self.spare_image.sha256) {
            return Ok(());
        }
        if self.position > self.image.offset {
            slots.staging.forget();
        }
        Err(UpdateError::Corrupt)
    }

    fn finish(&self, slots: &Slots) -> Result<UploadProgress, UpdateError> {
        let is_complete = self.position >= self.image.offset + self.image.size;
        match slots.staging.stage() {
            Stage::ReadingBack => Ok(UploadProgress::Waiting),
            Stage::Staged if self.is_whole_bundle && is_complete => {
                Ok(UploadProgress::BundleStaged)
            }
            stage if self.is_whole_bundle || (is_complete && stage != Stage::Staged) => {
                Err(UpdateError::Corrupt)
            }
            _ => Ok(UploadProgress::PieceStored),
        }
    }
}
