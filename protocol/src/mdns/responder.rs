//! Claims a name, defends it, gives it up, and decides when each answer is sent.
//!
//! Section numbers refer to RFC 6762. Times are milliseconds.

use core::fmt::Write;
use core::net::{Ipv4Addr, SocketAddrV4};

use super::compare::{self, Overheard};
use super::query::Query;
use super::write::{self, Lifetime};
use super::{ANNOUNCED, Advert, ENUMERATION, GROUP, SHARED};

/// The longest hostname that the settings allow.
const MAX_HOSTNAME: usize = 32;
const PROBES: u8 = 3;
const PROBE_INTERVAL: u32 = 250;
const ANNOUNCEMENTS: u8 = 2;
/// The least time between two multicasts of one record (section 6).
const REPEAT_INTERVAL: u32 = 1000;
/// How long the loser of a tie-break leaves the winner to finish probing (section 8.2).
const TIE_BREAK_PAUSE: u32 = 1000;
/// After this many conflicts in a row, each further attempt waits for `SLOW_PAUSE` (section 8.1).
const QUICK_ATTEMPTS: u8 = 15;
const SLOW_PAUSE: u32 = 5000;
/// Numbers above this are picked at random, so that a fleet with one name does not queue for each.
const LAST_COUNTED_NUMBER: u16 = 9;

/// A hostname, with room for a dash and a number.
pub type Label = heapless::String<{ MAX_HOSTNAME + "-65535".len() }>;

/// What the responder needs to know at each call.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub now: u64,
    pub ip: Ipv4Addr,
    /// The HTTP port.
    pub port: u16,
    /// Fresh random bits, which keep nodes from acting in step.
    pub random: u32,
}

impl Moment {
    fn after(&self, delay: u32) -> u64 {
        self.now + u64::from(delay)
    }

    fn advert<'a>(&self, hostname: &'a str) -> Advert<'a> {
        Advert { hostname, ip: self.ip, port: self.port }
    }
}

/// A datagram to send, which is at the start of the caller's buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet {
    pub len: usize,
    pub to: SocketAddrV4,
    /// This is the first announcement of a name that stands in for the hostname, which was taken.
    pub announces_substitute: bool,
}

