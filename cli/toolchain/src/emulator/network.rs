//! Carries the stand-in's TCP and UDP over real sockets, within the windows that it announces.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use spore_host::Sockets;
use spore_node::board::{Channel, Network as _, Socket, raw};

use super::services::ServicePorts;
use super::wire::{Event, Message, Request, word_of};

const TCP_WINDOW: usize = 5840;
/// The stand-in makes IP fragments of one that does not fit a packet.
const LARGEST_DATAGRAM: usize = raw::LONGEST;
/// The stand-in's subnet is 127.0.0.0/8.
const BROADCAST: Ipv4Addr = Ipv4Addr::new(127, 255, 255, 255);
/// Loopback delivers a burst at once. On the air, the chip has turns between its datagrams.
const DATAGRAMS_PER_TURN: usize = 2;

pub(super) struct Network {
    sockets: Sockets,
    connections: BTreeMap<u16, Connection>,
    services: ServicePorts,
}

struct Connection {
    window: usize,
    /// Written by the chip, and acknowledged once the socket takes it.
    unsent: Vec<u8>,
    connecting: bool,
    finished: bool,
}

impl Connection {
    fn new(connecting: bool) -> Self {
        Self { window: TCP_WINDOW, unsent: Vec::new(), connecting, finished: false }
    }

    /// Returns whether the connection lives on.
    fn exchange(
        &mut self,
        socket: Socket,
        sockets: &mut Sockets,
        events: &mut Vec<Message<Event>>,
    ) -> bool {
        let (state, id) = (sockets.tcp_state(socket), u32::from(socket.0));
        if self.connecting && state.writable > 0 {
            self.connecting = false;
            events.push(Event::Connected.with(id, 0, &[]));
        }
        let sent = self.unsent.len().min(state.writable);
        if sent > 0 {
            sockets.tcp_write(socket, self.unsent.drain(..sent).as_slice());
            events.push(Event::Acknowledged.with(id, sent as u32, &[]));
        }
        let mut bytes = vec![0; self.window.min(state.readable)];
        if sockets.tcp_peek(socket, &mut bytes) > 0 {
            sockets.tcp_consume(socket, bytes.len());
            self.window -= bytes.len();
            events.push(Event::Data.with(id, 0, &bytes));
        }
        if state.broken {
            sockets.tcp_abort(socket);
            events.push(Event::Failed.with(id, 0, &[]));
        } else if state.finished && bytes.len() == state.readable && !self.finished {
            self.finished = true;
            events.push(Event::Finished.with(id, 0, &[]));
        }
        !state.broken
    }
}

impl Network {
    pub fn new(mut sockets: Sockets) -> Self {
        sockets.set_online(false);
        Self { sockets, connections: BTreeMap::new(), services: ServicePorts::default() }
    }

    pub fn address(&self) -> SocketAddrV4 {
        self.sockets.http_address()
    }

    /// Loses what a reset loses, and stays unreachable for a while.
    pub fn go_dark(&mut self, time: Duration) {
        self.connections.clear();
        self.services = ServicePorts::default();
        self.sockets.drop_connections();
        self.sockets.set_online(false);
        let end = Instant::now() + time;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            self.sockets.wait(Some(left));
        }
    }

    /// May return early, and with nothing.
    pub fn wait(&mut self, timeout: Duration, room_for_callers: u32) -> Vec<Message<Event>> {
        self.sockets.wait(Some(Duration::ZERO));
        let mut events = self.collect(room_for_callers);
        if events.is_empty() && !timeout.is_zero() {
            self.sockets.wait(Some(timeout.min(self.services.patience())));
            events = self.collect(room_for_callers);
        }
        // What was just acknowledged must leave even if the chip now restarts.
        self.sockets.wait(Some(Duration::ZERO));
        events
    }

    fn collect(&mut self, room_for_callers: u32) -> Vec<Message<Event>> {
        let (sockets, mut events) = (&mut self.sockets, Vec::new());
        for (socket, from) in (0..room_for_callers).map_while(|_| sockets.tcp_accept()) {
            self.connections.insert(socket.0, Connection::new(false));
            events.push(Event::Arrived.with(
                socket.0.into(),
                from.port().into(),
                &from.ip().octets(),
            ));
        }
        self.connections.retain(|id, link| link.exchange(Socket(*id), sockets, &mut events));
        self.services.collect(sockets, &mut events);
        let mut buffer = [0; LARGEST_DATAGRAM];
        for _ in 0..DATAGRAMS_PER_TURN {
            if let Some((Channel::Cluster, from, len)) = sockets.udp_receive(&mut buffer) {
                events.push(Event::Datagram.with(
                    word_of(*from.ip()),
                    from.port().into(),
                    &buffer[..len],
                ));
            }
        }
        events
    }

    /// Returns the reply, if the request has one.
    pub fn serve(&mut self, request: &Message<Request>) -> Option<Message<Event>> {
        let (socket, to) = (Socket(request.a as u16), request.address());
        match request.kind {
            Request::Online => self.sockets.set_online(request.a == 1),
            Request::UdpSend if *to.ip() == BROADCAST => {
                self.sockets.udp_broadcast(&request.payload)
            }
            Request::UdpSend => self.sockets.udp_send(Channel::Cluster, to, &request.payload),
            Request::TcpConnect => {
                let id = self.sockets.tcp_connect(to).map(|socket| socket.0);
                self.connections.extend(id.map(|id| (id, Connection::new(true))));
                return Some(Event::Reply.with(id.unwrap_or(0).into(), id.is_some().into(), &[]));
            }
            Request::TcpWrite => {
                self.connections.get_mut(&socket.0)?.unsent.extend(&request.payload)
            }
            Request::TcpReceived => {
                self.connections.get_mut(&socket.0)?.window += request.b as usize
            }
            Request::TcpClose => {
                self.connections.remove(&socket.0)?;
                self.sockets.tcp_close(socket);
            }
            Request::TcpAbort => {
                self.connections.remove(&socket.0)?;
                self.sockets.tcp_abort(socket);
            }
            Request::TcpAdmit => {
                self.services.admit(socket);
                self.connections.insert(socket.0, Connection::new(false));
            }
            _ => return self.services.serve(&mut self.sockets, request),
        }
        None
    }
}
