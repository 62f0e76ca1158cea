//! Which lines of flash the cache holds, and in which of its slots. Its shape is a guess: two ways
//! of 32-byte lines.

use crate::base::{bit, field};

pub const LINE: u32 = 32;
pub const SLOTS: usize = SETS * WAYS;
/// How much of the flash the CPU sees at a time.
pub const WINDOW: u32 = 0x10_0000;
const SETS: usize = 512;
const WAYS: usize = 2;

/// The cache's control register.
#[derive(Clone, Copy)]
pub struct Control(pub u32);

impl Control {
    #[inline]
    pub fn is_enabled(self) -> bool {
        self.0 & bit(8) != 0
    }

    /// Where in the flash an address of the window lies.
    pub fn flash_address(self, address: u32) -> u32 {
        let megabyte = 2 * field(self.0, 16, 3) + field(self.0, 25, 1);
        megabyte * WINDOW + address % WINDOW
    }

    #[inline]
    fn set_of(self, line: u32) -> usize {
        let is_32_kb = self.0 & bit(26) != 0;
        (line / LINE) as usize & if is_32_kb { SETS - 1 } else { SETS / 2 - 1 }
    }
}

#[derive(Clone, Copy, Default)]
struct Set {
    /// Zero while empty.
    lines: [u32; WAYS],
    last_used: bool,
}

pub struct Cache([Set; SETS]);

impl Cache {
    pub fn empty() -> Self {
        Self([Set::default(); SETS])
    }

    /// The slot that holds the line.
    #[inline]
    pub fn find(&mut self, line: u32, control: Control) -> Option<usize> {
        let index = control.set_of(line);
        let set = &mut self.0[index];
        if !set.lines.contains(&line) {
            return None;
        }
        set.last_used = set.lines[1] == line;
        Some(index * WAYS + usize::from(set.last_used))
    }

    /// Gives the line the slot of its set that was used longest ago.
    pub fn admit(&mut self, line: u32, control: Control) -> usize {
        let index = control.set_of(line);
        let set = &mut self.0[index];
        set.last_used ^= true;
        set.lines[usize::from(set.last_used)] = line;
        index * WAYS + usize::from(set.last_used)
    }
}
