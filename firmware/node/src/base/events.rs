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
        Some((origin, Event { name, payload: core::str::from_utf8(payload.get(..len)?).ok()? }))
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
    fire: &mut dyn FnMut(&str, &str) -> Result<(), EventError>,
) -> Result<(), EventError> {
    let (mut name, mut payload) = ([0; EVENT_NAME], [0; EVENT_PAYLOAD]);
    let name = envelope.name.text(&mut name).ok_or(EventError::BadName)?;
    fire(name, envelope.data.flatten(&mut payload).ok_or(EventError::TooLarge)?)
}
