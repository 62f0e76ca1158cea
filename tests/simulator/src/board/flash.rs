//! NOR flash that can lose its power in mid-operation.

use std::collections::BTreeMap;
use std::rc::Rc;

use spore_node::board::{Flash, FlashError, Layout, Slot};
use spore_protocol::layout::{PAGE, SECTOR};

use super::Board;
use crate::Random;

const ERASED: Sector = Sector { bytes: [0xFF; SECTOR as usize], used_pages: 0, erasures: 0 };

/// What becomes of the operation during which the power fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tear {
    NotBegun,
    /// It got through the first bytes only.
    Halfway,
    /// Each bit has changed or not, by chance.
    Scrambled,
    /// It ended, but the engine never hears of that.
    Finished,
}

impl Tear {
    pub const ALL: [Self; 4] = [Self::NotBegun, Self::Halfway, Self::Scrambled, Self::Finished];
}

#[derive(Clone, Copy, Debug)]
pub struct PowerCut {
    /// How many erasures, writes and slot switches succeed first.
    pub after: u32,
    pub tear: Tear,
}

#[derive(Clone)]
struct Sector {
    bytes: [u8; SECTOR as usize],
    /// A bit for each page that may not be written before the next erasure.
    used_pages: u16,
    erasures: u32,
}

/// A 1 MB chip, and the bootloader's choice of slot.
#[derive(Clone)]
pub struct NorFlash {
    sectors: BTreeMap<u32, Rc<Sector>>,
    boot_slot: Slot,
    operations: u32,
    cut: Option<PowerCut>,
    has_power: bool,
    random: Random,
    /// Makes every erasure and write fail, as on a worn chip.
    pub refuses_changes: bool,
}

impl NorFlash {
    pub fn new(random: Random) -> Self {
        Self {
            sectors: BTreeMap::new(),
            boot_slot: Slot::A,
            operations: 0,
            cut: None,
            has_power: true,
            random,
            refuses_changes: false,
        }
    }

    /// Erasures, writes and slot switches so far.
    pub fn operations(&self) -> u32 {
        self.operations
    }

    pub fn erasures(&self, address: u32) -> u32 {
        self.sector(address).erasures
    }

    pub fn plan_cut(&mut self, cut: PowerCut) {
        self.cut = Some(PowerCut { after: self.operations + cut.after, ..cut });
    }

    pub fn has_power(&self) -> bool {
        self.has_power
    }

    pub(crate) fn restore_power(&mut self) {
        self.has_power = true;
    }

    pub fn boot_slot(&self) -> Slot {
        self.boot_slot
    }

    /// The SDK keeps this choice in two sectors with a flag, so it changes wholly or not at all.
    pub fn switch_slot(&mut self, slot: Slot) {
        if slot != self.boot_slot && self.begin_operation() == Tear::Finished {
            self.boot_slot = slot;
        }
    }

    pub fn bytes(&self, address: u32, len: usize) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(len);
        while bytes.len() < len {
            let at = address + bytes.len() as u32;
            let rest = &self.sector(at).bytes[(at % SECTOR) as usize..];
            bytes.extend_from_slice(&rest[..rest.len().min(len - bytes.len())]);
        }
        bytes
    }

    /// Replaces whole sectors, as a serial flasher does.
    pub fn program(&mut self, address: u32, bytes: &[u8]) {
        for (chunk, address) in bytes.chunks(SECTOR as usize).zip((address..).step_by(4096)) {
            let mut sector = ERASED;
            sector.bytes[..chunk.len()].copy_from_slice(chunk);
            sector.used_pages = pages_with_data(&sector.bytes);
            self.sectors.insert(address, Rc::new(sector));
        }
    }

    fn sector(&self, address: u32) -> &Sector {
        assert!(address < Layout::ONE_MB.flash_size, "{address:#x} is beyond the flash");
        self.sectors.get(&(address / SECTOR * SECTOR)).map_or(&ERASED, |sector| sector)
    }

    fn sector_mut(&mut self, address: u32) -> &mut Sector {
        let sector = self.sectors.entry(address / SECTOR * SECTOR);
        Rc::make_mut(sector.or_insert_with(|| Rc::new(ERASED)))
    }

    fn begin_operation(&mut self) -> Tear {
        if !self.has_power {
            return Tear::NotBegun;
        }
        let cut = self.cut.take_if(|cut| cut.after == self.operations);
        self.operations += 1;
        self.has_power = cut.is_none();
        cut.map_or(Tear::Finished, |cut| cut.tear)
    }

    /// Moves the bytes at `address` towards `goal`, as far as the power lasts.
    fn change(&mut self, address: u32, goal: &[u8]) -> Result<(), FlashError> {
        if self.refuses_changes {
            return Err(FlashError);
        }
        let (tear, mut random) = (self.begin_operation(), self.random.fork());
        let sector = self.sector_mut(address);
        let bytes = &mut sector.bytes[(address % SECTOR) as usize..][..goal.len()];
        match tear {
            Tear::NotBegun => return Err(FlashError),
            Tear::Halfway => {
                // Mostly short, since records lie at the start of their pages.
                let limit = 1 + random.index(goal.len());
                let len = random.index(limit);
                bytes[..len].copy_from_slice(&goal[..len]);
            }
            Tear::Scrambled => bytes.iter_mut().zip(goal).for_each(|(byte, goal)| {
                *byte ^= (*byte ^ goal) & random.bits() as u8;
            }),
            Tear::Finished => bytes.copy_from_slice(goal),
        }
        if goal.len() == SECTOR as usize {
            sector.erasures += 1;
            sector.used_pages = pages_with_data(&sector.bytes);
        } else if tear == Tear::Finished {
            sector.used_pages |= page_bit(address);
        } else {
            sector.used_pages |= pages_with_data(&sector.bytes);
        }
        if self.has_power { Ok(()) } else { Err(FlashError) }
    }

    fn check_is_writable(&self, address: u32) {
        let layout = &Layout::ONE_MB;
        let idle = layout.slot_address(self.boot_slot.other());
        let records = [layout.config_sectors(), layout.journal_sectors()];
        assert!(
            (idle..idle + layout.slot_size).contains(&address)
                || records.as_flattened().contains(&(address / SECTOR * SECTOR)),
            "{address:#x} is not in the idle slot, the config or the journal"
        );
    }
}

