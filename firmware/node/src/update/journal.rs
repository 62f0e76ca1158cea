//! The boot journal: a whole record to a flash page, appended through two sectors in turn.
//!
//! The intact record with the highest sequence number counts, so a power cut leaves the old state
//! or the new. The previous firmware reads what its successor wrote: the format can only grow.

use spore_protocol::bytes::{Sink, Source, checksum};
use spore_protocol::layout::{PAGE, SECTOR};

use crate::board::{Board, FlashError, Slot};

/// The last byte is the format's version.
const MAGIC: [u8; 6] = *b"SPJRN\x01";
/// Bytes that follow the known fields are zero, and are ignored.
const BODY_LEN: usize = 28;
const PAGES_PER_SECTOR: u32 = SECTOR / PAGE;
const PAGES: u32 = 2 * PAGES_PER_SECTOR;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrialState {
    None,
    /// The next boot of the slot is expected, and is on trial.
    Armed,
    /// The slot has booted on trial. To find this at boot means that the run ended unasked.
    Running,
    /// The slot is given up, and the next boot should be of the other.
    Leaving,
}

/// What the other slot holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Idle {
    Empty,
    Previous,
    Rejected,
}

/// Why an image was last given up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    None,
    Crashed,
    Hung,
    NoNetwork,
    DidNotStart,
    Requested,
    /// Older firmware reads this as `Crashed`.
    LowMemory,
}

impl Reason {
    pub fn name(self) -> &'static str {
        ["", "crashed", "hung", "no_network", "did_not_start", "requested", "low_memory"]
            [self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Record {
    pub boots: u32,
    /// The slot that the rest is about.
    pub slot: Slot,
    pub trial: TrialState,
    pub idle: Idle,
    pub reason: Reason,
    /// Power cuts during this trial, or attempts to leave the slot.
    pub attempts: u8,
    /// Whether the previous image was on Wi-Fi, so that this one must get there too.
    pub needs_wifi: bool,
}

pub struct Journal {
    record: Record,
    sequence: u32,
    /// Where the latest record is, counted through both sectors.
    page: u32,
}

impl Journal {
    pub const fn new() -> Self {
        let record = Record {
            boots: 0,
            slot: Slot::A,
            trial: TrialState::None,
            idle: Idle::Empty,
            reason: Reason::None,
            attempts: 0,
            needs_wifi: false,
        };
        Self { record, sequence: 0, page: 0 }
    }

    pub fn record(&self) -> Record {
        self.record
    }

    /// Goes by a record that the flash did not take.
    pub fn assume(&mut self, record: Record) {
        self.record = record;
    }

    pub fn load(&mut self, board: &mut dyn Board) {
        self.record.slot = board.facts().running_slot;
        self.page = PAGES - 1;
        for page in 0..PAGES {
            if let Some((sequence, record)) = read(board, page)
                && sequence > self.sequence
            {
                *self = Self { record, sequence, page };
            }
        }
    }

    /// After a failure the journal in RAM is as it was.
    #[inline(never)]
    pub fn write(&mut self, board: &mut dyn Board, record: Record) -> Result<(), FlashError> {
        if record == self.record {
            return Ok(());
        }
        let (mut page, mut bytes) = (self.page, [0; PAGE as usize]);
        // Steps over pages that a power cut has left half written.
        loop {
            page = (page + 1) % PAGES;
            if page.is_multiple_of(PAGES_PER_SECTOR) {
                board.erase_sector(address(board, page))?;
                break;
            }
            board.read(address(board, page), &mut bytes)?;
            if bytes.iter().all(|&byte| byte == 0xFF) {
                break;
            }
        }
        // Counted even if the write fails, since it may have left a record all the same.
        self.sequence += 1;
        board.write_page(address(board, page), &encode(self.sequence, &record))?;
        if read(board, page) != Some((self.sequence, record)) {
            return Err(FlashError);
        }
        self.record = record;
        self.page = page;
        Ok(())
    }
}

fn address(board: &dyn Board, page: u32) -> u32 {
    let sectors = board.facts().layout.journal_sectors();
    sectors[(page / PAGES_PER_SECTOR) as usize & 1] + page % PAGES_PER_SECTOR * PAGE
}

fn encode(sequence: u32, record: &Record) -> [u8; PAGE as usize] {
    let Record { boots, slot, trial, idle, reason, attempts, needs_wifi } = *record;
    let fields = [slot as u8, trial as u8, idle as u8, reason as u8, attempts, needs_wifi.into()];
    let (mut body, mut page) = ([0; BODY_LEN], [0xFF; PAGE as usize]);
    Sink::new(&mut body).bytes(&MAGIC).u32(sequence).u32(boots).bytes(&fields);
    Sink::new(&mut page).bytes(&body).bytes(&checksum(&body));
    page
}

#[inline(never)]
fn read(board: &mut dyn Board, page: u32) -> Option<(u32, Record)> {
    let mut bytes = [0; BODY_LEN + 4];
    board.read(address(board, page), &mut bytes).ok()?;
    let (body, sum) = bytes.split_at(BODY_LEN);
    let mut source = Source(body);
    if source.array()? != MAGIC || checksum(body) != sum {
        return None;
    }
    let (sequence, boots) = (source.u32().filter(|&number| number < u32::MAX)?, source.u32()?);
    let [slot, trial, idle, reason, attempts, needs_wifi] = source.array()?;
    use Reason::{Crashed, DidNotStart, Hung, LowMemory, NoNetwork, Requested};
    let reasons = [Reason::None, Crashed, Hung, NoNetwork, DidNotStart, Requested, LowMemory];
    let trials = [TrialState::None, TrialState::Armed, TrialState::Running, TrialState::Leaving];
    let record = Record {
        boots,
        slot: *[Slot::A, Slot::B].get(usize::from(slot))?,
        trial: *trials.get(usize::from(trial))?,
        idle: *[Idle::Empty, Idle::Previous, Idle::Rejected].get(usize::from(idle))?,
        // A later firmware may know more reasons.
        reason: reasons.get(usize::from(reason)).copied().unwrap_or(Crashed),
        attempts,
        needs_wifi: needs_wifi != 0,
    };
    Some((sequence, record))
}
