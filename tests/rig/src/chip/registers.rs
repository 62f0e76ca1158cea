//! The words of the peripheral buses. Each keeps what is written to it, and a device may add to
//! that.

use std::ops::{Index, IndexMut, Range};

pub const DPORT: u32 = 0x3FF0_0000;
pub const MAC: u32 = 0x3FF2_0000;
pub const APB: u32 = 0x6000_0000;
pub const BANK_SIZE: u32 = 0x10000;
const BANK_WORDS: usize = BANK_SIZE as usize / 4;
/// The board's crystal, in whose cycles some registers count.
pub const CRYSTAL_MHZ: u32 = 26;

pub fn is_register(address: u32) -> bool {
    matches!(address & !(BANK_SIZE - 1), DPORT | MAC | APB)
}

/// Indexed by address.
pub struct Registers(Box<[u32; 3 * BANK_WORDS]>);

impl Registers {
    pub fn new() -> Self {
        Self(Box::new([0; 3 * BANK_WORDS]))
    }

    pub fn clear(&mut self, addresses: Range<u32>) {
        self.0[index(addresses.start)..][..addresses.len() / 4].fill(0);
    }

    /// Some words from `address` on, as they lie in memory.
    pub fn bytes<const LEN: usize>(&self, address: u32) -> [u8; LEN] {
        let mut bytes = [0; LEN];
        for (to, word) in bytes.as_chunks_mut().0.iter_mut().zip(&self.0[index(address)..]) {
            *to = word.to_le_bytes();
        }
        bytes
    }

    pub fn set_bytes(&mut self, address: u32, bytes: &[u8]) {
        for (word, from) in self.0[index(address)..].iter_mut().zip(bytes.as_chunks().0) {
            *word = u32::from_le_bytes(*from);
        }
    }
}

#[inline]
fn index(address: u32) -> usize {
    let bank = usize::from(address >= MAC) + usize::from(address >= APB);
    bank * BANK_WORDS + (address % BANK_SIZE / 4) as usize
}

impl Index<u32> for Registers {
    type Output = u32;

    #[inline]
    fn index(&self, address: u32) -> &u32 {
        &self.0[index(address)]
    }
}

impl IndexMut<u32> for Registers {
    #[inline]
    fn index_mut(&mut self, address: u32) -> &mut u32 {
        &mut self.0[index(address)]
    }
}
