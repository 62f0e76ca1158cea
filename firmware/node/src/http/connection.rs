//! What is kept about one connection.

use core::net::Ipv4Addr;

use super::endpoint::Endpoint;
use super::reply::Cursor;
use super::router::RouteId;
use crate::board::Socket;

/// How long a connection may be idle before a waiting one takes its place.
const GRACE: u64 = 300;
const UPLOAD_GRACE: u64 = 3000;
/// How long a request waits for memory for its reply. It is then served with what there is, so that a
/// node that stays short of memory can still be restarted.
pub const ROOM_TIMEOUT: u64 = 400;

#[derive(Clone, Copy)]
pub enum Phase {
    Request(PartialRequest),
    Streaming(Streaming),
    File(&'static [u8]),
    /// The route replies later.
    Resuming(RouteId),
    WebSocket(Watcher),
    /// The reply is written. Whatever else arrives is dropped.
    Lingering,
}

#[derive(Clone, Copy, Default)]
pub struct PartialRequest {
    /// So many bytes have been found to be no whole request.
    pub seen: u16,
    /// Bytes of unused headers that have been cut out of the board's queue.
    pub skipped: u16,
    pub has_continued: bool,
    /// It has had to wait for room for its reply, since the connection's `active_at`.
    pub has_waited: bool,
}

/// How a client finds the end of a reply.
#[derive(Clone, Copy)]
pub enum Framing {
    Length(usize),
    Chunked,
    UntilClose,
}

#[derive(Clone, Copy)]
pub struct Streaming {
    pub route: RouteId,
    pub cursor: Cursor,
    /// The JSON writer's state: whether the next value needs a comma.
    pub after_value: bool,
    pub framing: Framing,
}

/// A WebSocket client.
#[derive(Clone, Copy, Default)]
pub struct Watcher {
    /// So many bytes have been found to be no whole message.
    pub seen: u16,
    /// Control frames before this offset, between the fragments of a message, have had their answer.
    pub answered: u16,
    /// If it has been pinged, the stamp of that, and how many milliseconds it has to answer.
    pub ping: Option<(u32, u16)>,
}

pub struct Connection {
    pub socket: Socket,
    pub peer: Ipv4Addr,
    pub phase: Phase,
    /// When it last made progress. Part of a request or frame does not count, so a client cannot keep
    /// its place by sending slowly.
    pub active_at: u64,
    pub endpoint: Option<&'static Endpoint>,
    /// The index of the allowed origin that the request came from.
    pub cross_origin: Option<u8>,
    /// The request is a HEAD, so its reply has no body.
    pub is_head: bool,
    /// Bytes of the request still to come. Closing on them would reset the connection, and the
    /// client might never read why it was refused.
    pub unread: u32,
}

impl Connection {
    pub fn new(socket: Socket, peer: Ipv4Addr, now: u64) -> Self {
        let phase = Phase::Request(PartialRequest::default());
        Self {
            socket,
            peer,
            phase,
            active_at: now,
            endpoint: None,
            cross_origin: None,
            is_head: false,
            unread: 0,
        }
    }

    pub fn is_websocket(&self) -> bool {
        matches!(self.phase, Phase::WebSocket(_))
    }

    pub fn is_lingering(&self) -> bool {
        matches!(self.phase, Phase::Lingering)
    }

    /// When a new connection may take its place.
    pub fn expendable_at(&self) -> u64 {
        match self.phase {
            Phase::Lingering if self.unread == 0 => 1,
            Phase::Resuming(_) => self.active_at + UPLOAD_GRACE,
            Phase::Request(PartialRequest { has_waited: true, .. }) => {
                self.active_at + ROOM_TIMEOUT + GRACE
            }
            // One slot is always kept for requests, so no WebSocket has to give way.
            Phase::WebSocket(_) => u64::MAX,
            _ => self.active_at + GRACE,
        }
    }
}
