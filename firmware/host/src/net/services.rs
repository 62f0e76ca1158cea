//! The sockets of the app's services.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use mio::net::{TcpListener, TcpStream, UdpSocket};
use mio::{Interest, Registry};
use spore_node::board::TcpState;
use spore_node::sockets::driver::{
    CALLERS, Driver, LISTENERS, Net, STREAMS, Table, UDP_BACKLOG, UDP_SOCKETS,
};
use spore_node::sockets::{SocketError, Stack};

use super::connection::{self, Connection};
use super::{Interface, SERVICES};
use crate::lock;

/// Connections that have sent everything, and wait for their peer to close. Past it the oldest goes.
const CLOSED: usize = 16;
/// Keeps a flood from starving the node.
const TAKEN_PER_TURN: usize = 64;
/// The largest that fits one frame, as on the chip.
const LARGEST_RECEIVED: usize = 1472;
/// What the chip keeps beside each datagram.
const DATAGRAM_HEADER: usize = 8;

/// The desktop board's side of an app's `Sockets`.
#[derive(Clone)]
pub struct ServiceStack(Arc<Mutex<(Table, Services)>>);

impl Stack for ServiceStack {
    fn with<T>(&self, work: impl FnOnce(Net<'_>) -> T) -> T {
        let (table, driver) = &mut *lock(&self.0);
        work(Net { table, driver })
    }
}

impl std::fmt::Debug for ServiceStack {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("ServiceStack")
    }
}

impl ServiceStack {
    pub(super) fn new(registry: Registry, interface: Option<Interface>) -> Self {
        let services = Services {
            registry,
            interface,
            surroundings: Surroundings { online: true, free_heap: u32::MAX, name_server: None },
            has_memory: true,
            listeners: Default::default(),
            next_caller: None,
            streams: Default::default(),
            arrivals: Default::default(),
            closed: VecDeque::new(),
            udp: Default::default(),
            has_news: false,
        };
        Self(Arc::new(Mutex::new((Table::new(), services))))
    }

