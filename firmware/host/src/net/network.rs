//! The engine's `Network` trait, implemented for [`Sockets`].

use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::Arc;
use std::time::Instant;

use mio::net::TcpStream;
use mio::{Interest, Token};
use spore_node::board::{Channel, Network, Ports, Socket, TcpState};

use super::{Connection, Link, Sockets};

/// Counts closed connections that linger too. Past it, one of those makes room.
const MAX_CONNECTIONS: usize = 128;

impl Sockets {
    fn adopt(&mut self, mut stream: TcpStream, connecting: bool) -> Option<Socket> {
        if self.connections.len() >= MAX_CONNECTIONS {
            let lingering = self
                .connections
                .iter()
                .filter_map(|(number, other)| Some((other.deadline?, *number)));
            let (_, oldest) = lingering.min()?;
            self.connections.remove(&oldest);
        }
        let mut numbers = (1..=u16::MAX).map(|step| self.last_number.wrapping_add(step));
        let number = numbers.find(|number| !self.connections.contains_key(number))?;
        self.last_number = number;
        let interest = Interest::READABLE | Interest::WRITABLE;
        self.poll.registry().register(&mut stream, Token(number.into()), interest).ok()?;
        self.connections.insert(number, Connection::new(stream, connecting));
        Some(Socket(number))
    }

    /// For an emulated chip, which has limits of its own: takes a caller of a service's listener.
    #[doc(hidden)]
    pub fn tcp_accept_at(&mut self, listener: usize) -> Option<(Socket, SocketAddrV4)> {
        let (stream, from) = self.services.as_ref()?.services(|it| it.accept(listener))?;
        Some((self.adopt(stream, false)?, from))
    }

    /// For an emulated chip: takes in the datagrams of the services' sockets.
    #[doc(hidden)]
    pub fn udp_receive_for_services(&mut self) {
        if let Some(stack) = &self.services {
            stack.services(|services| {
                services.surroundings.online = self.online;
                if services.receive_datagrams() {
                    self.waker.wake();
                }
            });
        }
    }

    fn connection(&mut self, socket: Socket) -> Option<&mut Connection> {
        self.connections.get_mut(&socket.0).filter(|connection| connection.deadline.is_none())
    }

    /// A node on loopback never sends anything off this machine.
    fn reaches(&self, to: SocketAddrV4) -> bool {
        self.online && (to.ip().is_loopback() || !self.bound.ip.is_loopback())
    }
}

impl Network for Sockets {
    fn listen(&mut self, wanted: Ports) -> Ports {
        if let Link::Interface { interface, fixed_http_port } = &self.link {
            let http = if *fixed_http_port { self.bound.ports.http } else { wanted.http };
            if let Err(error) = self.bound.move_to(interface, Ports { http, ..wanted }) {
                eprintln!("warning: the node keeps its previous port: {error}");
            }
            if let Err(error) = self.bound.register(self.poll.registry()) {
                eprintln!("warning: the node cannot watch its new ports: {error}");
            }
        }
        self.bound.ports
    }

    fn address(&self) -> Option<Ipv4Addr> {
        self.online.then_some(self.bound.ip)
    }

    fn udp_receive(&mut self, buffer: &mut [u8]) -> Option<(Channel, SocketAddrV4, usize)> {
        let (channel, from, bytes) = self.datagrams.pop_front()?;
        let len = bytes.len().min(buffer.len());
        buffer[..len].copy_from_slice(&bytes[..len]);
        Some((channel, from, len))
    }

    fn udp_send(&mut self, channel: Channel, to: SocketAddrV4, bytes: &[u8]) {
        if !self.reaches(to) {
            return;
        }
        if let (Link::Loopback(segment), Channel::Cluster) = (&self.link, channel)
            && let Some(inbox) = segment.inbox(to)
        {
            inbox.put((self.http_address(), bytes.into()), false);
        } else if let Some((_, socket)) = self.bound.udp.iter().find(|(it, _)| *it == channel) {
            // A datagram that cannot be sent is dropped, as on Wi-Fi.
            let _ = socket.send_to(bytes, to.into());
        }
    }

    fn udp_broadcast(&mut self, bytes: &[u8]) {
        let own = SocketAddrV4::new(self.bound.ip, self.bound.ports.udp);
        let (addresses, inboxes) = match &self.link {
            _ if !self.online => return,
            Link::Loopback(segment) => segment.recipients(own, Instant::now()),
            Link::Interface { interface, .. } => {
                (vec![SocketAddrV4::new(interface.broadcast, own.port())], Vec::new())
            }
        };
        let shared = Arc::from(bytes);
        inboxes.iter().for_each(|inbox| inbox.put((own, Arc::clone(&shared)), true));
        addresses.into_iter().for_each(|to| self.udp_send(Channel::Cluster, to, bytes));
    }

    fn tcp_accept(&mut self) -> Option<(Socket, SocketAddrV4)> {
        let (stream, from) = self.accept()?;
        Some((self.adopt(stream, false)?, from))
    }

    fn tcp_connect(&mut self, to: SocketAddrV4) -> Option<Socket> {
        let stream = self.reaches(to).then(|| TcpStream::connect(to.into()))?.ok()?;
        self.adopt(stream, true)
    }

    fn tcp_state(&mut self, socket: Socket) -> TcpState {
        self.connection(socket)
            .map_or(TcpState { broken: true, ..TcpState::default() }, Connection::state)
    }

    fn tcp_peek(&mut self, socket: Socket, buffer: &mut [u8]) -> usize {
        self.connection(socket).map_or(0, |connection| connection.peek(buffer))
    }

    fn tcp_consume(&mut self, socket: Socket, count: usize) {
        if let Some(connection) = self.connection(socket) {
            connection.consume(count);
        }
    }

    fn tcp_remove(&mut self, socket: Socket, range: std::ops::Range<usize>) -> bool {
        self.connection(socket).map(|connection| connection.remove(range)).is_some()
    }

    fn tcp_write(&mut self, socket: Socket, bytes: &[u8]) {
        if let Some(connection) = self.connection(socket) {
            connection.write(bytes);
        }
    }

    fn tcp_close(&mut self, socket: Socket) {
        if let Some(connection) = self.connection(socket) {
            connection.close();
        }
    }

    fn tcp_abort(&mut self, socket: Socket) {
        if let Some(connection) = self.connections.remove(&socket.0) {
            connection.reset();
        }
    }
}
