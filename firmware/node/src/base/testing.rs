//! A board in memory, on which a unit test builds one part of the engine alone.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::config::Setting;

use super::env::{Base, Env};
use crate::board::{
    Channel, Credentials, Facts, Flash, FlashError, Layout, Network, Ports, Radio, RadioState,
    ResetReason, SEND_WINDOW, ScanResult, Slot, Socket, System, TcpState,
};

pub const ADDRESS: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 1);

/// A board and the shared state, with the settings loaded and the sockets open.
pub struct Fixture {
    pub board: TestBoard,
    pub base: Base,
}

impl Fixture {
    pub fn new() -> Self {
        let mut fixture = Self { board: TestBoard::new(), base: Base::new() };
        let mut env = fixture.at(0);
        env.load_settings();
        env.listen();
        fixture
    }

    /// Starts a poll at this time.
    pub fn at(&mut self, now: u64) -> Env<'_> {
        self.base.clock.advance(now);
        self.base.health.sample(now as u32, self.board.free_heap);
        Env { board: &mut self.board, base: &mut self.base, app_labels: &[] }
    }

    /// Starts a poll at the time of the last one.
    pub fn env(&mut self) -> Env<'_> {
        self.at(self.base.clock.now())
    }

    /// Polls now, then whenever a poll asks for it, and last at `end`.
    pub fn run_until(&mut self, end: u64, mut poll: impl FnMut(&mut Env<'_>)) {
        let mut now = self.base.clock.now();
        for _ in 0..100_000 {
            poll(&mut self.at(now));
            if now >= end {
                return;
            }
            now = self.base.clock.next_wake().clamp(now, end);
        }
        panic!("the part never lets the board sleep");
    }

    /// Changes one setting and saves it.
    pub fn set(&mut self, setting: &Setting, value: &str) {
        self.base.settings.edit().set(setting, value.as_bytes()).unwrap();
        self.env().save_settings().unwrap();
    }

    /// Loses everything but the flash, and starts again from `slot`.
    pub fn reboot(&mut self, slot: Slot, reason: ResetReason) {
        let flash = std::mem::take(&mut self.board.flash);
        self.board = TestBoard { flash, ..TestBoard::new() };
        self.board.facts.running_slot = slot;
        self.board.facts.reset_reason = reason;
        self.base = Base::new();
        let mut env = self.at(0);
        env.load_settings();
        env.listen();
    }

    /// The drop counter with this name in the API.
    pub fn drops(&self, name: &str) -> u32 {
        self.base.health.drops().find(|(counter, _)| *counter == name).unwrap().1
    }

    pub fn has_logged(&self, text: &str) -> bool {
        self.board.lines.iter().any(|line| line.contains(text))
    }
}

/// One TCP connection, as the node sees it.
#[derive(Default)]
pub struct TestSocket {
    pub unread: Vec<u8>,
    pub written: Vec<u8>,
    pub is_closed: bool,
    /// Its peer reads nothing, so nothing can be written.
    pub is_stalled: bool,
}

pub struct TestBoard {
    pub facts: Facts,
    pub free_heap: u32,
    pub flash: Vec<u8>,
    /// Writes seem to succeed and change nothing, as with a worn-out flash.
    pub loses_writes: bool,
    pub address: Option<Ipv4Addr>,
    pub radio: RadioState,
    /// Datagrams, after their destination. A broadcast has none.
    pub sent: Vec<(Option<SocketAddrV4>, Vec<u8>)>,
    /// If this is kept, the board knows no link address, and counts the ageings of its ARP table.
    pub arp_ageings: Option<usize>,
    pub sockets: Vec<TestSocket>,
    /// The SSID of each attempt to join.
    pub joins: Vec<Vec<u8>>,
    pub join_problem: Option<u8>,
    /// Each change between 802.11n and 802.11g, by the number of joins before it.
    pub standard_changes: Vec<usize>,
    pub lines: Vec<String>,
    pub restarted_into: Option<Slot>,
    callers: VecDeque<Socket>,
    random: u32,
}

impl TestBoard {
    fn new() -> Self {
        let facts = Facts {
            chip_id: 0x01_0203,
            mac: [0x5C, 0xCF, 0x7F, 1, 2, 3],
            ap_mac: [0x5E, 0xCF, 0x7F, 1, 2, 3],
            sdk_version: "test",
            cpu_mhz: 80,
            flash_size: 1 << 20,
            layout: &Layout::ONE_MB,
            running_slot: Slot::A,
            reset_reason: ResetReason::PowerOn,
            restart_hazard: None,
        };
        Self {
            facts,
            free_heap: 24_000,
            flash: vec![0xFF; 1 << 20],
            loses_writes: false,
            address: Some(ADDRESS),
            arp_ageings: None,
            radio: RadioState::default(),
            sent: Vec::new(),
            sockets: Vec::new(),
            joins: Vec::new(),
            join_problem: None,
            standard_changes: Vec::new(),
            lines: Vec::new(),
            restarted_into: None,
            callers: VecDeque::new(),
            random: 1,
        }
    }