    pub(crate) fn services<T>(&self, work: impl FnOnce(&mut Services) -> T) -> T {
        work(&mut lock(&self.0).1)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Surroundings {
    pub online: bool,
    pub free_heap: u32,
    pub name_server: Option<SocketAddrV4>,
}

pub(crate) struct Services {
    registry: Registry,
    /// `None` on loopback.
    interface: Option<Interface>,
    pub surroundings: Surroundings,
    has_memory: bool,
    listeners: [Option<TcpListener>; LISTENERS],
    /// The first of those that wait for a place, and its listener. The others are in the system's queue.
    next_caller: Option<(TcpStream, usize, SocketAddrV4)>,
    streams: [Option<Connection>; STREAMS],
    arrivals: [Option<(usize, SocketAddrV4)>; CALLERS],
    closed: VecDeque<Connection>,
    udp: [Option<Udp>; UDP_SOCKETS],
    has_news: bool,
}

struct Udp {
    socket: UdpSocket,
    waiting: VecDeque<(SocketAddrV4, Vec<u8>)>,
}

impl Services {
    /// Moves bytes both ways, and lets callers in. Returns whether a turn is needed at once.
    pub fn exchange(&mut self) -> bool {
        let (now, mut is_busy) = (Instant::now(), false);
        for place in &mut self.streams {
            let Some(connection) = place else { continue };
            let before = connection.queues();
            connection.on_ready();
            is_busy |= connection.transfer();
            self.has_news |= connection.deadline.is_none() && connection.queues() != before;
            let is_done = |it: &mut Connection| !it.is_sending() || it.is_over(now);
            if let Some(closed) = place.take_if(|it| it.deadline.is_some() && is_done(it)) {
                self.closed.push_back(closed);
            }
        }
        self.closed.drain(..self.closed.len().saturating_sub(CLOSED));
        self.closed.retain_mut(|connection| {
            connection.on_ready();
            is_busy |= connection.transfer();
            !connection.is_over(now)
        });
        is_busy | self.admit_callers() | self.receive_datagrams() | self.has_news
    }

    pub fn accept(&mut self, listener: usize) -> Option<(TcpStream, SocketAddrV4)> {
        loop {
            match self.listeners.get(listener)?.as_ref()?.accept() {
                Ok((stream, SocketAddr::V4(from))) => return Some((stream, from)),
                Err(error) if error.kind() == ErrorKind::ConnectionAborted => {}
                _ => return None,
            }
        }
    }

    /// Returns whether it stopped early.
    fn admit_callers(&mut self) -> bool {
        for _ in 0..TAKEN_PER_TURN {
            // Starting with either, so that a flood on one port does not shut the other.
            let first = crate::random() as usize;
            let next = self.next_caller.take().or_else(|| {
                let mut listeners =
                    (0..LISTENERS).map(|step| (first % LISTENERS + step) % LISTENERS);
                listeners.find_map(|at| self.accept(at).map(|(stream, from)| (stream, at, from)))
            });
            let Some((stream, listener, from)) = next else { return false };
            let vacancy = self.streams[..CALLERS].iter().position(Option::is_none);
            if !self.surroundings.online {
                connection::reset(stream);
            } else if let Some(place) = vacancy.filter(|_| self.has_memory) {
                if self.adopt(place, stream, false).is_ok() {
                    self.arrivals[place] = Some((listener, from));
                    self.has_news = true;
                }
            } else {
                self.next_caller = Some((stream, listener, from));
                return false;
            }
        }
        true
    }

    /// Returns whether it stopped early.
    pub fn receive_datagrams(&mut self) -> bool {
        let (mut buffer, mut has_more) = ([0; LARGEST_RECEIVED + 1], false);
        let is_open = self.has_memory && self.surroundings.online;
        for Udp { socket, waiting } in self.udp.iter_mut().flatten() {
            has_more |= (0..TAKEN_PER_TURN).all(|_| {
                let Ok((len, SocketAddr::V4(from))) = socket.recv_from(&mut buffer) else {
                    return false;
                };
                let sizes = waiting.iter().map(|(_, bytes)| bytes.len()).chain([len]);
                let backlog: usize = sizes.map(|size| DATAGRAM_HEADER + size).sum();
                if is_open && len <= LARGEST_RECEIVED && backlog <= UDP_BACKLOG {
                    waiting.push_back((from, buffer[..len].to_vec()));
                    self.has_news = true;
                }
                true
            });
        }
        has_more
    }

    fn adopt(&mut self, place: usize, mut stream: TcpStream, connecting: bool) -> io::Result<()> {
        self.registry.register(&mut stream, SERVICES, Interest::READABLE | Interest::WRITABLE)?;
        let connection = self.streams[place].insert(Connection::new(stream, connecting));
        connection.transfer();
        Ok(())
    }

    fn own_address(&self, port: u16) -> SocketAddr {
        (self.interface.map_or(Ipv4Addr::LOCALHOST, |interface| interface.ip), port).into()
    }

    /// A node on loopback never sends anything off this machine.
    fn check_reach(&self, to: SocketAddrV4) -> Result<(), SocketError> {
        if !(self.surroundings.online && (to.ip().is_loopback() || self.interface.is_some())) {
            return Err(SocketError::Unreachable);
        }
        if self.has_memory { Ok(()) } else { Err(SocketError::Busy) }
    }
}

fn cannot_bind(error: io::Error) -> SocketError {
    match error.kind() {
        ErrorKind::AddrInUse | ErrorKind::PermissionDenied => SocketError::PortInUse,
        ErrorKind::AddrNotAvailable => SocketError::Unreachable,
        _ => SocketError::TooMany,
    }
}

impl Driver for Services {
    fn begin_turn(&mut self, spare: u32) -> bool {
        self.has_memory = self.surroundings.free_heap >= spare;
        self.exchange();
        std::mem::take(&mut self.has_news)
    }

    fn take_crowding(&mut self) -> bool {
        self.next_caller.is_some() && self.streams[..CALLERS].iter().all(Option::is_some)
    }

    fn name_server(&self) -> Option<SocketAddrV4> {
        self.surroundings.name_server
    }

    fn listen(&mut self, listener: usize, port: u16) -> Result<u16, SocketError> {
        let mut socket = TcpListener::bind(self.own_address(port)).map_err(cannot_bind)?;
        self.registry.register(&mut socket, SERVICES, Interest::READABLE).map_err(cannot_bind)?;
        let port = socket.local_addr().map_err(cannot_bind)?.port();
        self.listeners[listener] = Some(socket);
        Ok(port)
    }

    fn stop_listening(&mut self, listener: usize) {
        self.listeners[listener] = None;
        self.next_caller.take_if(|(_, waits_at, _)| *waits_at == listener);
    }

    fn take_arrival(&mut self, stream: usize) -> Option<(usize, SocketAddrV4)> {
        self.arrivals[stream].take()
    }

    fn is_vacant(&mut self, stream: usize) -> bool {
        self.streams[stream].is_none()
    }

    fn connect(&mut self, stream: usize, to: SocketAddrV4) -> Result<(), SocketError> {
        self.check_reach(to)?;
        let connecting = TcpStream::connect(to.into()).and_then(|it| self.adopt(stream, it, true));
        connecting.map_err(|error| match error.kind() {
            ErrorKind::ConnectionRefused => SocketError::Reset,
            _ => SocketError::Unreachable,
        })
    }

    fn state(&mut self, stream: usize) -> TcpState {
        let lost = TcpState { broken: true, ..TcpState::default() };
        let state = self.streams[stream].as_ref().map_or(lost, Connection::queues);
        if self.has_memory { state } else { TcpState { writable: 0, ..state } }
    }

    fn is_sending(&mut self, stream: usize) -> bool {
        self.streams[stream].as_ref().is_some_and(Connection::is_sending)
    }

    fn peek(&mut self, stream: usize, buffer: &mut [u8]) -> usize {
        self.streams[stream].as_ref().map_or(0, |connection| connection.peek(buffer))
    }

    fn consume(&mut self, stream: usize, count: usize) {
        self.streams[stream].iter_mut().for_each(|connection| connection.consume(count));
    }

    fn write(&mut self, stream: usize, bytes: &[u8]) {
        self.streams[stream].iter_mut().for_each(|connection| connection.write(bytes));
    }

    fn close(&mut self, stream: usize) {
        self.streams[stream].iter_mut().for_each(Connection::close);
    }

    fn abort(&mut self, stream: usize) {
        self.streams[stream].take().into_iter().for_each(Connection::reset);
    }

    fn bind(&mut self, socket: usize, port: u16) -> Result<u16, SocketError> {
        let bound = match &self.interface {
            Some(interface) => {
                interface.service_socket(port).map(|it| UdpSocket::from_std(it.into()))
            }
            None => UdpSocket::bind(self.own_address(port)),
        };
        let mut bound = bound.map_err(cannot_bind)?;
        self.registry.register(&mut bound, SERVICES, Interest::READABLE).map_err(cannot_bind)?;
        let port = bound.local_addr().map_err(cannot_bind)?.port();
        self.udp[socket] = Some(Udp { socket: bound, waiting: VecDeque::new() });
        Ok(port)
    }

    fn unbind(&mut self, socket: usize) {
        self.udp[socket] = None;
    }

    fn knows_link_address(&self, _: Ipv4Addr) -> bool {
        true
    }

    fn send(&mut self, socket: usize, to: SocketAddrV4, bytes: &[u8]) -> Result<(), SocketError> {
        self.check_reach(to)?;
        match self.udp[socket].as_ref().map(|udp| udp.socket.send_to(bytes, to.into())) {
            Some(Ok(_)) => Ok(()),
            Some(Err(error)) if error.kind() == ErrorKind::WouldBlock => Err(SocketError::Busy),
            _ => Err(SocketError::Unreachable),
        }
    }

    fn receive(&mut self, socket: usize, buffer: &mut [u8]) -> Option<(usize, SocketAddrV4)> {
        let (from, bytes) = self.udp[socket].as_mut()?.waiting.pop_front()?;
        let len = bytes.len().min(buffer.len());
        buffer[..len].copy_from_slice(&bytes[..len]);
        Some((len, from))
    }
}
