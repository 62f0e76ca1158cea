//! A board in memory that is cheap enough to make anew for each input.

use std::collections::{BTreeMap, VecDeque};
use std::net::{Ipv4Addr, SocketAddrV4};

use spore_node::board::{
    Channel, Credentials, Facts, Flash, FlashError, Layout, MAX_DATAGRAM, Network, Ports,
    RECEIVE_WINDOW, Radio, RadioState, ResetReason, SEND_WINDOW, ScanResult, Slot, Socket, System,
    TcpState,
};

const ADDRESS: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 1);
const CLIENT: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 2), 50_000);

#[derive(Default)]
pub struct MemoryBoard {
    /// The pages that are not erased, by address.
    pub pages: BTreeMap<u32, [u8; 256]>,
    pub restarted_into: Option<Slot>,
    pub datagrams: VecDeque<(SocketAddrV4, Vec<u8>)>,
    /// By the number in their [`Socket`].
    pub connections: Vec<Connection>,
    accepted: usize,
    /// The connection that the node opened itself, if it has.
    pub dialled: Option<usize>,
    random: u32,
}

#[derive(Default)]
pub struct Connection {
    pub to_node: VecDeque<u8>,
    pub from_node: Vec<u8>,
    pub client_finished: bool,
    pub client_stopped_reading: bool,
    pub closed: bool,
    outgoing: bool,
}

impl MemoryBoard {
    pub fn store(&mut self, address: u32, bytes: &[u8]) {
        for (chunk, address) in bytes.chunks(256).zip((address..).step_by(256)) {
            self.pages.entry(address).or_insert([0xFF; 256])[..chunk.len()].copy_from_slice(chunk);
        }
    }

    fn connection(&mut self, socket: Socket) -> &mut Connection {
        let connection = &mut self.connections[usize::from(socket.0)];
        assert!(!connection.closed, "the engine used a socket that it had closed");
        connection
    }
}

impl System for MemoryBoard {
    fn facts(&self) -> Facts {
        Facts {
            chip_id: 1,
            mac: [2, 0, 0, 0, 0, 1],
            ap_mac: [6, 0, 0, 0, 0, 1],
            sdk_version: "none",
            cpu_mhz: 80,
            flash_size: Layout::ONE_MB.flash_size,
            layout: &Layout::ONE_MB,
            running_slot: Slot::A,
            reset_reason: ResetReason::PowerOn,
            restart_hazard: None,
        }
    }

    fn free_heap(&self) -> u32 {
        30_000
    }

    fn random(&mut self) -> u32 {
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        self.random
    }

    fn stopwatch_us(&self) -> u32 {
        0
    }

    fn log(&mut self, line: &str) {
        assert!(!line.contains(|c: char| c.is_ascii_control()), "{line:?}");
    }

    fn set_computing(&mut self, _: bool) {}

    fn restart(&mut self, slot: Slot) {
        self.restarted_into = Some(slot);
    }
}

impl Flash for MemoryBoard {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        assert!(address.is_multiple_of(4) && bytes.len().is_multiple_of(4));
        for (word, address) in bytes.chunks_mut(4).zip((address..).step_by(4)) {
            let page = self.pages.get(&(address & !255)).unwrap_or(&[0xFF; 256]);
            word.copy_from_slice(&page[address as usize % 256..][..4]);
        }
        Ok(())
    }

    fn write_page(&mut self, address: u32, page: &[u8; 256]) -> Result<(), FlashError> {
        assert!(address.is_multiple_of(256) && is_writable(address), "{address:#x}");
        assert!(self.pages.insert(address, *page).is_none(), "{address:#x} was not erased");
        Ok(())
    }

    fn erase_sector(&mut self, address: u32) -> Result<(), FlashError> {
        assert!(address.is_multiple_of(4096) && is_writable(address), "{address:#x}");
        self.pages.retain(|page, _| page & !4095 != address);
        Ok(())
    }
}

