//! Which sockets are open, and what happens to them before and after each of the engine's turns.

use core::net::SocketAddrV4;

use spore_protocol::config::settings::{CRITICAL_MEMORY, LOW_MEMORY};

use super::SocketError;
use super::driver::{Driver, LARGEST_DATAGRAM, LISTENERS, STREAMS, UDP_SOCKETS};
use crate::base::{Base, Rate};

/// Services stay this far above the heap at which the API starts to refuse requests.
const HEAP_MARGIN: u32 = 2048;
/// Nothing tells when memory or the radio has room again.
const BUSY_RETRY_MS: u32 = 20;

pub struct Table {
    pub(super) now: u64,
    /// When the tasks that watch sockets should run.
    news_at: Option<u64>,
    /// The ports. Zero is a free place.
    listeners: [u16; LISTENERS],
    udp: [u16; UDP_SOCKETS],
    pub(super) streams: [Option<Stream>; STREAMS],
    pub(super) last_serial: u32,
    pub(super) crowded_until: u64,
    /// When the heap was last above its critical threshold.
    pub(super) last_sound_at: u32,
    /// A datagram to a host that is off holds a place in the ARP table, which the cluster needs.
    to_strangers: Rate<2000, 4>,
}

#[derive(Clone, Copy)]
pub(super) struct Stream {
    /// Tells it from the earlier and later holders of its place.
    pub serial: u32,
    pub peer: SocketAddrV4,
    /// The listener that has yet to hand it out.
    pub waits_at: Option<u8>,
    /// Why the node ended it.
    pub ended: Option<SocketError>,
    pub unread: u16,
    pub active_at: u32,
    pub idle_limit: u32,
}

impl Default for Table {
    fn default() -> Self {
        Self::new()
    }
}

impl Table {
    pub const fn new() -> Self {
        Self {
            now: 0,
            news_at: None,
            listeners: [0; _],
            udp: [0; _],
            streams: [None; _],
            last_serial: 0,
            crowded_until: 0,
            last_sound_at: 0,
            to_strangers: Rate::new(),
        }
    }

    pub(super) fn tell_in(&mut self, milliseconds: u32) {
        let time = self.now + u64::from(milliseconds);
        self.news_at = Some(self.news_at.map_or(time, |planned| planned.min(time)));
    }

    pub(super) fn busy(&mut self) -> SocketError {
        self.tell_in(BUSY_RETRY_MS);
        SocketError::Busy
    }
}

/// The table together with the board's driver, for the length of one call.
pub struct Net<'a> {
    pub table: &'a mut Table,
    pub driver: &'a mut dyn Driver,
}

impl Net<'_> {
    pub(crate) fn begin_turn(&mut self, base: &mut Base, now: u64) {
        self.table.now = now;
        let has_news = self.driver.begin_turn(low_heap(base) + HEAP_MARGIN);
        self.note_arrivals();
        if self.table.news_at.take_if(|time| *time <= now).is_some() || has_news {
            base.tasks.hasten_socket_tasks(now);
        }
    }

    /// Returns when the next turn is needed.
    pub(crate) fn end_turn(&mut self, base: &mut Base) -> u64 {
        if base.has_restarted() {
            self.close_streams();
        }
        let critical = base.settings.store().number(&CRITICAL_MEMORY);
        let due = self.enforce_limits(low_heap(base), critical, &mut base.health);
        self.table.news_at.unwrap_or(u64::MAX).min(self.table.now + u64::from(due))
    }

    pub(super) fn listen(&mut self, port: u16) -> Result<(u8, u16), SocketError> {
        open(&mut self.table.listeners, port, &mut |place| self.driver.listen(place, port))
    }

    pub(super) fn stop_listening(&mut self, listener: u8) {
        self.driver.stop_listening(listener.into());
        self.table.listeners[usize::from(listener)] = 0;
        self.turn_away(listener);
    }

    pub(super) fn bind(&mut self, port: u16) -> Result<(u8, u16), SocketError> {
        open(&mut self.table.udp, port, &mut |place| self.driver.bind(place, port))
    }

    pub(super) fn unbind(&mut self, socket: u8) {
        self.driver.unbind(socket.into());
        self.table.udp[usize::from(socket)] = 0;
    }

    pub(super) fn send(
        &mut self,
        socket: u8,
        to: SocketAddrV4,
        bytes: &[u8],
    ) -> Result<(), SocketError> {
        if bytes.len() > LARGEST_DATAGRAM {
            return Err(SocketError::TooLong);
        }
        let may_leave = self.driver.knows_link_address(*to.ip())
            || self.table.to_strangers.take(self.table.now);
        match may_leave.then(|| self.driver.send(socket.into(), to, bytes)) {
            None | Some(Err(SocketError::Busy)) => Err(self.table.busy()),
            Some(result) => result,
        }
    }

    pub(super) fn receive(
        &mut self,
        socket: u8,
        buffer: &mut [u8],
    ) -> Option<(usize, SocketAddrV4)> {
        // More may be waiting, for a task that takes one at a time.
        self.driver.receive(socket.into(), buffer).inspect(|_| self.table.tell_in(0))
    }
}

fn low_heap(base: &Base) -> u32 {
    let store = base.settings.store();
    store.number(&LOW_MEMORY).max(store.number(&CRITICAL_MEMORY))
}

fn open(
    ports: &mut [u16],
    wanted: u16,
    open_at: &mut dyn FnMut(usize) -> Result<u16, SocketError>,
) -> Result<(u8, u16), SocketError> {
    if wanted != 0 && ports.contains(&wanted) {
        return Err(SocketError::PortInUse);
    }
    let place = ports.iter().position(|port| *port == 0).ok_or(SocketError::TooMany)?;
    ports[place] = open_at(place)?;
    Ok((place as u8, ports[place]))
}
