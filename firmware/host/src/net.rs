//! A node's real sockets.

mod bind;
mod connection;
mod dns;
mod inbox;
mod interface;
mod network;
mod segment;
mod services;

use std::collections::{BTreeMap, VecDeque};
use std::net::{SocketAddr, SocketAddrV4};
use std::sync::Arc;
use std::time::{Duration, Instant};

use mio::{Events, Poll, Token};
use spore_node::board::{Channel, Ports, raw};

use self::bind::Bound;
use self::connection::Connection;
use self::inbox::{BEACON_INTERVAL, Inbox};
pub use self::interface::Interface;
use self::segment::Received;
pub use self::segment::Segment;
pub use self::services::ServiceStack;
pub(crate) use self::services::Surroundings;
use crate::Error;

// Lower tokens are the numbers of connections.
const LISTENER: Token = Token(0x1_0000);
const DATAGRAMS: Token = Token(0x1_0001);
const WAKER: Token = Token(0x1_0002);
const QUERIES: Token = Token(0x1_0003);
const SERVICES: Token = Token(0x1_0004);

/// Beyond this, datagrams wait in the system's buffer, and beyond that they are lost.
const DATAGRAM_QUEUE: usize = 2048;
/// The most that the chip delivers.
const LARGEST_DATAGRAM: usize = raw::LONGEST;
const CHIP_WINDOW: usize = 5840;
#[cfg(unix)]
const CHIP_SEGMENT: u32 = 1460;
const STANDARD_PORTS: Ports = Ports { udp: 4210, http: 80 };

/// The [`Network`](spore_node::board::Network) of one node. Call [`wait`](Self::wait) between turns
/// of whatever uses it: that is when queued bytes leave and new ones arrive.
#[derive(Debug)]
pub struct Sockets {
    poll: Poll,
    events: Events,
    waker: Waker,
    link: Link,
    bound: Bound,
    dns: Option<mio::net::UdpSocket>,
    online: bool,
    may_accept: bool,
    may_receive: bool,
    datagrams: VecDeque<(Channel, SocketAddrV4, Arc<[u8]>)>,
    inbox: Arc<Inbox>,
    polls_inbox: bool,
    connections: BTreeMap<u16, Connection>,
    last_number: u16,
    /// Made once the app asks for sockets.
    services: Option<ServiceStack>,
}

#[derive(Debug)]
enum Link {
    Loopback(Segment),
    Interface { interface: Interface, fixed_http_port: bool },
}

/// Ends a [`Sockets::wait`] from another thread, or makes the next one return at once.
#[derive(Clone, Debug)]
pub struct Waker(Arc<mio::Waker>);

impl Waker {
    pub fn wake(&self) {
        // It fails only when the sockets are gone, and then nobody waits.
        let _ = self.0.wake();
    }
}

impl Sockets {
    /// Binds one port of 127.0.0.1 for both UDP and TCP. Port 0 takes any that is free.
    pub fn loopback(segment: &Segment, port: u16) -> Result<Self, Error> {
        let sockets = Self::new(Link::Loopback(segment.clone()), Bound::loopback(port)?)?;
        segment.enter(sockets.http_address(), Arc::clone(&sockets.inbox));
        Ok(sockets)
    }

    /// Binds a real interface, on the ports that the node is configured for unless `http_port` is given.
    pub fn interface(interface: Interface, http_port: Option<u16>) -> Result<Self, Error> {
        let ports = Ports { http: http_port.unwrap_or(STANDARD_PORTS.http), ..STANDARD_PORTS };
        let bound = Bound::interface(&interface, ports)?;
        Self::new(Link::Interface { interface, fixed_http_port: http_port.is_some() }, bound)
    }

    fn new(link: Link, mut bound: Bound) -> Result<Self, Error> {
        let poll = Poll::new().map_err(Error::Resource)?;
        bound.register(poll.registry()).map_err(Error::Resource)?;
        let waker =
            Waker(Arc::new(mio::Waker::new(poll.registry(), WAKER).map_err(Error::Resource)?));
        Ok(Self {
            poll,
            events: Events::with_capacity(64),
            inbox: Arc::new(Inbox::new(waker.clone())),
            polls_inbox: false,
            waker,
            link,
            bound,
            dns: None,
            online: true,
            may_accept: false,
            may_receive: false,
            datagrams: VecDeque::new(),
            connections: BTreeMap::new(),
            last_number: 0,
            services: None,
        })
    }

    pub fn http_address(&self) -> SocketAddrV4 {
        SocketAddrV4::new(self.bound.ip, self.bound.ports.http)
    }

    pub fn waker(&self) -> Waker {
        self.waker.clone()
    }

    /// The sockets of the app's services. Their news ends a [`wait`](Self::wait).
    #[doc(hidden)]
    pub fn service_stack(&mut self) -> ServiceStack {
        let make = || {
            let registry = self.poll.registry().try_clone();
            let interface = match self.link {
                Link::Loopback(_) => None,
                Link::Interface { interface, .. } => Some(interface),
            };
            ServiceStack::new(registry.expect("the system has a file handle to spare"), interface)
        };
        self.services.get_or_insert_with(make).clone()
    }

