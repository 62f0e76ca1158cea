//! A board in memory, which panics when the engine breaks a rule of the chip.

pub mod flash;
pub mod radio;
pub mod tcp;

use std::collections::{BTreeMap, VecDeque};
use std::net::{Ipv4Addr, SocketAddrV4};

use spore_node::board::{
    Channel, Facts, Layout, Network, Ports, ResetReason, Socket, System, TcpState,
};
use spore_protocol::layout::Slot;

use crate::{NorFlash, Packet, Random, Stream};

/// What the chip's board queues before it drops datagrams.
const DATAGRAM_QUEUE: usize = 32;

/// Lasts for one boot, but for its flash.
pub struct Board {
    pub flash: NorFlash,
    pub radio: radio::State,
    pub ports: Option<Ports>,
    pub sent: Vec<Packet>,
    pub connecting: Vec<(SocketAddrV4, Stream)>,
    pub waiting: VecDeque<(SocketAddrV4, Stream)>,
    pub log: Vec<String>,
    pub restart_into: Option<Slot>,
    pub free_heap: u32,
    facts: Facts,
    random: Random,
    datagrams: VecDeque<Packet>,
    sockets: BTreeMap<u16, Stream>,
    last_socket: u16,
}

impl Board {
    pub fn new(
        chip_id: u32,
        mac: [u8; 6],
        flash: NorFlash,
        reset_reason: ResetReason,
        random: Random,
    ) -> Self {
        let mut ap_mac = mac;
        ap_mac[0] |= 2;
        let facts = Facts {
            chip_id,
            mac,
            ap_mac,
            sdk_version: "simulated",
            cpu_mhz: 80,
            flash_size: Layout::ONE_MB.flash_size,
            layout: &Layout::ONE_MB,
            running_slot: flash.boot_slot(),
            reset_reason,
            restart_hazard: None,
        };
        Self {
            flash,
            radio: radio::State::default(),
            ports: None,
            sent: Vec::new(),
            connecting: Vec::new(),
            waiting: VecDeque::new(),
            log: Vec::new(),
            restart_into: None,
            free_heap: 24_000,
            facts,
            random,
            datagrams: VecDeque::new(),
            sockets: BTreeMap::new(),
            last_socket: 0,
        }
    }

    pub fn deliver(&mut self, packet: Packet) {
        let listens = self.ports.is_some_and(|ports| ports.udp == packet.to.port());
        if listens && self.datagrams.len() < DATAGRAM_QUEUE {
            self.datagrams.push_back(packet);
        }
    }

    fn open(&mut self, stream: Stream) -> Socket {
        self.last_socket = self.last_socket.wrapping_add(1);
        self.sockets.insert(self.last_socket, stream);
        Socket(self.last_socket)
    }

    /// The engine runs on to the end of its call after a power cut, and must not be heard.
    fn stream(&self, socket: Socket) -> Option<&Stream> {
        let stream = self.sockets.get(&socket.0).expect("the socket is open");
        self.flash.has_power().then_some(stream)
    }

    fn send(&mut self, to: SocketAddrV4, bytes: &[u8]) {
        assert!(bytes.len() <= 1472, "a datagram of {} bytes", bytes.len());
        let port = self.ports.expect("the node listens before it sends").udp;
        if let (Some(address), true) = (self.radio.station, self.flash.has_power()) {
            let from = SocketAddrV4::new(address, port);
            self.sent.push(Packet { from, to, bytes: bytes.into() });
        }
    }
}

impl System for Board {
    fn facts(&self) -> Facts {
        self.facts
    }

    fn free_heap(&self) -> u32 {
        self.free_heap
    }

    fn random(&mut self) -> u32 {
        self.random.bits() as u32
    }

    fn stopwatch_us(&self) -> u32 {
        0
    }

    fn log(&mut self, line: &str) {
        if self.flash.has_power() {
            self.log.push(line.to_owned());
        }
    }

    fn set_computing(&mut self, _: bool) {}

    fn restart(&mut self, slot: Slot) {
        self.restart_into = Some(slot);
    }
}

impl Network for Board {
    fn listen(&mut self, wanted: Ports) -> Ports {
        assert!(self.ports.replace(wanted).is_none(), "the node listens once for each boot");
        wanted
    }

    fn address(&self) -> Option<Ipv4Addr> {
        self.radio.address()
    }

    fn udp_receive(&mut self, buffer: &mut [u8]) -> Option<(Channel, SocketAddrV4, usize)> {
        let packet = self.datagrams.pop_front()?;
        let len = packet.bytes.len().min(buffer.len());
        buffer[..len].copy_from_slice(&packet.bytes[..len]);
        Some((Channel::Cluster, packet.from, len))
    }

    fn udp_send(&mut self, channel: Channel, to: SocketAddrV4, bytes: &[u8]) {
        if channel == Channel::Cluster {
            self.send(to, bytes);
        }
    }

    fn udp_broadcast(&mut self, bytes: &[u8]) {
        let port = self.ports.map_or(0, |ports| ports.udp);
        self.send(SocketAddrV4::new(Ipv4Addr::BROADCAST, port), bytes);
    }

    fn tcp_accept(&mut self) -> Option<(Socket, SocketAddrV4)> {
        let (peer, stream) = self.waiting.pop_front()?;
        Some((self.open(stream), peer))
    }

    fn tcp_connect(&mut self, to: SocketAddrV4) -> Option<Socket> {
        self.radio.station?;
        let (near, far) = Stream::pair();
        self.connecting.push((to, far));
        Some(self.open(near))
    }

    fn tcp_state(&mut self, socket: Socket) -> TcpState {
        self.stream(socket).map_or(TcpState { broken: true, ..TcpState::default() }, Stream::state)
    }

    fn tcp_peek(&mut self, socket: Socket, buffer: &mut [u8]) -> usize {
        self.stream(socket).map_or(0, |stream| stream.peek(buffer))
    }

    fn tcp_consume(&mut self, socket: Socket, count: usize) {
        self.stream(socket).inspect(|stream| stream.consume(count));
    }

    fn tcp_write(&mut self, socket: Socket, bytes: &[u8]) {
        self.stream(socket).inspect(|stream| stream.write(bytes));
    }

    fn tcp_close(&mut self, socket: Socket) {
        self.stream(socket).inspect(|stream| stream.finish());
        self.sockets.remove(&socket.0);
    }

    fn tcp_abort(&mut self, socket: Socket) {
        self.sockets.remove(&socket.0).expect("the socket is open").reset();
    }
}
