//! Events for the cluster: those that wait their turn, and those kept in case a peer missed them.

use spore_protocol::bytes::{Sink, Source};
use spore_protocol::datagram::{
    Body, CLASSIC_LIMIT, Datagram, Envelope, split_address, write_event,
};
use spore_protocol::entity::SET_EVENT;
use spore_protocol::json::{Value, strip_origin};

use super::addressee::bare_name_for;
use super::member::Member;
use super::members::Members;
use super::pool::Pool;
use super::wire::{self, Wire, hears_classic};
use crate::base::capacity::{EVENT_PAYLOAD, OUTBOX};
use crate::base::events::EventError;
use crate::base::{Dropped, Env, Rate, Records};

/// After the last event of a burst, extra heartbeats at these intervals reveal its loss.
const TAIL: [u32; 3] = [100, 300, 900];
/// A new peer may ask for events of this age. It is below the default time to demotion, so no peer
/// can have fired them and forgotten us since.
pub const RECENT: u64 = 8000;
/// What a peer fires in one go.
const EVENTS_PER_REPAIR: usize = 16;

pub struct Outbox {
    /// Each is a time, a name after its length, and a payload. The sent ones come first.
    events: Records<[u8; OUTBOX]>,
    sent: usize,
    last_event: u32,
    /// 40 a second: classic nodes can crash at 100.
    rate: Rate<25, 64>,
    tails_left: usize,
    tail_at: u64,
}

struct Stored<'a> {
    queued_at: u64,
    name: &'a str,
    payload: &'a str,
}

impl Outbox {
    pub const fn new() -> Self {
        let events = Records::new();
        Self { events, sent: 0, last_event: 0, rate: Rate::new(), tails_left: 0, tail_at: 0 }
    }

    pub fn last_event(&self) -> u32 {
        self.last_event
    }

    /// The number of the oldest event that can be sent again.
    pub fn oldest_event(&self) -> u32 {
        self.last_event.wrapping_add(1).wrapping_sub(self.sent as u32)
    }

    /// The first event that is younger than `span` and its age, or else the next event.
    pub fn recent_event(&self, now: u64, span: u64) -> (u32, u32) {
        let ages = (0..self.sent).map_while(|index| self.get(index));
        let mut ages = ages.map(|event| now - event.queued_at).zip(0..);
        let (age, index) = ages.find(|(age, _)| *age < span).unwrap_or((0, self.sent as u32));
        (self.oldest_event().wrapping_add(index), age as u32)
    }

