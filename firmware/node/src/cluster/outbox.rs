//! Events for the cluster: those that wait their turn, and those kept in case a peer missed them.

use core::net::SocketAddrV4;

use spore_protocol::bytes::{Sink, Source};
use spore_protocol::datagram::{Body, CLASSIC_LIMIT, Datagram, Envelope, write_event};
use spore_protocol::json::strip_origin;

use super::wire::{self, Wire, hears_classic};
use crate::base::capacity::{EVENT_PAYLOAD, OUTBOX};
use crate::base::events::{EventError, check_name};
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

impl Stored<'_> {
    fn write<'a>(&self, out: &'a mut [u8]) -> Option<&'a [u8]> {
        write_event(self.name, self.payload, out)
    }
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

    /// Queues an event for the peers.
    #[inline(never)]
    pub fn push(&mut self, env: &mut Env<'_>, name: &str, payload: &str) -> Result<(), EventError> {
        check_name(name)?;
        let mut copy = [0; CLASSIC_LIMIT];
        let copy = copy.get_mut(..payload.len()).ok_or(EventError::TooLargeToBroadcast)?;
        Sink::new(copy).text(payload);
        let len = strip_origin(copy);
        let payload = core::str::from_utf8(&copy[..len]).unwrap_or_default();
        check_size(name, payload)?;

        let now = env.now();
        let waiting = self.sent..self.events.count();
        if !self.rate.allows(now, waiting.len() as u32 + 1) {
            let has_same_name =
                |index: &usize| self.get(*index).is_some_and(|old| old.name == name);
            if let Some(index) = waiting.into_iter().rfind(has_same_name) {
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
    pub fn flush(&mut self, env: &mut Env<'_>, wire: &mut Wire) {
        while self.sent < self.events.count() && env.reached(self.rate.ready_at()) {
            if env.board.udp_is_crowded() {
                return env.wake_in(1);
            }
            self.rate.take(env.now());
            self.sent += 1;
            self.last_event = self.last_event.wrapping_add(1);
            self.tails_left = TAIL.len();
            self.tail_at = env.after(TAIL[0]);
            self.send(env, wire, None, self.last_event);
        }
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
        to: Option<SocketAddrV4>,
        number: u32,
    ) -> Option<()> {
        let mut plain = [0; CLASSIC_LIMIT];
        let index = number.wrapping_sub(self.oldest_event()) as usize;
        let mut packed = [0; CLASSIC_LIMIT];
        let mut packed = Sink::new(&mut packed);
        for index in (index..self.sent).take(EVENTS_PER_REPAIR) {
            let (stored, before) = (self.get(index)?, packed.written().len());
            let Datagram::Event(event) = Datagram::parse(stored.write(&mut plain)?)? else { break };
            if event.pack(&mut packed).overflowed() {
                packed.rewind(before);
                break;
            }
        }
        let mut packed = Source(packed.written());
        let event = Envelope::unpack(&mut packed)?;
        let plain = self.get(index)?.write(&mut plain)?;
        if to.is_none() && wire.broadcast_tagged(env, plain, number) {
            return Some(());
        }
        let body = Body::Event { number, is_oldest: index == 0, event, later: packed.0 };
        wire.send_native(env, to, body, None);
        // With no room for the tag, classic nodes need a copy of their own.
        if to.is_none() && hears_classic(env) {
            wire::send(env, None, plain);
        }
        Some(())
    }
}

#[inline(never)]
fn check_size(name: &str, payload: &str) -> Result<(), EventError> {
    let fits = write_event(name, payload, &mut [0; CLASSIC_LIMIT]).is_some();
    fits.then_some(()).ok_or(EventError::TooLargeToBroadcast)
}

const _: () = assert!(CLASSIC_LIMIT <= EVENT_PAYLOAD, "peers must be able to fire what is sent");
