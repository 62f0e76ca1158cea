//! The table of connections: who gets a slot, and who loses one.

use super::connection::{Connection, Phase};
use super::router::Router;
use super::turn::{Admission, Flow, Turn};
use super::{frames, step, websocket};
use crate::base::capacity::CONNECTIONS;
use crate::base::events::{Event, Origin};
use crate::base::{Dropped, Env, Scratch};

/// One slot is always kept for requests.
const WATCHERS: usize = CONNECTIONS - 1;

pub struct Server {
    admission: Admission,
    /// The id of the key under which the WebSockets were let in. Zeros on an open node.
    key_id: [u8; 4],
    slots: heapless::Vec<Option<Connection>, CONNECTIONS>,
}

impl Server {
    pub const fn new() -> Self {
        Self { admission: Admission::new(), key_id: [0; 4], slots: heapless::Vec::new() }
    }

    /// A WebSocket logs in only at its start, so it must not outlive the key that let it in.
    pub fn apply_settings(&mut self, env: &mut Env<'_>) {
        let key_id = env.store().lock().map_or([0; 4], |lock| lock.id().0);
        if core::mem::replace(&mut self.key_id, key_id) != key_id && env.is_locked() {
            self.close_websockets(env, frames::POLICY_VIOLATION);
        }
    }

    /// Takes on waiting clients, as far as there is room or room can be made.
    pub fn accept(&mut self, env: &mut Env<'_>, router: &mut dyn Router) {
        while let Some(slot) = self.vacancy(env) {
            let Some((socket, peer)) = env.board.tcp_accept() else { return };
            if self.slots[slot].as_ref().is_some_and(|evicted| !evicted.is_lingering()) {
                env.count_drop(Dropped::Connection);
            }
            self.close(env, router, slot);
            self.slots[slot] = Some(Connection::new(socket, *peer.ip(), env.now()));
            env.wake_in(0);
        }
    }

    pub fn is_in_use(&self, slot: usize) -> bool {
        matches!(self.slots.get(slot), Some(Some(_)))
    }

    /// Moves one connection on. Returns whether it has more to do at once.
    #[inline(never)]
    pub fn step(
        &mut self,
        env: &mut Env<'_>,
        router: &mut dyn Router,
        slot: usize,
        scratch: &mut Scratch,
    ) -> bool {
        if let Some(Some(Connection { phase: Phase::Request(_), .. })) = self.slots.get(slot) {
            self.admission.has_room_for_watcher = self.websockets().count() < WATCHERS;
        }
        let Some(mut turn) = self.turn(env, router, slot) else { return false };
        let flow = step::step(&mut turn, Origin(slot as u8), scratch);
        if flow == Flow::Closed {
            self.slots[slot] = None;
        }
        // A client that has vanished should not keep the next one out for long.
        if core::mem::take(&mut self.admission.has_refused_watcher) {
            for connection in self.slots.iter_mut().flatten() {
                websocket::ping(env, connection, websocket::CROWDED_PING_TIMEOUT);
            }
        }
        flow == Flow::Again
    }

    /// Sends an event to each WebSocket client but the one that fired it.
    pub fn publish(&self, env: &mut Env<'_>, origin: Origin, event: &Event<'_>) {
        let watchers = self.websockets().filter(|(slot, _)| Origin(*slot as u8) != origin);
        let mut sockets = watchers.map(|(_, connection)| connection.socket).peekable();
        if sockets.peek().is_some() {
            websocket::publish(env, &mut sockets, event);
        }
    }

    /// Tells the WebSocket clients that the node is going. Returns whether any client has yet to
    /// take its reply or that news.
    pub fn wind_down(&mut self, env: &mut Env<'_>) -> bool {
        self.close_websockets(env, frames::GOING_AWAY);
        self.slots.iter().flatten().any(Connection::is_lingering)
    }

    /// Ends each connection, which a restart alone would not.
    pub fn close_all(&mut self, env: &mut Env<'_>, router: &mut dyn Router) {
        (0..self.slots.len()).for_each(|slot| self.close(env, router, slot));
    }

    #[inline(never)]
    fn close(&mut self, env: &mut Env<'_>, router: &mut dyn Router, slot: usize) {
        if let Some(mut turn) = self.turn(env, router, slot) {
            turn.close();
            self.slots[slot] = None;
        }
    }

    #[inline(never)]
    fn close_websockets(&mut self, env: &mut Env<'_>, code: u16) {
        for connection in self.slots.iter_mut().flatten().filter(|one| one.is_websocket()) {
            websocket::close(env, connection, code);
        }
    }

    fn turn<'a>(
        &'a mut self,
        env: &'a mut Env<'_>,
        router: &'a mut dyn Router,
        slot: usize,
    ) -> Option<Turn<'a>> {
        let connection = self.slots.get_mut(slot)?.as_mut()?;
        Some(Turn { env: env.reborrow(), router, admission: &mut self.admission, connection })
    }

    fn websockets(&self) -> impl Iterator<Item = (usize, &Connection)> {
        let all = self.slots.iter().enumerate();
        let all = all.filter_map(|(slot, connection)| Some((slot, connection.as_ref()?)));
        all.filter(|(_, connection)| connection.is_websocket())
    }

    /// A free slot, or else the one that has been expendable for longest.
    fn vacancy(&mut self, env: &mut Env<'_>) -> Option<usize> {
        while self.slots.push(None).is_ok() {}
        let expendable_at =
            |slot: &Option<Connection>| slot.as_ref().map_or(0, Connection::expendable_at);
        let (time, slot) = self.slots.iter().map(expendable_at).zip(0..).min()?;
        env.reached(time).then_some(slot)
    }
}
