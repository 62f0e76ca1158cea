//! The HTTP and WebSocket server: a fixed number of connections, each a small state machine.
//!
//! A request waits in the board's receive queue until it is whole, and is then handled in one
//! buffer on the stack. So a connection costs no buffer, and TCP's splits cannot matter.

mod addressee;
mod connection;
mod frames;
mod head;
mod login;
mod origin;
mod request;
mod respond;
mod stream;
mod websocket;

use connection::{Connection, Flow, Phase};

use crate::app::Services;
use crate::capacity::CONNECTIONS;
use crate::events::{self, Origin};
use crate::health::Dropped;
use crate::rate::Rate;
use crate::{Context, Event};

/// One connection's share of a poll.
const STEPS_PER_POLL: usize = if cfg!(target_arch = "xtensa") { 1 } else { 16 };

pub struct Server {
    slots: heapless::Vec<Option<Connection>, CONNECTIONS>,
}

/// What decides whether a request is served.
pub struct Admission {
    requests: Rate<2, 1000>,
    refusals_logged: Rate<50, 40>,
    logins: login::Logins,
}

impl Admission {
    pub const fn new() -> Self {
        Self { requests: Rate::new(), refusals_logged: Rate::new(), logins: login::Logins::new() }
    }
}

impl Server {
    pub const fn new() -> Self {
        Self { slots: heapless::Vec::new() }
    }

    /// Whether a client has yet to take its reply.
    pub fn is_replying(&self) -> bool {
        self.slots.iter().flatten().any(|connection| matches!(connection.phase, Phase::Lingering))
    }

    /// Tells each client that the node is going, which a restart alone would not.
    pub fn close_all(&mut self, cx: &mut Context<'_>) {
        for connection in self.slots.iter_mut().filter_map(Option::take) {
            connection.end(cx);
        }
    }

    /// Sends an event to each WebSocket client but its cause.
    pub fn publish(&self, cx: &mut Context<'_>, origin: Origin, event: &Event<'_>) {
        let mut clients = self.websockets().filter(|(slot, _)| Origin(*slot as u8) != origin);
        let mut sockets = clients.by_ref().map(|(_, connection)| connection.socket).peekable();
        if sockets.peek().is_some() {
            websocket::publish(cx, &mut sockets, event);
        }
    }

    fn websockets(&self) -> impl Iterator<Item = (usize, &Connection)> {
        let all = self.slots.iter().enumerate();
        let all = all.filter_map(|(slot, connection)| Some((slot, connection.as_ref()?)));
        all.filter(|(_, connection)| connection.is_websocket())
    }

    fn accept(&mut self, cx: &mut Context<'_>) {
        while let Some(slot) = self.vacancy(cx) {
            let Some((socket, peer)) = cx.board.tcp_accept() else { return };
            self.evict(cx, slot);
            self.slots[slot] = Some(Connection::new(socket, *peer.ip(), cx.now()));
            cx.wake_in(0);
        }
    }

    /// A free slot, or else the one that has been expendable for longest.
    fn vacancy(&mut self, cx: &mut Context<'_>) -> Option<usize> {
        while self.slots.push(None).is_ok() {}
        let expendable_at =
            |slot: &Option<Connection>| slot.as_ref().map_or(0, Connection::expendable_at);
        let (time, slot) = self.slots.iter().map(expendable_at).zip(0..).min()?;
        cx.reached(time).then_some(slot)
    }

    fn evict(&mut self, cx: &mut Context<'_>, slot: usize) {
        if let Some(connection) = self.slots.get_mut(slot).and_then(Option::take) {
            if !matches!(connection.phase, Phase::Lingering) {
                cx.node.health.count(Dropped::Connection);
            }
            connection.end(cx);
        }
    }

    /// A WebSocket logs in only at its start, so it must not outlive the key that let it in.
    fn dismiss_websockets(&mut self, cx: &mut Context<'_>) {
        for connection in self.slots.iter_mut().flatten().filter(|one| one.is_websocket()) {
            websocket::close(cx, connection, frames::POLICY_VIOLATION);
        }
        cx.wake_in(0);
    }

    /// Keeps one slot for requests.
    fn limit_websockets(&mut self, cx: &mut Context<'_>, newest: usize) {
        if self.websockets().count() == CONNECTIONS {
            let older = self.websockets().filter(|(slot, _)| *slot != newest);
            if let Some((_, slot)) = older.map(|(slot, one)| (one.active_at, slot)).min() {
                self.evict(cx, slot);
            }
        }
    }
}

pub fn poll(cx: &mut Context<'_>, services: &mut Services<'_>, server: &mut Server) {
    server.accept(cx);
    for slot in 0..server.slots.len() {
        for steps_left in (0..STEPS_PER_POLL).rev() {
            let Some(connection) = &mut server.slots[slot] else { break };
            let flow = connection.step(cx, services, Origin(slot as u8));
            if flow == Flow::Closed {
                server.slots[slot] = None;
            } else if flow == Flow::Again && connection.is_websocket() {
                server.limit_websockets(cx, slot);
            }
            if core::mem::take(&mut cx.node.signature.has_new_key) {
                server.dismiss_websockets(cx);
            }
            events::dispatch(cx, services, server);
            if flow != Flow::Again {
                break;
            } else if steps_left == 0 {
                cx.wake_in(0);
            }
        }
    }
    // Slots may have come free, and a waiting client causes no further poll.
    server.accept(cx);
}