impl Packet {
    fn multicast(len: usize) -> Self {
        Self { len, to: GROUP, announces_substitute: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
enum ClaimState {
    Off = 0,
    Probing,
    Announcing,
    Settled,
}

/// The mDNS state of one node.
#[derive(Debug)]
pub struct Responder {
    /// A copy of the setting, because a goodbye needs the old name after the setting has changed.
    hostname: heapless::String<MAX_HOSTNAME, u8>,
    /// What follows the hostname and a dash in the advertised name. Zero means nothing does.
    number: u16,
    /// Whether caches may hold records under the advertised name.
    announced: bool,
    phase: ClaimState,
    /// How many probes or announcements this phase has sent.
    sent: u8,
    /// When the next probe or announcement is due.
    step_at: u64,
    /// Conflicts since a name was last claimed.
    conflicts: u8,
    /// The records that wait to be multicast at `answer_at`.
    waiting: u8,
    answer_at: u64,
    /// Who asked for them, or the unspecified address if several hosts did.
    asker: Ipv4Addr,
    /// The records that must not be multicast again before `repeat_at`.
    recent: u8,
    repeat_at: u64,
}

impl Default for Responder {
    fn default() -> Self {
        Self::new()
    }
}

impl Responder {
    /// All zeros. It says nothing until [`start`](Self::start).
    pub const fn new() -> Self {
        Self {
            hostname: heapless::String::new(),
            number: 0,
            announced: false,
            phase: ClaimState::Off,
            sent: 0,
            step_at: 0,
            conflicts: 0,
            waiting: 0,
            answer_at: 0,
            asker: Ipv4Addr::UNSPECIFIED,
            recent: 0,
            repeat_at: 0,
        }
    }

    /// The hostname that it was last started with.
    pub fn hostname(&self) -> &str {
        &self.hostname
    }

    /// The name that it has claimed or is probing for, without `.local`.
    #[inline(never)]
    pub fn name(&self) -> Label {
        let mut name = Label::new();
        // A label has room for the longest hostname and the largest number.
        let _ = name.write_str(&self.hostname);
        if self.number != 0 {
            let _ = write!(name, "-{}", u32::from(self.number));
        }
        name
    }

    /// Begins to claim a name, after a change of address or of hostname. If the hostname has
    /// changed, returns the goodbye for the old one.
    ///
    /// A hostname that is empty or longer than 32 bytes stops the responder.
    pub fn start(&mut self, hostname: &str, at: &Moment, out: &mut [u8]) -> Option<Packet> {
        let mut goodbye = None;
        if hostname != self.hostname() {
            goodbye = self.goodbye(Lifetime::Goodbye, at, out);
            self.hostname.clear();
            let _ = self.hostname.push_str(hostname);
            self.number = 0;
            self.conflicts = 0;
        }
        if self.hostname.is_empty() {
            self.stop();
        } else {
            self.probe_after(at.random % PROBE_INTERVAL, at);
        }
        goodbye
    }

    /// Falls silent, for a node that has lost its address.
    pub fn stop(&mut self) {
        self.phase = ClaimState::Off;
        self.waiting = 0;
    }

    /// When [`poll`](Self::poll) next has something to send.
    #[inline]
    pub fn due_at(&self) -> Option<u64> {
        let stepping = matches!(self.phase, ClaimState::Probing | ClaimState::Announcing);
        match (stepping, self.waiting != 0) {
            (false, false) => None,
            (false, true) => Some(self.answer_at),
            (true, false) => Some(self.step_at),
            (true, true) => Some(self.step_at.min(self.answer_at)),
        }
    }

    /// Writes one probe, announcement or delayed answer, if one is due.
    pub fn poll(&mut self, at: &Moment, out: &mut [u8]) -> Option<Packet> {
        if at.now < self.due_at()? {
            return None;
        }
        if self.phase == ClaimState::Settled || at.now < self.step_at {
            return self.multicast(self.waiting, at, out);
        }
        if self.phase == ClaimState::Probing {
            if self.sent < PROBES {
                self.sent += 1;
                self.step_at = at.after(PROBE_INTERVAL);
                // Where programs share port 5353, a unicast reply may reach the wrong one
                // (section 15.1). So only the first probe asks for one.
                let len = write::probe(&at.advert(&self.name()), self.sent == 1, out)?;
                return Some(Packet::multicast(len));
            }
            self.phase = ClaimState::Announcing;
            self.sent = 0;
            self.conflicts = 0;
        }
        self.sent += 1;
        self.step_at = at.after(REPEAT_INTERVAL);
        if self.sent == ANNOUNCEMENTS {
            self.phase = ClaimState::Settled;
        }
        let announces_substitute = !self.announced && self.number != 0;
        self.announced = true;
        Some(Packet { announces_substitute, ..self.multicast(ANNOUNCED, at, out)? })
    }

    /// Takes in a datagram from port 5353, and writes what must be sent at once.
    pub fn receive(
        &mut self,
        message: &[u8],
        from: SocketAddrV4,
        at: &Moment,
        out: &mut [u8],
    ) -> Option<Packet> {
        if self.phase == ClaimState::Off {
            return None;
        }
        let name = self.name();
        let advert = at.advert(&name);
        // The node hears its own multicasts, and is no rival to itself.
        let from_other_responder = from.port() == GROUP.port() && *from.ip() != at.ip;
        let Some(query) = Query::read(message, &advert) else {
            let heard = compare::response(message, &advert).filter(|_| from_other_responder)?;
            return self.overhear(&heard, at, out);
        };
        if self.phase != ClaimState::Probing {
            return self.answer(&query, from, &advert, at, out);
        }
        if from_other_responder && compare::loses_tie_break(&query.rest, query.proposals, &advert) {
            self.probe_after(TIE_BREAK_PAUSE, at);
        }
        None
    }

    fn answer(
        &mut self,
        query: &Query<'_>,
        from: SocketAddrV4,
        advert: &Advert<'_>,
        at: &Moment,
        out: &mut [u8],
    ) -> Option<Packet> {
        // A long list of known answers goes on in datagrams that have no question (section 7.2).
        if *from.ip() == self.asker {
            self.waiting &= !query.known;
        }
        let answers = query.asked & !query.known;
        if answers == 0 {
            return None;
        }
        let is_probe = query.proposals != 0;
        let delay = if is_probe {
            0
        } else if query.continues {
            400 + at.random % 101
        } else if answers & SHARED != 0 {
            // Every node answers this question, and they must not all send at once (section 6).
            20 + at.random % 101
        } else {
            0
        };
        if from.port() != GROUP.port() || (delay == 0 && !query.wants_multicast) {
            let (len, to) = query.reply(answers, from, advert, out)?;
            return Some(Packet { len, to, announces_substitute: false });
        }

        let mut send_at = at.after(delay);
        if answers & self.recent != 0 && !is_probe {
            send_at = send_at.max(self.repeat_at);
        }
        if send_at == at.now {
            return self.multicast(answers, at, out);
        }
        // One multicast serves all who ask meanwhile, even those who would take a unicast. Only a
        // further record can put it off, so that a stream of questions cannot do so for ever.
        if self.waiting == 0 {
            self.asker = *from.ip();
            self.answer_at = send_at;
        } else if answers & !self.waiting != 0 {
            self.answer_at = self.answer_at.max(send_at);
        }
        if *from.ip() != self.asker {
            self.asker = Ipv4Addr::UNSPECIFIED;
        }
        self.waiting |= answers;
        None
    }

    fn overhear(&mut self, heard: &Overheard, at: &Moment, out: &mut [u8]) -> Option<Packet> {
        if self.phase == ClaimState::Probing {
            // What arrives before the first probe may be stale (section 8.1).
            if !heard.uses_name || self.sent == 0 {
                return None;
            }
            let goodbye = self.goodbye(Lifetime::Yielded, at, out);
            self.number = match self.number {
                0 => 2,
                1..LAST_COUNTED_NUMBER => self.number + 1,
                _ => ((at.random >> 16) as u16).max(LAST_COUNTED_NUMBER + 1),
            };
            self.probe_after_conflict(at);
            return goodbye;
        }
        if heard.contradicts {
            // Probing again shows whether the other host still wants the name (section 9).
            self.probe_after_conflict(at);
            return None;
        }
        // Another node has given the answer already (section 7.4).
        self.waiting &= !heard.repeated;
        // A node that gives way says goodbye to records that equal this one's (section 6.6).
        match heard.expiring & !ENUMERATION {
            0 => None,
            records => self.multicast(records, at, out),
        }
    }

    fn probe_after_conflict(&mut self, at: &Moment) {
        self.conflicts = self.conflicts.saturating_add(1);
        let pause = if self.conflicts < QUICK_ATTEMPTS { 0 } else { SLOW_PAUSE };
        self.probe_after(pause + at.random % PROBE_INTERVAL, at);
    }

    fn probe_after(&mut self, delay: u32, at: &Moment) {
        self.phase = ClaimState::Probing;
        self.sent = 0;
        self.step_at = at.after(delay);
        self.waiting = 0;
    }

    /// Takes back the advertised name, if it was ever announced (section 10.1).
    fn goodbye(&mut self, lifetime: Lifetime<'_>, at: &Moment, out: &mut [u8]) -> Option<Packet> {
        if !core::mem::take(&mut self.announced) {
            return None;
        }
        write::response(&at.advert(&self.name()), ANNOUNCED, lifetime, out).map(Packet::multicast)
    }

    #[inline(never)]
    fn multicast(&mut self, records: u8, at: &Moment, out: &mut [u8]) -> Option<Packet> {
        if at.now >= self.repeat_at {
            self.recent = 0;
        }
        self.recent |= records;
        self.repeat_at = at.after(REPEAT_INTERVAL);
        self.waiting &= !records;
        write::response(&at.advert(&self.name()), records, Lifetime::Normal, out)
            .map(Packet::multicast)
    }
}
