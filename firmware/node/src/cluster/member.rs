//! What is kept about one member.

use core::net::{Ipv4Addr, SocketAddrV4};

use super::pool::Handle;
use crate::base::Hostname;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Active,
    Inactive,
    Dead,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Inactive => "inactive",
            Self::Dead => "dead",
        }
    }
}

/// A member's yes-or-no facts. They share a byte, since each byte of a member costs the chip 64.
#[derive(Clone, Copy)]
pub enum Flag {
    Native = 1,
    OnTrial = 2,
    NeedsPoll = 4,
    /// The stored profile is the one that the member has now.
    CurrentProfile = 8,
    CurrentLabels = 16,
}

/// The rest of that byte counts how often a demoted native member has given its name in the
/// classic way.
const CLASSIC_ANSWER: u8 = 32;

/// Times are stamps: the low half of the clock.
pub struct Member {
    pub hostname: Hostname,
    /// Its cluster socket.
    pub address: SocketAddrV4,
    pub http_port: u16,
    pub status: Status,
    flags: u8,
    pub heard_at: u32,
    pub latency: u16,
    pub chip_id: u32,
    /// Zeros if it is not known.
    pub mac: [u8; 6],
    pub free_heap: u32,
    /// Its uptime less ours, in 40 bits (34 years): any more would pad every member.
    uptime_lead: [u8; 5],
    pub profile: Handle,
    pub labels: Handle,
    pub routes: Handle,
    /// Zero while its details are not current.
    pub details_tag: u16,
    pub session: u32,
    pub counter: u32,
    /// When its session and address were last established.
    pub admitted_at: u32,
    /// When it was last probed or asked for events.
    pub asked_at: u32,
    pub probes: u8,
    pub next_event: u32,
    /// How many of its events from `next_event` on are known to exist.
    pub missing_events: u16,
    pub repair_requests: u8,
}

impl Member {
    pub fn new(address: SocketAddrV4, hostname: Hostname, now: u32) -> Self {
        Self {
            hostname,
            address,
            http_port: 0,
            status: Status::Active,
            flags: 0,
            heard_at: now,
            latency: 0,
            chip_id: 0,
            mac: [0; 6],
            free_heap: 0,
            uptime_lead: [0; 5],
            profile: Handle::NONE,
            labels: Handle::NONE,
            routes: Handle::NONE,
            details_tag: 0,
            session: 0,
            counter: 0,
            admitted_at: now,
            asked_at: now,
            probes: 0,
            next_event: 0,
            missing_events: 0,
            repair_requests: 0,
        }
    }

    pub fn ip(&self) -> Ipv4Addr {
        *self.address.ip()
    }

    pub fn mac(&self) -> Option<[u8; 6]> {
        (self.mac != [0; 6]).then_some(self.mac)
    }

    pub fn has(&self, flag: Flag) -> bool {
        self.flags & flag as u8 != 0
    }

    pub fn set(&mut self, flag: Flag, value: bool) {
        self.flags = if value { self.flags | flag as u8 } else { self.flags & !(flag as u8) };
    }

    pub fn is_active(&self) -> bool {
        self.status == Status::Active
    }

    pub fn is_native(&self) -> bool {
        self.has(Flag::Native)
    }

    pub fn is_incomplete(&self) -> bool {
        !(self.has(Flag::CurrentProfile) && self.has(Flag::CurrentLabels))
    }

    /// The stored profile stays, so that its routes need not be fetched again if it is unchanged.
    pub fn outdate_details(&mut self) {
        self.set(Flag::CurrentProfile, false);
        self.set(Flag::CurrentLabels, false);
        self.details_tag = 0;
    }

    /// Returns how many there have been since it was last heard, up to 7.
    pub fn count_classic_answer(&mut self) -> u8 {
        self.flags = self.flags.checked_add(CLASSIC_ANSWER).unwrap_or(self.flags);
        self.flags / CLASSIC_ANSWER
    }

    pub fn note_heard(&mut self, now: u32) {
        self.heard_at = now;
        self.probes = 0;
        self.flags %= CLASSIC_ANSWER;
    }

    pub fn uptime(&self, now: u64) -> u64 {
        let lead = self.uptime_lead.iter().fold(0, |lead, part| lead << 8 | u64::from(*part));
        now.wrapping_add(lead) & ((1 << 40) - 1)
    }

    pub fn set_uptime(&mut self, uptime: u64, now: u64) {
        let [_, _, _, lead @ ..] = uptime.wrapping_sub(now).to_be_bytes();
        self.uptime_lead = lead;
    }

    /// Returns whether the change is worth an event: free heap wobbles all the time.
    pub fn set_free_heap(&mut self, free_heap: u32) -> bool {
        core::mem::replace(&mut self.free_heap, free_heap).abs_diff(free_heap) >= 1024
    }
}
