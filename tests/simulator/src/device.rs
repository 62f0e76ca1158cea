//! One board through all its boots.

use std::collections::VecDeque;
use std::net::Ipv4Addr;

use spore_node::board::{Layout, ResetReason, Slot};
use spore_node::{App, Node};
use spore_protocol::config::Store;

use crate::board::Board;
use crate::probe::Probe;
use crate::{Heard, NorFlash, Random, SECOND, firmware};

const BOOT_TIME: u64 = 300;
const WATCHDOG: u64 = 3 * SECOND;
/// How long the power stays away after a planned cut.
const OUTAGE: u64 = 2 * SECOND;
const LOG_LINES: usize = 200;

enum Life {
    Off,
    Starting { at: u64, reason: ResetReason },
    Running { node: Box<Node>, since: u64 },
}

pub struct Device {
    /// A change to this or to the MAC takes effect at the next boot.
    pub chip_id: u32,
    pub mac: [u8; 6],
    /// The address that the router gives it. A change takes effect at once.
    pub lease: Ipv4Addr,
    /// Nodes hear each other only within one partition. The operator reaches them all.
    pub partition: u8,
    /// What the node's clock reads as it boots.
    pub clock_at_boot: u64,
    /// The events of all its boots.
    pub heard: Vec<Heard>,
    pub boots: u32,
    pub power_cuts: u32,
    pub(crate) board: Board,
    /// The last lines, with the world's time.
    pub(crate) log: VecDeque<(u64, String)>,
    life: Life,
    version: String,
    random: Random,
}

impl Device {
    /// As it leaves the serial flasher, and switched off.
    pub(crate) fn new(index: usize, config: &Store, mut random: Random) -> Self {
        let (layout, mut flash) = (&Layout::ONE_MB, NorFlash::new(random.fork()));
        let factory = firmware::bundle(firmware::FACTORY);
        flash.program(layout.slot_address(Slot::A), factory.image(Slot::A));
        flash.program(layout.config_sectors()[0], &config.to_record());
        let [high, low] = (index as u16 + 1).to_be_bytes();
        let chip_id = u32::from_be_bytes([0, 0x51, high, low]);
        let mac = [0x5C, 0xCF, 0x7F, 0x51, high, low];
        Self {
            chip_id,
            mac,
            lease: Ipv4Addr::from_bits(0x0A00_0002 + index as u32),
            partition: 0,
            clock_at_boot: 0,
            heard: Vec::new(),
            boots: 0,
            power_cuts: 0,
            board: Board::new(chip_id, mac, flash, ResetReason::PowerOn, random.fork()),
            log: VecDeque::new(),
            life: Life::Off,
            version: firmware::FACTORY.to_owned(),
            random,
        }
    }

    pub fn flash(&mut self) -> &mut NorFlash {
        &mut self.board.flash
    }

    /// Until the next boot.
    pub fn set_free_heap(&mut self, bytes: u32) {
        self.board.free_heap = bytes;
    }

    /// Of the image that it last booted.
    pub fn version(&self) -> &str {
        &self.version
    }

    pub fn is_running(&self) -> bool {
        matches!(self.life, Life::Running { .. })
    }

    pub fn is_joined(&self) -> bool {
        self.board.radio.station.is_some()
    }

    /// The name and password of its access point, while that is open.
    pub fn access_point(&self) -> Option<(&[u8], &[u8])> {
        self.board.radio.access_point.as_ref().map(|(ssid, password)| (&ssid[..], &password[..]))
    }

    pub fn has_logged(&self, text: &str) -> bool {
        self.log.iter().any(|(_, line)| line.contains(text))
    }

    /// The payloads of the events of one name, oldest first.
    pub fn payloads(&self, name: &str) -> Vec<&str> {
        let events = self.heard.iter().filter(|event| event.name == name);
        events.map(|event| event.payload.as_str()).collect()
    }

    pub(crate) fn stop(&mut self) {
        self.replace_board(ResetReason::PowerOn);
        self.life = Life::Off;
    }

    /// Returns when it will boot.
    pub(crate) fn start(&mut self, at: u64, reason: ResetReason) -> u64 {
        self.stop();
        self.life = Life::Starting { at: at + BOOT_TIME, reason };
        at + BOOT_TIME
    }

    /// Lets the engine work, and returns when to do so again.
    pub(crate) fn step(&mut self, now: u64) -> Option<u64> {
        let due = match &mut self.life {
            Life::Off => return None,
            &mut Life::Starting { at, .. } if now < at => return Some(at),
            &mut Life::Starting { reason, .. } => {
                self.boot(now, reason);
                now
            }
            Life::Running { node, since } => {
                let age = now - *since;
                match self.version.as_str() {
                    firmware::CRASHES => return Some(self.start(now, ResetReason::Crash)),
                    firmware::CRASHES_LATE if age >= 30 * SECOND => {
                        return Some(self.start(now, ResetReason::Crash));
                    }
                    firmware::HANGS if age >= 5 * SECOND => {
                        return Some(self.start(now + WATCHDOG, ResetReason::Watchdog));
                    }
                    _ => {}
                }
                let mut probe = Probe { now, heard: &mut self.heard };
                let clock = self.clock_at_boot + age;
                let due = node.poll(&mut self.board, &mut App::new().service(&mut probe), clock);
                now + due.saturating_sub(clock)
            }
        };
        for line in self.board.log.drain(..) {
            if self.log.len() == LOG_LINES {
                self.log.pop_front();
            }
            self.log.push_back((now, line));
        }
        Some(due)
    }

    /// Carries out a restart or a power cut that the last step ended in. Returns when it boots.
    pub(crate) fn restart_if_due(&mut self, now: u64) -> Option<u64> {
        let slot = self.board.restart_into.take();
        slot.inspect(|&slot| self.board.flash.switch_slot(slot));
        if !self.board.flash.has_power() {
            self.power_cuts += 1;
            self.log.push_back((now, "(power cut)".to_owned()));
            return Some(self.start(now + OUTAGE, ResetReason::PowerOn));
        }
        slot.map(|_| self.start(now, ResetReason::Restart))
    }

    fn boot(&mut self, now: u64, reason: ResetReason) {
        self.replace_board(reason);
        self.version = firmware::boot_version(&self.board.flash);
        self.boots += 1;
        let mut node = Box::new(Node::new());
        node.boot(&mut self.board);
        self.life = Life::Running { node, since: now };
    }

    fn replace_board(&mut self, reason: ResetReason) {
        let mut flash = self.board.flash.clone();
        flash.restore_power();
        self.board = Board::new(self.chip_id, self.mac, flash, reason, self.random.fork());
    }
}
