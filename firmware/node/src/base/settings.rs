//! Keeps the config in flash.
//!
//! A change is made to the store in RAM, and then either saved or discarded by loading again. That
//! spares the chip's stack a second copy.

use core::fmt;

use spore_protocol::config::{Invalid, RECORD_LEN, Store, settings as keys};

use super::hostname::Hostname;
use super::rate::Rate;
use crate::board::{Board, FlashError, Ports};

/// Why a setting was not stored. The old value stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SaveError {
    Invalid(Invalid),
    /// Saves are limited, to spare the flash.
    TooOften,
    Flash,
}

impl fmt::Display for SaveError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Invalid(invalid) => return write!(formatter, "the value {invalid}"),
            Self::TooOften => "too many config saves; nothing was changed. Try again in 5 s",
            Self::Flash => "the flash did not take the config; the old settings stand. Try again",
        })
    }
}

impl core::error::Error for SaveError {}

pub struct Settings {
    store: Store,
    // These three are needed too often to be looked up in the store each time.
    hostname: Hostname,
    is_locked: bool,
    admits_classic: bool,
    has_changed: bool,
    /// The index of the sector that the next save goes to.
    spare_sector: usize,
    /// The fingerprint of what is in flash.
    saved: [u8; 4],
    saves: Rate<5000, 60>,
}

impl Settings {
    pub const fn new() -> Self {
        Self {
            store: Store::new(),
            hostname: Hostname::EMPTY,
            is_locked: false,
            admits_classic: false,
            has_changed: false,
            spare_sector: 0,
            saved: [0; 4],
            saves: Rate::new(),
        }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// Follow a change with `Env::save_settings` or `Env::load_settings`.
    pub fn edit(&mut self) -> &mut Store {
        &mut self.store
    }

    pub fn hostname(&self) -> &Hostname {
        &self.hostname
    }

    pub fn is_locked(&self) -> bool {
        self.is_locked
    }

    pub fn admits_classic(&self) -> bool {
        self.admits_classic
    }

    /// As configured. They take effect at boot.
    pub fn ports(&self) -> Ports {
        let port = |setting| self.store.number(setting) as u16;
        Ports { udp: port(&keys::UDP_PORT), http: port(&keys::HTTP_PORT) }
    }

    /// Whether a change has been saved since the last call.
    pub fn take_change(&mut self) -> bool {
        core::mem::take(&mut self.has_changed)
    }

    #[inline(never)]
    pub(super) fn load(&mut self, board: &mut dyn Board) -> Result<(), FlashError> {
        let mut record = [0; RECORD_LEN];
        self.store.clear();
        for (index, address) in board.facts().layout.config_sectors().into_iter().enumerate() {
            board.read(address, &mut record)?;
            if self.store.adopt(&record) {
                self.spare_sector = 1 - index;
            }
        }
        self.saved = self.store.fingerprint();
        self.refresh_copies(board);
        Ok(())
    }

    /// Writes to flash only if the store has changed.
    pub(super) fn save(&mut self, board: &mut dyn Board, now: u64) -> Result<(), SaveError> {
        let fingerprint = self.store.fingerprint();
        if fingerprint == self.saved {
            return Ok(());
        } else if !self.saves.take(now) {
            return Err(SaveError::TooOften);
        }
        self.write_spare_sector(board).map_err(|FlashError| SaveError::Flash)?;
        self.saved = fingerprint;
        self.spare_sector ^= 1;
        self.has_changed = true;
        self.refresh_copies(board);
        Ok(())
    }

    #[inline(never)]
    fn write_spare_sector(&mut self, board: &mut dyn Board) -> Result<(), FlashError> {
        let address = board.facts().layout.config_sectors()[self.spare_sector & 1];
        let mut record = [0; RECORD_LEN];
        self.store.write_record(&mut record);
        board.erase_sector(address)?;
        for (page, address) in record.as_chunks().0.iter().zip((address..).step_by(256)) {
            board.write_page(address, page)?;
        }
        board.read(address, &mut record)?;
        if self.store.adopt(&record) { Ok(()) } else { Err(FlashError) }
    }

    #[inline(never)]
    fn refresh_copies(&mut self, board: &dyn Board) {
        self.hostname = Hostname::new(self.store.bytes(&keys::HOSTNAME));
        if self.hostname.as_str().is_empty() {
            self.hostname = Hostname::from_mac(&board.facts().mac);
        }
        self.is_locked = self.store.lock().is_some();
        self.admits_classic = self.store.number(&keys::ADMIT_CLASSIC) == 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::Fixture;
    use crate::board::{ResetReason, Slot};

    fn rename(fixture: &mut Fixture, name: &str) -> Result<(), SaveError> {
        fixture.base.settings.edit().set(&keys::HOSTNAME, name.as_bytes()).unwrap();
        fixture.env().save_settings()
    }

    #[test]
    fn the_last_save_outlives_a_restart_whichever_sector_has_it() {
        let mut fixture = Fixture::new();
        assert_eq!(fixture.env().hostname(), "esp-5CCF7F010203");
        for name in ["lamp", "porch", "hall"] {
            rename(&mut fixture, name).unwrap();
            fixture.reboot(Slot::A, ResetReason::PowerOn);
            assert_eq!(fixture.env().hostname(), name);
        }
    }

    #[test]
    fn a_change_is_reported_once_and_the_same_value_is_not_written_again() {
        let mut fixture = Fixture::new();
        rename(&mut fixture, "lamp").unwrap();
        assert_eq!([(); 2].map(|()| fixture.base.settings.take_change()), [true, false]);
        let flash = fixture.board.flash.clone();
        rename(&mut fixture, "lamp").unwrap();
        assert!(fixture.board.flash == flash && !fixture.base.settings.take_change());
    }

    #[test]
    fn a_write_that_the_flash_loses_leaves_the_old_settings() {
        let mut fixture = Fixture::new();
        rename(&mut fixture, "lamp").unwrap();
        fixture.base.settings.take_change();
        fixture.board.loses_writes = true;
        assert_eq!(rename(&mut fixture, "porch"), Err(SaveError::Flash));
        assert_eq!(fixture.env().setting(&keys::HOSTNAME), b"lamp");
        assert!(!fixture.base.settings.take_change());
        // The second attempt must not erase the sector that has the only good record.
        assert_eq!(rename(&mut fixture, "hall"), Err(SaveError::Flash));
        fixture.reboot(Slot::A, ResetReason::PowerOn);
        assert_eq!(fixture.env().hostname(), "lamp");
    }

    #[test]
    fn after_sixty_saves_one_is_allowed_every_five_seconds() {
        let mut fixture = Fixture::new();
        (0..60).for_each(|count| rename(&mut fixture, &format!("lamp{count}")).unwrap());
        fixture.at(4999);
        assert_eq!(rename(&mut fixture, "porch"), Err(SaveError::TooOften));
        assert_eq!(fixture.env().setting(&keys::HOSTNAME), b"lamp59");
        fixture.at(5000);
        assert_eq!(rename(&mut fixture, "porch"), Ok(()));
    }
}