    pub(crate) fn services_in_use(&self) -> Option<ServiceStack> {
        self.services.clone()
    }

    /// Gives callers a TCP window like the chip's, or the system would take a whole upload at once,
    /// however slow the flash.
    pub(crate) fn narrow_window(&mut self) {
        let listener = socket2::SockRef::from(&self.bound.listener);
        // If the system refuses, uploads only seem faster to their sender.
        let _ = listener.set_recv_buffer_size(CHIP_WINDOW);
        #[cfg(unix)]
        let _ = listener.set_tcp_mss(CHIP_SEGMENT);
    }

    /// Offline, a node keeps its ports but sends nothing new, drops datagrams and resets callers.
    pub fn set_online(&mut self, online: bool) {
        self.online = online;
    }

    /// Forgets every connection and queued datagram, as a reboot does.
    pub fn drop_connections(&mut self) {
        self.datagrams.clear();
        self.services = None;
        for mut connection in std::mem::take(&mut self.connections).into_values() {
            connection.flush();
        }
    }

    /// Sends what is queued, then sleeps until something arrives, there is new room to send, the
    /// [`Waker`] is used or the timeout passes. It may also return for no reason.
    pub fn wait(&mut self, timeout: Option<Duration>) {
        let busy = self.transfer()
            || (self.may_receive && self.datagrams.len() < DATAGRAM_QUEUE)
            || (self.may_accept && !self.online);
        let lingering =
            self.connections.values().filter_map(|connection| connection.deadline).min();
        let lingering =
            lingering.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let beacon = self.polls_inbox.then_some(BEACON_INTERVAL);
        let timeout = [timeout, lingering, beacon, busy.then_some(Duration::ZERO)]
            .into_iter()
            .flatten()
            .min();
        // A signal interrupts the wait, which is an early return like any other.
        let _ = self.poll.poll(&mut self.events, timeout);
        for event in &self.events {
            match event.token() {
                LISTENER => self.may_accept = true,
                DATAGRAMS => self.may_receive = true,
                WAKER | QUERIES | SERVICES => {}
                Token(number) => self
                    .connections
                    .get_mut(&(number as u16))
                    .into_iter()
                    .for_each(Connection::on_ready),
            }
        }
        self.transfer();
        self.receive_datagrams();
        self.empty_inbox();
        if !self.online {
            self.datagrams.clear();
            while let Some((stream, _)) = self.accept() {
                connection::reset(stream);
            }
        }
    }

    fn transfer(&mut self) -> bool {
        let (now, mut busy) = (Instant::now(), false);
        self.connections.retain(|_, connection| {
            busy |= connection.transfer();
            !connection.is_over(now)
        });
        busy
    }

    fn receive_datagrams(&mut self) {
        if !std::mem::take(&mut self.may_receive) {
            return;
        }
        let (mut buffer, now) = ([0; LARGEST_DATAGRAM], Instant::now());
        for (channel, socket) in &self.bound.udp {
            let mut room = DATAGRAM_QUEUE - self.datagrams.len();
            while room > 0
                && let Ok((len, SocketAddr::V4(from))) = socket.recv_from(&mut buffer)
            {
                room -= 1;
                let answer = |bytes: &[u8]| drop(socket.send_to(bytes, from.into()));
                if let (Link::Loopback(segment), true) = (&self.link, self.online) {
                    match segment.receive(from, &buffer[..len], now) {
                        Received::Traffic => {}
                        Received::TrafficFromPeer(question) => answer(question),
                        Received::Control(answers) => {
                            answers.iter().for_each(|bytes| answer(bytes));
                            continue;
                        }
                    }
                }
                // A frame of pixels that still waits is late, now that there is a newer one.
                if is_frame(*channel, &buffer[..len]) {
                    self.datagrams.retain(|(channel, _, bytes)| !is_frame(*channel, bytes));
                }
                self.datagrams.push_back((*channel, from, buffer[..len].into()));
            }
            self.may_receive |= room == 0;
        }
    }

    fn empty_inbox(&mut self) {
        let datagrams = self.inbox.take();
        self.polls_inbox = !datagrams.is_empty();
        let fitting = datagrams.into_iter().take(DATAGRAM_QUEUE - self.datagrams.len());
        self.datagrams.extend(fitting.map(|(from, bytes)| (Channel::Cluster, from, bytes)));
    }

    fn accept(&mut self) -> Option<(mio::net::TcpStream, SocketAddrV4)> {
        while self.may_accept {
            match self.bound.listener.accept() {
                Ok((stream, SocketAddr::V4(from))) => return Some((stream, from)),
                Ok(_) => {}
                Err(error) => {
                    self.may_accept = error.kind() == std::io::ErrorKind::ConnectionAborted
                }
            }
        }
        None
    }
}

fn is_frame(channel: Channel, bytes: &[u8]) -> bool {
    channel == Channel::Cluster && bytes.starts_with(raw::PREFIX)
}

impl Drop for Sockets {
    fn drop(&mut self) {
        if let Link::Loopback(segment) = &self.link {
            segment.leave(self.http_address());
        }
    }
}
