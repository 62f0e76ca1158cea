//! The state that all parts share, together with the board, for the length of one call.

use core::fmt;

use spore_protocol::config::settings::LOG_LEVEL;
use spore_protocol::config::{Setting, Store};

use super::clock::{BootTime, Clock};
use super::events::{self, EventError, Origin};
use super::health::{Dropped, Health};
use super::log::{Level, Log};
use super::settings::{SaveError, Settings};
use super::tasks::Tasks;
use crate::board::{Board, Ports, Slot};

pub struct Base {
    pub clock: Clock,
    pub log: Log,
    pub health: Health,
    pub settings: Settings,
    pub events: events::Queue,
    pub tasks: Tasks,
    /// The ports in use, which differ from the configured ones where many nodes share an address.
    ports: Ports,
    has_restarted: bool,
    pub boot_time: BootTime,
}

impl Base {
    pub const fn new() -> Self {
        Self {
            clock: Clock::new(),
            log: Log::new(),
            health: Health::new(),
            settings: Settings::new(),
            events: events::Queue::new(),
            tasks: Tasks::new(),
            ports: Ports { udp: 0, http: 0 },
            has_restarted: false,
            boot_time: BootTime::UNKNOWN,
        }
    }

    /// Whether the board has been told to restart. The engine then does no more work.
    pub fn has_restarted(&self) -> bool {
        self.has_restarted
    }
}

pub struct Env<'a> {
    pub board: &'a mut dyn Board,
    pub base: &'a mut Base,
    pub app_labels: &'a [(&'a str, &'a str)],
}

/// Time.
impl Env<'_> {
    /// Milliseconds since boot.
    pub fn now(&self) -> u64 {
        self.base.clock.now()
    }

    #[inline(never)]
    pub fn after(&self, milliseconds: u32) -> u64 {
        self.now() + u64::from(milliseconds)
    }

    /// The low half of the clock. It saves RAM where a time is only ever passed to [`Self::since`].
    pub fn stamp(&self) -> u32 {
        self.now() as u32
    }

    pub fn since(&self, stamp: u32) -> u32 {
        self.stamp().wrapping_sub(stamp)
    }

    /// Asks the board to poll again by then.
    #[inline(never)]
    pub fn wake_at(&mut self, time: u64) {
        self.base.clock.wake_at(time);
    }

    #[inline(never)]
    pub fn wake_in(&mut self, milliseconds: u32) {
        self.wake_at(self.after(milliseconds));
    }

    /// Whether `time` has come. If not, the board is asked to poll again by then.
    #[inline(never)]
    pub fn reached(&mut self, time: u64) -> bool {
        if time > self.now() {
            self.wake_at(time);
        }
        time <= self.now()
    }
}

/// Reporting.
impl Env<'_> {
    #[inline(never)]
    pub fn log(&mut self, level: Level, message: fmt::Arguments<'_>) {
        let now = self.now();
        self.base.log.write(self.board, now, level, message);
    }

    /// Logs a fixed line, in less code than [`Self::log`] takes at each call.
    #[inline(never)]
    pub fn log_text(&mut self, level: Level, message: &str) {
        self.log(level, format_args!("{message}"));
    }

    pub fn count_drop(&mut self, what: Dropped) {
        self.base.health.count_drops(what, 1);
    }

    /// Queues an event for this node's subscribers and watchers.
    #[inline(never)]
    pub fn fire(&mut self, origin: Origin, name: &str, payload: &str) -> Result<(), EventError> {
        let result = self.base.events.push(origin, name, payload);
        match result {
            Ok(()) => self.wake_in(0),
            Err(EventError::QueueFull) => self.count_drop(Dropped::Event),
            Err(_) => {}
        }
        result
    }
}

/// Settings.
impl Env<'_> {
    pub fn store(&self) -> &Store {
        self.base.settings.store()
    }

    pub fn setting(&self, setting: &Setting) -> &[u8] {
        self.store().bytes(setting)
    }

    pub fn number(&self, setting: &Setting) -> u32 {
        self.store().number(setting)
    }

    pub fn hostname(&self) -> &str {
        self.base.settings.hostname().as_str()
    }

    pub fn is_locked(&self) -> bool {
        self.base.settings.is_locked()
    }

    /// Saves the changes to the store, or discards them if that fails.
    #[inline(never)]
    pub fn save_settings(&mut self) -> Result<(), SaveError> {
        let now = self.now();
        let result = self.base.settings.save(self.board, now);
        match result {
            Ok(()) => self.base.log.set_level(self.base.settings.store().bytes(&LOG_LEVEL)),
            Err(_) => self.load_settings(),
        }
        result
    }

    /// Reads the settings from flash, which discards unsaved changes.
    #[inline(never)]
    pub fn load_settings(&mut self) {
        if self.base.settings.load(self.board).is_err() {
            // Running on defaults would also mean running unlocked.
            self.log_text(Level::Error, "cannot read the config; restarting");
            self.restart_now(self.board.facts().running_slot);
        }
        self.base.log.set_level(self.base.settings.store().bytes(&LOG_LEVEL));
    }
}

/// The board.
impl Env<'_> {
    /// The same environment for a shorter time, to be put in a struct.
    pub fn reborrow(&mut self) -> Env<'_> {
        Env { board: self.board, base: self.base, app_labels: self.app_labels }
    }

    /// Opens the sockets on the configured ports.
    pub fn listen(&mut self) {
        self.base.ports = self.board.listen(self.base.settings.ports());
    }

    pub fn ports(&self) -> Ports {
        self.base.ports
    }

    pub fn restart_now(&mut self, slot: Slot) {
        self.base.has_restarted = true;
        self.board.restart(slot);
    }
}
