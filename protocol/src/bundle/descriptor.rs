use super::Identity;
use crate::layout::Slot;

const MAGIC: [u8; 4] = *b"SPOR";
const FORMAT: u8 = 1;
const BROKEN: u8 = 1;
const READS_SEED: u8 = 2;

/// What an image says about itself, so that a node can name whatever a slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Descriptor<'a> {
    pub identity: Identity<'a>,
    /// Tells a desktop node, which cannot execute the image, to crash when it boots it.
    pub broken: bool,
    /// Its first boot can finish a conversion from classic firmware.
    #[doc(hidden)]
    pub reads_seed: bool,
    slots: u8,
}

impl<'a> Descriptor<'a> {
    /// Where it lies in a V2 image: at the start of the flash segment.
    pub const OFFSET: usize = 16;
    pub const LEN: usize = 128;

    /// Describes an image whose addresses are right for each of `slots`.
    pub fn new(identity: Identity<'a>, slots: &[Slot]) -> Self {
        let slots = slots.iter().fold(0, |mask, slot| mask | 1 << slot.index());
        Self { identity, broken: false, reads_seed: false, slots }
    }

    pub fn parse(bytes: &'a [u8; 128]) -> Option<Self> {
        if bytes[..4] != MAGIC || bytes[4] != FORMAT {
            return None;
        }
        let identity = Identity::read(&bytes[8..])?;
        let (broken, reads_seed) = (bytes[5] & BROKEN != 0, bytes[5] & READS_SEED != 0);
        Some(Self { identity, broken, reads_seed, slots: bytes[6] })
    }

    /// Finds the descriptor in a whole V2 image.
    pub fn of_image(image: &'a [u8]) -> Option<Self> {
        Self::parse(image.get(Self::OFFSET..)?.first_chunk()?)
    }

    pub const fn runs_in(&self, slot: Slot) -> bool {
        self.slots & 1 << slot.index() != 0
    }

    /// Parses back only if the identity [is valid](Identity::is_valid).
    pub fn to_bytes(&self) -> [u8; 128] {
        let mut bytes = [0; 128];
        bytes[..4].copy_from_slice(&MAGIC);
        bytes[4] = FORMAT;
        bytes[5] = (u8::from(self.broken) * BROKEN) | (u8::from(self.reads_seed) * READS_SEED);
        bytes[6] = self.slots;
        bytes[8..8 + Identity::LEN].copy_from_slice(&self.identity.to_bytes());
        bytes
    }
}
