const SECTOR: usize = 4096;
const PAGE: usize = 256;

/// A NOR flash chip: writing only clears bits, and addresses wrap around at its end.
#[derive(Clone, PartialEq, Eq)]
pub struct Flash {
    pub bytes: Vec<u8>,
    written: Vec<bool>,
    /// Pages written twice between erases, which some ESP-01 flash chips corrupt.
    pub rewrites: usize,
    /// The first two bytes of its JEDEC id. A Winbond's, unless a test changes them.
    pub maker_and_type: [u8; 2],
}

impl Flash {
    /// A chip that held something else before, so that a missed erase shows.
    pub fn used(size: usize) -> Self {
        assert!(size.is_power_of_two());
        Self {
            bytes: vec![0x5A; size],
            written: vec![true; size / PAGE],
            rewrites: 0,
            maker_and_type: [0xEF, 0x40],
        }
    }

    /// Whether firmware could write here without erasing first.
    pub fn is_erased(&self, address: u32, length: u32) -> bool {
        let range = address as usize..(address + length) as usize;
        self.bytes[range.clone()].iter().all(|&byte| byte == 0xFF)
            && !self.written[range.start / PAGE..range.end.div_ceil(PAGE)].contains(&true)
    }

    pub fn read(&self, address: u32, length: usize) -> Vec<u8> {
        (0..length).map(|i| self.bytes[(address as usize + i) % self.bytes.len()]).collect()
    }

    pub fn erase_sector(&mut self, sector: usize) {
        let start = sector * SECTOR % self.bytes.len();
        self.bytes[start..][..SECTOR].fill(0xFF);
        self.written[start / PAGE..][..SECTOR / PAGE].fill(false);
    }

    /// `address` is the start of a page.
    pub fn write(&mut self, address: u32, data: &[u8]) {
        for (index, page) in data.chunks(PAGE).enumerate() {
            let start = (address as usize + index * PAGE) % self.bytes.len();
            self.rewrites += usize::from(std::mem::replace(&mut self.written[start / PAGE], true));
            self.bytes[start..].iter_mut().zip(page).for_each(|(cell, byte)| *cell &= byte);
        }
    }

    /// The maker, the memory type, and the size as a power of two.
    pub(super) fn jedec_id(&self) -> Vec<u8> {
        let [maker, kind] = self.maker_and_type;
        vec![maker, kind, self.bytes.len().ilog2() as u8]
    }
}