/// The idle slot, the config and the journal.
fn is_writable(address: u32) -> bool {
    let layout = &Layout::ONE_MB;
    let idle = layout.slot_address(Slot::B);
    (idle..idle + layout.slot_size).contains(&address)
        || [layout.config_sectors(), layout.journal_sectors()]
            .as_flattened()
            .contains(&(address & !4095))
}

impl Network for MemoryBoard {
    fn listen(&mut self, wanted: Ports) -> Ports {
        wanted
    }

    fn address(&self) -> Option<Ipv4Addr> {
        Some(ADDRESS)
    }

    fn udp_receive(&mut self, buffer: &mut [u8]) -> Option<(Channel, SocketAddrV4, usize)> {
        let (from, bytes) = self.datagrams.pop_front()?;
        let length = bytes.len().min(buffer.len());
        buffer[..length].copy_from_slice(&bytes[..length]);
        Some((Channel::Cluster, from, length))
    }

    fn udp_send(&mut self, _: Channel, _: SocketAddrV4, bytes: &[u8]) {
        self.udp_broadcast(bytes);
    }

    fn udp_broadcast(&mut self, bytes: &[u8]) {
        assert!(bytes.len() <= MAX_DATAGRAM);
    }

    fn tcp_accept(&mut self) -> Option<(Socket, SocketAddrV4)> {
        let mut waiting = self.accepted..self.connections.len();
        let number = waiting.find(|&number| !self.connections[number].outgoing)?;
        self.accepted = number + 1;
        Some((Socket(number as u16), CLIENT))
    }

    fn tcp_connect(&mut self, _: SocketAddrV4) -> Option<Socket> {
        let number = *self.dialled.insert(self.connections.len());
        self.connections.push(Connection { outgoing: true, ..Connection::default() });
        Some(Socket(number as u16))
    }

    fn tcp_state(&mut self, socket: Socket) -> TcpState {
        let connection = self.connection(socket);
        let unread = if connection.client_stopped_reading { connection.from_node.len() } else { 0 };
        TcpState {
            readable: connection.to_node.len().min(RECEIVE_WINDOW),
            writable: SEND_WINDOW.saturating_sub(unread),
            finished: connection.client_finished && connection.to_node.len() <= RECEIVE_WINDOW,
            broken: false,
        }
    }

    fn tcp_peek(&mut self, socket: Socket, buffer: &mut [u8]) -> usize {
        let length = self.tcp_state(socket).readable.min(buffer.len());
        buffer[..length]
            .copy_from_slice(&self.connection(socket).to_node.make_contiguous()[..length]);
        length
    }

    fn tcp_consume(&mut self, socket: Socket, count: usize) {
        assert!(count <= self.tcp_state(socket).readable);
        self.connection(socket).to_node.drain(..count);
    }

    fn tcp_remove(&mut self, socket: Socket, range: std::ops::Range<usize>) -> bool {
        assert!(range.end <= self.tcp_state(socket).readable);
        self.connection(socket).to_node.drain(range);
        true
    }

    fn tcp_write(&mut self, socket: Socket, bytes: &[u8]) {
        assert!(bytes.len() <= self.tcp_state(socket).writable);
        self.connection(socket).from_node.extend(bytes);
    }

    fn tcp_close(&mut self, socket: Socket) {
        self.connection(socket).closed = true;
    }

    fn tcp_abort(&mut self, socket: Socket) {
        self.tcp_close(socket);
    }
}

impl Radio for MemoryBoard {
    fn radio_state(&self) -> RadioState {
        RadioState { station: Some(ADDRESS), rssi: -50, ..RadioState::default() }
    }

    fn join(&mut self, _: Credentials<'_>, _: &str) {}

    fn leave(&mut self) {}

    fn set_access_point(&mut self, _: Option<Credentials<'_>>) {}

    fn start_scan(&mut self) {}

    fn scan_result(&self, _: usize) -> Option<ScanResult> {
        None
    }
}
