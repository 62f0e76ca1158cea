//! NOR flash in a file, byte for byte as the chip would hold it.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use spore_node::board::{Flash, FlashError, Layout, Slot};
use spore_protocol::layout::{PAGE, SECTOR};

use crate::Error;

const ERASED: u8 = 0xFF;
/// Timers wake late. Crediting this much lateness keeps the modelled speed exact on average.
const TIMER_SLACK: Duration = Duration::from_millis(20);

/// A flash chip that refuses what the real one would corrupt: unaligned access, and a second write
/// to a page between erases.
#[derive(Debug)]
pub struct FlashFile {
    file: File,
    path: PathBuf,
    layout: &'static Layout,
    /// Flips the bits of a nameless file, so that its erased sectors are holes that cost nothing.
    inverted: bool,
    /// Needed beside the contents, since a page of 0xFF bytes also counts as written.
    written: Vec<bool>,
    page_time: Duration,
    busy_until: Instant,
    awaited: bool,
}

impl FlashFile {
    /// Opens and locks the file. A missing or empty one becomes an erased chip.
    pub fn open(path: &Path, layout: &'static Layout) -> Result<Self, Error> {
        let path = path.to_owned();
        let opened =
            File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let file = opened.map_err(|cause| Error::Flash { path: path.clone(), cause })?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Err(Error::FlashInUse { path }),
            // Some network file systems have no locks.
            Ok(()) | Err(TryLockError::Error(_)) => Self::adopt(file, path, layout),
        }
    }

    /// An erased chip in a nameless file, which vanishes however the process ends.
    pub fn temporary(layout: &'static Layout) -> Result<Self, Error> {
        let path = std::env::temp_dir();
        let file = tempfile::tempfile()
            .and_then(|file| file.set_len(layout.flash_size.into()).map(|()| file))
            .map_err(|cause| Error::Flash { path: path.clone(), cause })?;
        Ok(Self { inverted: true, ..Self::adopt(file, path, layout)? })
    }

    fn adopt(file: File, path: PathBuf, layout: &'static Layout) -> Result<Self, Error> {
        let mut flash = Self {
            file,
            path,
            layout,
            inverted: false,
            written: vec![false; (layout.flash_size / PAGE) as usize],
            page_time: Duration::ZERO,
            busy_until: Instant::now(),
            awaited: false,
        };
        match flash.file.metadata().map_err(|cause| flash.error(cause))?.len() {
            0 => flash.program(0, &vec![ERASED; layout.flash_size as usize])?,
            size if size == u64::from(layout.flash_size) => {}
            found => {
                return Err(Error::FlashSize {
                    path: flash.path,
                    found,
                    expected: layout.flash_size,
                });
            }
        }
        Ok(flash)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub fn layout(&self) -> &'static Layout {
        self.layout
    }

    /// Whether neither slot has ever been given an image.
    pub fn is_blank(&mut self) -> bool {
        [Slot::A, Slot::B].into_iter().all(|slot| self.is_erased(self.layout.slot_address(slot)))
    }

    /// Overwrites bytes as a serial flasher would, outside the NOR rules and the speed limit.
    pub fn program(&mut self, address: u32, bytes: &[u8]) -> Result<(), Error> {
        self.store(address, bytes).map_err(|cause| self.error(cause))
    }

    /// The slot that the bootloader tries first.
    pub fn selected_slot(&mut self) -> Slot {
        let mut word = [ERASED; 4];
        match self.read(self.boot_parameters(), &mut word) {
            Ok(()) if word[0] & 0b11 == 1 => Slot::B,
            _ => Slot::A,
        }
    }

    pub fn select_slot(&mut self, slot: Slot) -> Result<(), Error> {
        self.program(self.boot_parameters(), &[0xFC | slot.index() as u8])
    }

    /// The SDK's system parameters start three sectors from the end.
    fn boot_parameters(&self) -> u32 {
        self.layout.flash_size - 3 * SECTOR
    }

    /// Makes [`Flash::ready`] pace writes to this many bytes a second, erasing included. Zero is unlimited.
    pub fn set_speed(&mut self, bytes_per_second: u32) {
        self.page_time =
            Duration::from_secs(PAGE.into()).checked_div(bytes_per_second).unwrap_or_default();
    }

    /// When the flash is ready again, if [`Flash::ready`] has returned false since the last call.
    pub fn take_wake_time(&mut self) -> Option<Instant> {
        std::mem::take(&mut self.awaited).then_some(self.busy_until)
    }

    fn is_erased(&mut self, page_address: u32) -> bool {
        let mut page = [0; PAGE as usize];
        self.read(page_address, &mut page).is_ok() && page == [ERASED; PAGE as usize]
    }

    fn seek(&mut self, address: u32, len: usize) -> io::Result<()> {
        if u64::from(address) + len as u64 > u64::from(self.layout.flash_size) {
            return Err(io::Error::other("the access goes past the end of the flash"));
        }
        self.file.seek(SeekFrom::Start(address.into())).map(drop)
    }

    fn store(&mut self, address: u32, bytes: &[u8]) -> io::Result<()> {
        self.seek(address, bytes.len())?;
        let mut bytes = bytes.to_vec();
        self.translate(&mut bytes);
        self.file.write_all(&bytes)
    }

    fn translate(&self, bytes: &mut [u8]) {
        if self.inverted {
            // Works by words for speed, since debug builds pass whole images through here.
            let (words, rest) = bytes.as_chunks_mut();
            words.iter_mut().for_each(|word| *word = (!u128::from_ne_bytes(*word)).to_ne_bytes());
            rest.iter_mut().for_each(|byte| *byte = !*byte);
        }
    }

    fn error(&self, cause: io::Error) -> Error {
        Error::Flash { path: self.path.clone(), cause }
    }
}

impl Flash for FlashFile {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        if !address.is_multiple_of(4) || !bytes.len().is_multiple_of(4) {
            return Err(FlashError);
        }
        self.seek(address, bytes.len())
            .and_then(|()| self.file.read_exact(bytes))
            .map_err(|_| FlashError)?;
        self.translate(bytes);
        Ok(())
    }

    fn write_page(&mut self, address: u32, page: &[u8; 256]) -> Result<(), FlashError> {
        let index = (address / PAGE) as usize;
        if !address.is_multiple_of(PAGE) || !self.is_erased(address) || self.written[index] {
            return Err(FlashError);
        }
        self.written[index] = true;
        let now = Instant::now();
        self.busy_until =
            self.busy_until.max(now.checked_sub(TIMER_SLACK).unwrap_or(now)) + self.page_time;
        self.store(address, page).map_err(|_| FlashError)
    }

    fn erase_sector(&mut self, address: u32) -> Result<(), FlashError> {
        if !address.is_multiple_of(SECTOR) {
            return Err(FlashError);
        }
        self.store(address, &[ERASED; SECTOR as usize]).map_err(|_| FlashError)?;
        self.written[(address / PAGE) as usize..][..(SECTOR / PAGE) as usize].fill(false);
        Ok(())
    }

    fn ready(&mut self) -> bool {
        let ready = Instant::now() >= self.busy_until;
        self.awaited |= !ready;
        ready
    }
}
