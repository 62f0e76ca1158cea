//! The services' connections: who gets a place, and who loses one.

use core::net::SocketAddrV4;

use super::SocketError;
use super::driver::{CALLERS, STREAMS, UNREAD};
use super::table::{Net, Stream};
use crate::base::Dropped;
use crate::base::health::Health;
use crate::board::{SEND_WINDOW, TcpState};

const IDLE_LIMIT_MS: u32 = 30_000;
/// After this long a caller gives its place to one that waits.
const IDLE_WHEN_CROWDED_MS: u32 = 1000;
/// A caller that was kept out counts as waiting for this long, by when it has tried again.
const CALLERS_RETRY_MS: u32 = 1500;
/// The API's own replies make the heap short for moments, which a connection at work outlasts.
const IDLE_WHEN_SHORT_MS: u32 = 200;
/// After this long on a critical heap, even connections that hold no bytes must go.
const STARVING_MS: u32 = 2000;

/// What a service holds of a connection.
#[derive(Clone, Copy)]
pub(super) struct Key {
    place: u8,
    serial: u32,
}

/// For the services.
impl Net<'_> {
    pub(super) fn accept(&mut self, listener: u8) -> Option<(Key, SocketAddrV4)> {
        let waiting = self.table.streams.iter_mut().zip(0..).filter_map(|(stream, place)| {
            Some((stream.as_mut().filter(|it| it.waits_at == Some(listener))?, place))
        });
        let (stream, place) = waiting.min_by_key(|(stream, _)| stream.serial)?;
        stream.waits_at = None;
        let accepted = (Key { place, serial: stream.serial }, stream.peer);
        self.table.tell_in(0);
        Some(accepted)
    }

    pub(super) fn connect(&mut self, to: SocketAddrV4) -> Result<Key, SocketError> {
        let mut unused =
            (CALLERS..STREAMS).filter(|it| self.table.streams[*it].is_none()).peekable();
        unused.peek().ok_or(SocketError::TooMany)?;
        let place = unused.find(|place| self.driver.is_vacant(*place));
        let place = place.ok_or_else(|| self.table.busy())?;
        match self.driver.connect(place, to) {
            Ok(()) => Ok(self.enter(place, to, None)),
            Err(SocketError::Busy) => Err(self.table.busy()),
            Err(error) => Err(error),
        }
    }

    /// What came before a reset can still be read.
    pub(super) fn state(&mut self, key: Key) -> Result<TcpState, SocketError> {
        self.stream(key)?;
        let state = self.driver.state(key.place.into());
        let is_lost = state.broken && state.readable == 0 && !state.finished;
        if is_lost { Err(SocketError::Reset) } else { Ok(state) }
    }

    pub(super) fn peek(&mut self, key: Key, buffer: &mut [u8]) -> Result<usize, SocketError> {
        self.state(key)?;
        Ok(self.driver.peek(key.place.into(), buffer))
    }

    pub(super) fn read(&mut self, key: Key, buffer: &mut [u8]) -> Result<usize, SocketError> {
        let count = self.peek(key, buffer)?;
        if count > 0 {
            self.driver.consume(key.place.into(), count);
            self.note_activity(key)?;
            // More may be waiting, for a task that takes a piece at a time.
            self.table.tell_in(0);
        }
        Ok(count)
    }

    pub(super) fn write(&mut self, key: Key, bytes: &[u8]) -> Result<(), SocketError> {
        let state = self.state(key)?;
        if state.broken {
            Err(SocketError::Reset)
        } else if bytes.len() > SEND_WINDOW {
            Err(SocketError::TooLong)
        } else if bytes.len() > state.writable {
            let awaits_peer = self.driver.is_sending(key.place.into());
            Err(if awaits_peer { SocketError::Busy } else { self.table.busy() })
        } else if bytes.is_empty() {
            Ok(())
        } else {
            self.driver.write(key.place.into(), bytes);
            self.note_activity(key)
        }
    }

    pub(super) fn set_idle_limit(&mut self, key: Key, milliseconds: u32) {
        if let Ok(stream) = self.stream(key) {
            stream.idle_limit = milliseconds;
        }
    }

    pub(super) fn close(&mut self, key: Key) {
        let place = &mut self.table.streams[usize::from(key.place)];
        if place.take_if(|it| it.serial == key.serial).is_some_and(|it| it.ended.is_none()) {
            self.driver.close(key.place.into());
        }
        // A caller may have waited for the service to have room.
        self.table.tell_in(0);
    }

    fn stream(&mut self, key: Key) -> Result<&mut Stream, SocketError> {
        let stream = self.table.streams[usize::from(key.place)].as_mut();
        let stream = stream.filter(|it| it.serial == key.serial).ok_or(SocketError::GaveWay)?;
        stream.ended.map_or(Ok(stream), Err)
    }

    fn note_activity(&mut self, key: Key) -> Result<(), SocketError> {
        let now = self.table.now as u32;
        self.stream(key).map(|stream| stream.active_at = now)
    }
}

