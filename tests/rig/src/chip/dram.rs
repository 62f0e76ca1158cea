//! The 96 KB of data memory.

use crate::base::random::Random;
use crate::base::{Env, Halt, Hex};

pub const START: u32 = 0x3FFE_8000;
pub const SIZE: u32 = 0x18000;

pub struct Dram(Box<[u8; SIZE as usize]>);

impl Dram {
    pub fn new() -> Self {
        Self(Box::new([0; SIZE as usize]))
    }

    pub fn scramble(&mut self, random: &mut Random) {
        random.fill(&mut *self.0);
    }

    /// Nothing unless the address is aligned and in DRAM.
    #[inline]
    pub fn load<const BYTES: usize>(&self, address: u32) -> Option<u32> {
        let mut word = [0; 4];
        word[..BYTES].copy_from_slice(&self.0[offset::<BYTES>(address)?..][..BYTES]);
        Some(u32::from_le_bytes(word))
    }

    /// Returns whether the address is aligned and in DRAM.
    #[inline]
    pub fn store<const BYTES: usize>(&mut self, address: u32, value: u32) -> bool {
        let Some(offset) = offset::<BYTES>(address) else { return false };
        self.0[offset..][..BYTES].copy_from_slice(&value.to_le_bytes()[..BYTES]);
        true
    }

    /// For the radio's DMA. Nothing, after a complaint, unless the range lies in DRAM.
    pub fn lend(
        &mut self,
        address: u32,
        len: usize,
        env: &mut Env,
    ) -> Result<Option<&mut [u8]>, Halt> {
        let bytes = self
            .0
            .get_mut(address.wrapping_sub(START) as usize..)
            .and_then(|rest| rest.get_mut(..len));
        if bytes.is_none() {
            env.misbehaved(format_args!(
                "the radio was pointed at {len} bytes at {}, outside DRAM",
                Hex(address)
            ))?;
        }
        Ok(bytes)
    }
}

#[inline]
fn offset<const BYTES: usize>(address: u32) -> Option<usize> {
    let offset = address.wrapping_sub(START) as usize;
    (offset <= SIZE as usize - BYTES && offset.is_multiple_of(BYTES)).then_some(offset)
}