    #[inline(never)]
    fn get(&self, index: usize) -> Option<Stored<'_>> {
        let mut record = Source(self.events.iter().nth(index)?);
        let (queued_at, name) = (u64::from_le_bytes(record.array()?), record.text()?);
        Some(Stored { queued_at, name, payload: core::str::from_utf8(record.0).ok()? })
    }

    /// Queues an event for the peers. Its name has been checked, and may have an address.
    #[inline(never)]
    pub fn push(&mut self, env: &mut Env<'_>, name: &str, payload: &str) -> Result<(), EventError> {
        let mut copy = [0; CLASSIC_LIMIT];
        let copy = copy.get_mut(..payload.len()).ok_or(EventError::TooLargeToBroadcast)?;
        Sink::new(copy).text(payload);
        let len = strip_origin(copy);
        let payload = core::str::from_utf8(&copy[..len]).unwrap_or_default();
        check_size(name, payload)?;

        let now = env.now();
        let waiting = self.sent..self.events.count();
        if !self.rate.allows(now, waiting.len() as u32 + 1) {
            let is_outdated = |old: Stored<'_>| {
                old.name == name && entity(name, old.payload) == entity(name, payload)
            };
            if let Some(index) =
                waiting.into_iter().rfind(|&at| self.get(at).is_some_and(is_outdated))
            {
                self.events.remove(index);
                env.count_drop(Dropped::EventCollapsed);
            }
        }
        let head = now.to_le_bytes();
        while !self.events.push(&[&head, &[name.len() as u8], name.as_bytes(), payload.as_bytes()])
        {
            if self.sent == 0 {
                env.count_drop(Dropped::Event);
                return Err(EventError::QueueFull);
            }
            self.events.remove(0);
            self.sent -= 1;
        }
        env.wake_in(0);
        Ok(())
    }

    /// Sends the waiting events that the rate and the board allow.
    pub fn flush(&mut self, env: &mut Env<'_>, wire: &mut Wire, members: &Members, pool: &Pool) {
        while self.sent < self.events.count() && env.reached(self.rate.ready_at()) {
            if env.board.udp_is_crowded() {
                return env.wake_in(1);
            }
            self.rate.take(env.now());
            self.sent += 1;
            self.last_event = self.last_event.wrapping_add(1);
            self.tails_left = TAIL.len();
            self.tail_at = env.after(TAIL[0]);
            if self.serve_older_members(env, wire, members, pool) {
                // They all learn of the event from a heartbeat, and ask for it.
                self.tails_left += 1;
                self.tail_at = env.now();
            } else {
                self.send(env, wire, None, pool, self.last_event);
            }
        }
    }

    /// Sends the latest event to the classic members that it is addressed to. Returns whether it is
    /// also for a native member that reads no addresses: a broadcast would make that one skip it.
    #[inline(never)]
    fn serve_older_members(
        &self,
        env: &mut Env<'_>,
        wire: &mut Wire,
        members: &Members,
        pool: &Pool,
    ) -> bool {
        let Some(event) = self.get(self.sent - 1) else { return false };
        let (mut plain, mut must_be_asked_for) = ([0; CLASSIC_LIMIT], false);
        for member in members.iter() {
            let Some(name) = bare_name_for(member, pool, event.name) else { continue };
            if member.is_native() {
                must_be_asked_for = true;
            } else if member.is_active()
                && hears_classic(env)
                && let Some(plain) = write_event(name, event.payload, &mut plain)
                // The tag keeps a native node that is only taken for a classic one from firing it twice.
                && !wire.send_tagged(env, Some(member.address), plain, self.last_event)
            {
                wire::send(env, Some(member.address), plain);
            }
        }
        must_be_asked_for
    }

    /// Whether one of the extra heartbeats that follow a burst is due.
    pub fn take_due_heartbeat(&mut self, env: &mut Env<'_>) -> bool {
        if self.tails_left == 0 || !env.reached(self.tail_at) {
            return false;
        }
        self.tails_left -= 1;
        self.tail_at = env.after(TAIL.get(TAIL.len() - self.tails_left).copied().unwrap_or(0));
        true
    }

    /// Sends an event that has a number to all, or again to one with as many later ones as fit.
    /// `None` if it is no longer kept.
    #[inline(never)]
    pub fn send(
        &self,
        env: &mut Env<'_>,
        wire: &mut Wire,
        to: Option<&Member>,
        pool: &Pool,
        number: u32,
    ) -> Option<()> {
        let mut plain = [0; CLASSIC_LIMIT];
        let index = number.wrapping_sub(self.oldest_event()) as usize;
        let mut packed = [0; CLASSIC_LIMIT];
        let mut packed = Sink::new(&mut packed);
        for index in (index..self.sent).take(EVENTS_PER_REPAIR) {
            let (stored, before) = (self.get(index)?, packed.written().len());
            let bare = to.and_then(|member| bare_name_for(member, pool, stored.name));
            let plain = write_event(bare.unwrap_or(stored.name), stored.payload, &mut plain)?;
            let Datagram::Event(event) = Datagram::parse(plain)? else { break };
            if event.pack(&mut packed).overflowed() {
                packed.rewind(before);
                break;
            }
        }
        let mut packed = Source(packed.written());
        let event = Envelope::unpack(&mut packed)?;
        let stored = self.get(index)?;
        let plain = write_event(stored.name, stored.payload, &mut plain)?;
        // Classic nodes would fire an event whatever its name.
        let is_for_all = to.is_none() && split_address(stored.name).is_none();
        if is_for_all && wire.send_tagged(env, None, plain, number) {
            return Some(());
        }
        let body = Body::Event { number, is_oldest: index == 0, event, later: packed.0 };
        wire.send_native(env, to.map(|member| member.address), body, None);
        // With no room for the tag, classic nodes need a copy of their own.
        if is_for_all && hears_classic(env) {
            wire::send(env, None, plain);
        }
        Some(())
    }
}

/// Which entity an event commands. The commands of all entities share one event name.
#[inline(never)]
fn entity<'a>(name: &str, payload: &'a str) -> Option<&'a str> {
    let json = name.starts_with(SET_EVENT).then_some(payload)?;
    Some(Value::parse(json.as_bytes())?.get("name")?.raw())
}

#[inline(never)]
fn check_size(name: &str, payload: &str) -> Result<(), EventError> {
    let fits = write_event(name, payload, &mut [0; CLASSIC_LIMIT]).is_some();
    fits.then_some(()).ok_or(EventError::TooLargeToBroadcast)
}

const _: () = assert!(CLASSIC_LIMIT <= EVENT_PAYLOAD, "peers must be able to fire what is sent");