    /// A client connects and sends these bytes. Returns the index of its socket.
    pub fn call(&mut self, bytes: &[u8]) -> usize {
        self.callers.push_back(Socket(self.sockets.len() as u16));
        self.sockets.push(TestSocket { unread: bytes.to_vec(), ..TestSocket::default() });
        self.sockets.len() - 1
    }

    fn socket(&mut self, socket: Socket) -> &mut TestSocket {
        &mut self.sockets[usize::from(socket.0)]
    }
}

impl System for TestBoard {
    fn facts(&self) -> Facts {
        self.facts
    }

    fn free_heap(&self) -> u32 {
        self.free_heap
    }

    fn random(&mut self) -> u32 {
        self.random = self.random.wrapping_mul(0x9E37_79B1).wrapping_add(1);
        self.random
    }

    fn stopwatch_us(&self) -> u32 {
        0
    }

    fn log(&mut self, line: &str) {
        self.lines.push(line.into());
    }

    fn set_computing(&mut self, _: bool) {}

    fn restart(&mut self, slot: Slot) {
        self.restarted_into = Some(slot);
    }
}

impl Flash for TestBoard {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        bytes.copy_from_slice(&self.flash[address as usize..][..bytes.len()]);
        Ok(())
    }

    fn write_page(&mut self, address: u32, page: &[u8; 256]) -> Result<(), FlashError> {
        if self.loses_writes {
            return Ok(());
        }
        self.flash[address as usize..].iter_mut().zip(page).for_each(|(cell, byte)| *cell &= byte);
        Ok(())
    }

    fn erase_sector(&mut self, address: u32) -> Result<(), FlashError> {
        self.flash[address as usize..][..4096].fill(0xFF);
        Ok(())
    }
}

impl Network for TestBoard {
    fn listen(&mut self, wanted: Ports) -> Ports {
        wanted
    }

    fn address(&self) -> Option<Ipv4Addr> {
        self.address
    }

    fn udp_receive(&mut self, _: &mut [u8]) -> Option<(Channel, SocketAddrV4, usize)> {
        None
    }

    fn udp_send(&mut self, _: Channel, to: SocketAddrV4, bytes: &[u8]) {
        self.sent.push((Some(to), bytes.to_vec()));
    }

    fn udp_broadcast(&mut self, bytes: &[u8]) {
        self.sent.push((None, bytes.to_vec()));
    }

    fn knows_link_address(&self, _: Ipv4Addr) -> bool {
        self.arp_ageings.is_none()
    }

    fn age_arp_table(&mut self) {
        *self.arp_ageings.get_or_insert_default() += 1;
    }

    fn tcp_accept(&mut self) -> Option<(Socket, SocketAddrV4)> {
        Some((self.callers.pop_front()?, SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 9), 50_000)))
    }

    fn tcp_connect(&mut self, _: SocketAddrV4) -> Option<Socket> {
        self.sockets.push(TestSocket::default());
        Some(Socket(self.sockets.len() as u16 - 1))
    }

    fn tcp_state(&mut self, socket: Socket) -> TcpState {
        let readable = self.socket(socket).unread.len();
        let writable = if self.sockets[usize::from(socket.0)].is_stalled { 0 } else { SEND_WINDOW };
        TcpState { readable, writable, ..TcpState::default() }
    }

    fn tcp_peek(&mut self, socket: Socket, buffer: &mut [u8]) -> usize {
        let unread = &self.socket(socket).unread;
        let len = unread.len().min(buffer.len());
        buffer[..len].copy_from_slice(&unread[..len]);
        len
    }

    fn tcp_consume(&mut self, socket: Socket, count: usize) {
        self.socket(socket).unread.drain(..count);
    }

    fn tcp_remove(&mut self, socket: Socket, range: std::ops::Range<usize>) -> bool {
        self.socket(socket).unread.drain(range);
        true
    }

    fn tcp_write(&mut self, socket: Socket, bytes: &[u8]) {
        self.socket(socket).written.extend(bytes);
    }

    fn tcp_close(&mut self, socket: Socket) {
        self.socket(socket).is_closed = true;
    }

    fn tcp_abort(&mut self, socket: Socket) {
        self.socket(socket).is_closed = true;
    }
}

impl Radio for TestBoard {
    fn radio_state(&self) -> RadioState {
        self.radio
    }

    fn join(&mut self, network: Credentials<'_>, _: &str) {
        self.joins.push(network.ssid.to_vec());
    }

    fn leave(&mut self) {
        self.radio.station = None;
    }

    fn set_access_point(&mut self, network: Option<Credentials<'_>>) {
        self.radio.access_point = network.map(|_| Ipv4Addr::new(192, 168, 4, 1));
    }

    fn join_problem(&self) -> Option<u8> {
        self.join_problem
    }

    fn uses_802_11n(&self) -> bool {
        self.standard_changes.len().is_multiple_of(2)
    }

    fn use_802_11n(&mut self, _: bool) {
        self.standard_changes.push(self.joins.len());
    }

    fn start_scan(&mut self) {}

    fn scan_result(&self, _: usize) -> Option<ScanResult> {
        None
    }
}