fn page_bit(address: u32) -> u16 {
    1 << (address % SECTOR / PAGE)
}

fn pages_with_data(sector: &[u8]) -> u16 {
    let pages = sector.chunks(PAGE as usize).rev();
    pages.fold(0, |bits, page| bits << 1 | u16::from(page != &ERASED.bytes[..page.len()]))
}

impl Flash for Board {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        assert!(address.is_multiple_of(4) && bytes.len().is_multiple_of(4), "an unaligned read");
        bytes.copy_from_slice(&self.flash.bytes(address, bytes.len()));
        Ok(())
    }

    fn write_page(&mut self, address: u32, page: &[u8; 256]) -> Result<(), FlashError> {
        assert!(address.is_multiple_of(PAGE), "an unaligned write at {address:#x}");
        self.flash.check_is_writable(address);
        let is_used = self.flash.sector(address).used_pages & page_bit(address) != 0;
        assert!(!(is_used && self.flash.has_power), "the page at {address:#x} is written twice");
        self.flash.change(address, page)
    }

    fn erase_sector(&mut self, address: u32) -> Result<(), FlashError> {
        assert!(address.is_multiple_of(SECTOR), "an unaligned erasure at {address:#x}");
        self.flash.check_is_writable(address);
        self.flash.change(address, &ERASED.bytes)
    }
}

#[cfg(test)]
mod tests {
    use spore_node::board::ResetReason;

    use super::*;

    const CONFIG: u32 = Layout::ONE_MB.config_sectors()[0];

    fn board() -> Board {
        Board::new(0, [0; 6], NorFlash::new(Random::new(1)), ResetReason::PowerOn, Random::new(2))
    }

    #[test]
    #[should_panic = "written twice"]
    fn a_page_is_written_once() {
        let mut board = board();
        board.write_page(CONFIG, &[0xFF; 256]).unwrap();
        _ = board.write_page(CONFIG, &[0; 256]);
    }

    #[test]
    #[should_panic = "not in the idle slot"]
    fn the_running_image_is_never_erased() {
        _ = board().erase_sector(Layout::ONE_MB.slot_address(Slot::A));
    }

    #[test]
    fn a_cut_tears_one_write_and_stops_all_that_follows() {
        let mut board = board();
        board.flash.plan_cut(PowerCut { after: 1, tear: Tear::Scrambled });
        let results = [0, 256, 512].map(|at| board.write_page(CONFIG + at, &[0; 256]).is_ok());
        board.flash.switch_slot(Slot::B);

        assert_eq!(results, [true, false, false]);
        let [whole, torn, untouched] = [0, 256, 512].map(|at| board.flash.bytes(CONFIG + at, 256));
        assert!(whole == [0; 256] && untouched == [0xFF; 256]);
        assert!(torn != whole && torn != untouched);
        assert_eq!(board.flash.boot_slot(), Slot::A);
    }
}
