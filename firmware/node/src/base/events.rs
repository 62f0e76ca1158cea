//! The local event bus. Events wait in a queue, so no handler is ever re-entered.

use core::fmt;

use spore_protocol::bytes::{Sink, Source};
use spore_protocol::datagram::Envelope;
use spore_protocol::json::strip_origin;

use super::capacity::{EVENT_NAME, EVENT_PAYLOAD, EVENT_QUEUE};
use super::records::Records;

/// Something that happened on this node, or that a peer or client fired on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event<'a> {
    pub name: &'a str,
    /// Usually JSON, and empty if there is none.
    pub payload: &'a str,
    /// Whether it came from another machine by UDP, so that passing it on would echo it.
    #[doc(hidden)]
    pub is_from_peer: bool,
}

/// Why an event was not fired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventError {
    BadName,
    TooLarge,
    TooLargeToBroadcast,
    /// A `cluster/broadcast` whose payload names no event.
    BadBroadcast,
    QueueFull,
    BadAddress,
}

impl EventError {
    pub(crate) fn message(self) -> &'static str {
        match self {
            Self::BadName => "an event's name must be 1 to 64 bytes, without control characters",
            Self::TooLarge => "the payload is over the limit of 896 bytes; nothing was fired",
            Self::TooLargeToBroadcast => {
                "the event does not fit a datagram of 511 bytes; nothing was sent. Shorten it"
            }
            Self::BadBroadcast => "cluster/broadcast needs a payload with 'event' and 'data'",
            Self::BadAddress => "'to' must be a hostname, a MAC, a chip id or a label as KEY=VALUE",
            Self::QueueFull => "too many events are waiting; nothing was fired. Send more slowly",
        }
    }
}

impl fmt::Display for EventError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.message())
    }
}

impl core::error::Error for EventError {}

/// Who fired an event: the node, a peer, or the WebSocket in a connection slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Origin(pub u8);

impl Origin {
    pub const LOCAL: Self = Self(u8::MAX);
    pub const PEER: Self = Self(u8::MAX - 1);
}

/// Holds an event that has been taken from the queue.
pub type Buffer = [u8; 2 + EVENT_NAME + EVENT_PAYLOAD];

/// Each record is an origin, a name after its length, and a payload.
pub struct Queue(Records<[u8; EVENT_QUEUE]>);

impl Queue {
    pub const fn new() -> Self {
        Self(Records::new())
    }

    pub fn is_empty(&self) -> bool {
        self.0.count() == 0
    }

    pub(super) fn push(
        &mut self,
        origin: Origin,
        name: &str,
        payload: &str,
    ) -> Result<(), EventError> {
        check_name(name)?;
        if payload.len() > EVENT_PAYLOAD {
            return Err(EventError::TooLarge);
        }
        let fits =
            self.0.push(&[&[origin.0, name.len() as u8], name.as_bytes(), payload.as_bytes()]);
        if fits { Ok(()) } else { Err(EventError::QueueFull) }
    }

    /// Takes back the event that has just been fired.
    pub fn withdraw_last(&mut self) {
        let last = self.0.count().saturating_sub(1);
        self.0.remove(last);
    }

    /// Moves the oldest event into `buffer`, so that its handlers can fire further ones.
    pub fn pop<'a>(&mut self, buffer: &'a mut Buffer) -> Option<(Origin, Event<'a>)> {
        let len = Sink::new(buffer).bytes(self.0.iter().next()?).written().len();
        self.0.remove(0);
        let name_end = 2 + usize::from(buffer[1]);
        let (head, payload) = buffer.get_mut(..len)?.split_at_mut_checked(name_end)?;
        let len = strip_origin(payload);
        let mut head = Source(head);
        let (origin, name) = (Origin(head.byte()?), head.text()?);
        let payload = core::str::from_utf8(payload.get(..len)?).ok()?;
        Some((origin, Event { name, payload, is_from_peer: origin == Origin::PEER }))
    }
}

pub fn check_name(name: &str) -> Result<(), EventError> {
    let printable = !name.bytes().any(|byte| byte.is_ascii_control());
    if printable && (1..=EVENT_NAME).contains(&name.len()) {
        Ok(())
    } else {
        Err(EventError::BadName)
    }
}

/// Decodes an event that came as JSON, and passes its name and payload to `fire`.
#[inline(never)]
pub fn open_envelope(
    envelope: &Envelope<'_>,
    name_buffer: &mut [u8],
    fire: &mut dyn FnMut(&str, &str) -> Result<(), EventError>,
) -> Result<(), EventError> {
    let mut payload = [0; EVENT_PAYLOAD];
    let name = envelope.name.text(name_buffer).ok_or(EventError::BadName)?;
    fire(name, envelope.data.flatten(&mut payload).ok_or(EventError::TooLarge)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::Fixture;

    /// Empties the queue, and gives each event as its origin, name and payload.
    fn drain(queue: &mut Queue) -> Vec<(u8, String, String)> {
        let mut buffer = [0; size_of::<Buffer>()];
        let next = || {
            let (origin, event) = queue.pop(&mut buffer)?;
            Some((origin.0, event.name.into(), event.payload.into()))
        };
        std::iter::from_fn(next).collect()
    }

    #[test]
    fn events_come_out_in_order_without_the_classic_origin_field() {
        let mut queue = Queue::new();
        queue.push(Origin(3), "door", r#"{"open":true,"_origin":"ws:1"}"#).unwrap();
        queue.push(Origin(1), "bell", "").unwrap();
        queue.push(Origin(2), "withdrawn", "").unwrap();
        queue.withdraw_last();
        let expected =
            [(3, "door".into(), r#"{"open":true}"#.into()), (1, "bell".into(), String::new())];
        assert_eq!(drain(&mut queue), expected);
        assert!(queue.is_empty());
    }

    #[test]
    fn the_largest_event_comes_out_whole_and_one_byte_more_is_refused() {
        let (name, payload) = ("n".repeat(EVENT_NAME), "p".repeat(EVENT_PAYLOAD));
        let mut queue = Queue::new();
        for bad in ["", "two\nlines", &format!("{name}n")] {
            assert_eq!(queue.push(Origin(0), bad, ""), Err(EventError::BadName));
        }
        assert_eq!(queue.push(Origin(0), &name, &format!("{payload}p")), Err(EventError::TooLarge));
        queue.push(Origin(0), &name, &payload).unwrap();
        assert_eq!(drain(&mut queue), [(0, name, payload)]);
    }

    #[test]
    fn a_full_queue_refuses_and_counts_the_newcomer_and_keeps_the_rest() {
        let mut fixture = Fixture::new();
        let mut env = fixture.at(70);
        let mut fire = |count: usize| env.fire(Origin::LOCAL, "tick", &format!("{count:04}"));
        let taken =
            (0..EVENT_QUEUE).position(|count| fire(count) == Err(EventError::QueueFull)).unwrap();
        assert_eq!((fixture.drops("events"), fixture.base.clock.next_wake()), (1, 70));
        let payloads = drain(&mut fixture.base.events).into_iter().map(|event| event.2);
        assert!(taken > 0 && payloads.eq((0..taken).map(|count| format!("{count:04}"))));
    }
}