/// For the turns.
impl Net<'_> {
    pub(super) fn note_arrivals(&mut self) {
        for place in 0..CALLERS {
            if let Some((listener, peer)) = self.driver.take_arrival(place) {
                self.table.crowded_until = 0;
                self.enter(place, peer, Some(listener as u8));
            }
        }
    }

    /// Resets the callers that a listener has not handed out.
    pub(super) fn turn_away(&mut self, listener: u8) {
        self.note_arrivals();
        for place in 0..CALLERS {
            if self.table.streams[place].is_some_and(|it| it.waits_at == Some(listener)) {
                self.end(place, SocketError::Reset);
            }
        }
    }

    pub(super) fn close_streams(&mut self) {
        for place in 0..STREAMS {
            if let Some(Stream { serial, .. }) = self.table.streams[place] {
                self.close(Key { place: place as u8, serial });
            }
        }
    }

    /// Runs once the services have taken what they want. Returns in how many ms to run it again.
    pub(super) fn enforce_limits(&mut self, low: u32, critical: u32, health: &mut Health) -> u32 {
        let (now, heap) = (self.table.now as u32, health.free_heap());
        if heap >= critical {
            self.table.last_sound_at = now;
        }
        let is_starving = now.wrapping_sub(self.table.last_sound_at) > STARVING_MS;
        if self.driver.take_crowding() {
            self.table.crowded_until = self.table.now + u64::from(CALLERS_RETRY_MS);
        }
        let is_crowded = self.table.now < self.table.crowded_until;
        let (mut due, mut total, mut fullest, mut idlest) = (u32::MAX, 0, (0, 0), None);
        for place in 0..STREAMS {
            let Some(stream) = &mut self.table.streams[place] else { continue };
            if stream.ended.is_some() {
                continue;
            }
            let unread = self.driver.state(place).readable as u16;
            if core::mem::replace(&mut stream.unread, unread) < unread {
                stream.active_at = now;
            }
            let idle = now.wrapping_sub(stream.active_at);
            let is_burden = heap < low && (unread > 0 || self.driver.is_sending(place));
            if idle >= stream.idle_limit {
                self.end(place, SocketError::TimedOut);
            } else if is_starving || is_burden && idle >= IDLE_WHEN_SHORT_MS {
                self.evict(place, health);
            } else {
                due =
                    due.min(if is_burden { IDLE_WHEN_SHORT_MS } else { stream.idle_limit } - idle);
                total += usize::from(unread);
                fullest = fullest.max((unread, place));
                if is_crowded && place < CALLERS {
                    due = due.min(IDLE_WHEN_CROWDED_MS.saturating_sub(idle));
                    idlest = idlest.max(Some((idle, place)));
                }
            }
        }
        if let Some((_, place)) = Some(fullest).filter(|_| total > UNREAD) {
            self.evict(place, health);
        } else if let Some((IDLE_WHEN_CROWDED_MS.., place)) = idlest {
            self.table.crowded_until = 0;
            self.evict(place, health);
        }
        due
    }

    fn enter(&mut self, place: usize, peer: SocketAddrV4, waits_at: Option<u8>) -> Key {
        let (serial, active_at) = (self.table.last_serial.wrapping_add(1), self.table.now as u32);
        self.table.last_serial = serial;
        let (ended, unread, idle_limit) = (None, 0, IDLE_LIMIT_MS);
        self.table.streams[place] =
            Some(Stream { serial, peer, waits_at, ended, unread, active_at, idle_limit });
        Key { place: place as u8, serial }
    }

    fn evict(&mut self, place: usize, health: &mut Health) {
        health.count_drops(Dropped::Connection, 1);
        self.end(place, SocketError::GaveWay);
    }

    /// The entry stays to tell its service why, unless a new caller takes the place first.
    fn end(&mut self, place: usize, cause: SocketError) {
        self.driver.abort(place);
        let entry = self.table.streams[place].filter(|stream| stream.waits_at.is_none());
        self.table.streams[place] = entry.map(|stream| Stream { ended: Some(cause), ..stream });
        self.table.tell_in(0);
    }
}
