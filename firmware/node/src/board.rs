//! What a board lends the engine for the length of one call.
//!
//! No method waits for the network. A board queues what arrives and calls
//! [`Node::poll`](crate::Node::poll), which takes only what it can handle: that is the back-pressure.

use core::net::{Ipv4Addr, SocketAddrV4};
use core::ops::Range;

pub use spore_protocol::layout::{Layout, Slot};
#[doc(hidden)]
pub use spore_protocol::raw;

/// How many unconsumed bytes a board must be able to hold for one connection.
///
/// A request waits in the board's queue until it is whole, so the engine needs no buffer per
/// connection. The figure fits the chip's 5,840-byte TCP window.
pub const RECEIVE_WINDOW: usize = 4608;
/// The room that an idle connection must offer for sending.
pub const SEND_WINDOW: usize = 2920;
/// The engine cuts a longer datagram to this length, unless it is a `RAW:` frame.
pub const MAX_DATAGRAM: usize = 768;

/// Everything that the engine needs from the outside.
pub trait Board: System + Flash + Network + Radio {}

impl<T: System + Flash + Network + Radio> Board for T {}

/// What does not change while a board runs.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub chip_id: u32,
    pub mac: [u8; 6],
    pub ap_mac: [u8; 6],
    pub sdk_version: &'static str,
    pub cpu_mhz: u16,
    /// The size of the flash chip, which may exceed what the layout uses.
    pub flash_size: u32,
    pub layout: &'static Layout,
    pub running_slot: Slot,
    pub reset_reason: ResetReason,
    /// Why a restart would hang, as it does straight after serial flashing. Blocks updates.
    pub restart_hazard: Option<&'static str>,
}

/// Why the board last started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResetReason {
    PowerOn,
    /// The reset pin.
    External,
    /// [`System::restart`].
    Restart,
    /// A panic or a CPU exception.
    Crash,
    Watchdog,
}

pub trait System {
    fn facts(&self) -> Facts;
    fn free_heap(&self) -> u32;
    /// Unpredictable bits: they become nonces.
    fn random(&mut self) -> u32;
    /// A wrapping microsecond counter, used only to measure short durations.
    fn stopwatch_us(&self) -> u32;
    /// Writes one line, without its line end, to the serial log.
    fn log(&mut self, line: &str);
    /// Brackets a signature check, which takes long enough on the chip to worry a watchdog.
    fn set_computing(&mut self, computing: bool);
    /// Restarts into `slot`, now or when the engine's call returns. The engine does no more work.
    fn restart(&mut self, slot: Slot);
    /// `None` on a board that has no heap of its own.
    #[doc(hidden)]
    fn measure_heap(&mut self) -> Option<Heap> {
        None
    }
}

/// In bytes, at one instant.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Heap {
    pub size: u32,
    pub free: u32,
    pub largest_block: u32,
}

/// The flash chip refused or failed an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlashError;

/// NOR flash, by absolute address. Buffers may have any alignment.
pub trait Flash {
    /// `address` and the length are multiples of 4.
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError>;
    /// Writes one page, which has not been written since its sector was erased.
    fn write_page(&mut self, address: u32, page: &[u8; 256]) -> Result<(), FlashError>;
    fn erase_sector(&mut self, address: u32) -> Result<(), FlashError>;
    /// False while a board that models flash speed is still busy. An upload waits for it, and the
    /// board polls the engine again once it is ready.
    fn ready(&mut self) -> bool {
        true
    }
}

/// The board's name for a TCP connection, valid until the engine closes or aborts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Socket(pub u16);

/// One of the node's two UDP sockets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Cluster,
    /// Port 5353, joined to 224.0.0.251. A board without multicast drops what is sent here.
    Mdns,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ports {
    pub udp: u16,
    pub http: u16,
}

/// A connection's queues at this instant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TcpState {
    /// Bytes received and not yet consumed.
    pub readable: usize,
    /// Bytes that [`Network::tcp_write`] takes now. Zero while connecting.
    pub writable: usize,
    /// The peer has finished sending: nothing follows the readable bytes.
    pub finished: bool,
    /// Reset, refused or timed out: nothing more can be sent.
    pub broken: bool,
}

pub trait Network {
    /// Opens the cluster, mDNS and HTTP sockets, once per boot. Returns the ports in use, which
    /// differ from the wanted ones where many nodes share an address.
    fn listen(&mut self, wanted: Ports) -> Ports;
    /// The address at which peers reach this node: the station's, or else the access point's.
    fn address(&self) -> Option<Ipv4Addr>;

    /// Takes the oldest queued datagram, cut to the buffer's length.
    fn udp_receive(&mut self, buffer: &mut [u8]) -> Option<(Channel, SocketAddrV4, usize)>;
    fn udp_send(&mut self, channel: Channel, to: SocketAddrV4, bytes: &[u8]);
    /// Sends to the cluster port of every node on the subnet. It may come back to this one.
    fn udp_broadcast(&mut self, bytes: &[u8]);
    /// From now on the engine wants `RAW:` frames, of up to [`raw::LONGEST`] bytes. A board keeps
    /// only the newest that waits, and may drop them all before this call.
    #[doc(hidden)]
    fn udp_want_frames(&mut self) {}
    /// Whether so many datagrams have yet to leave that the engine should keep back its events.
    #[doc(hidden)]
    fn udp_is_crowded(&self) -> bool {
        false
    }
    /// A datagram to any other host must wait for ARP, and meanwhile holds a place in a small table.
    #[doc(hidden)]
    fn knows_link_address(&self, _host: Ipv4Addr) -> bool {
        true
    }
    /// Ages that table. A host that has not answered loses its place at the second call.
    #[doc(hidden)]
    fn age_arp_table(&mut self) {}

    /// Takes a waiting connection. The engine asks only when it has room or can make some.
    fn tcp_accept(&mut self) -> Option<(Socket, SocketAddrV4)>;
    /// Starts a connection. The engine has at most one of its own at a time.
    fn tcp_connect(&mut self, to: SocketAddrV4) -> Option<Socket>;
    fn tcp_state(&mut self, socket: Socket) -> TcpState;
    /// Copies the first readable bytes without consuming them, and returns how many.
    fn tcp_peek(&mut self, socket: Socket, buffer: &mut [u8]) -> usize;
    /// Drops the first `count` readable bytes, which lets the peer send as many more.
    fn tcp_consume(&mut self, socket: Socket, count: usize);
    /// Drops readable bytes from the middle of the queue, which lets the peer send as many more.
    /// That is how a request's unused headers make room. A board that cannot do it returns false,
    /// and then takes only requests that fit [`RECEIVE_WINDOW`] whole.
    fn tcp_remove(&mut self, _socket: Socket, _range: Range<usize>) -> bool {
        false
    }
    /// Queues `bytes`, at most `writable` of them. A failure shows later as `broken`.
    fn tcp_write(&mut self, socket: Socket, bytes: &[u8]);
    /// Sends what is queued, then closes.
    fn tcp_close(&mut self, socket: Socket);
    /// Resets the connection, dropping what is queued.
    fn tcp_abort(&mut self, socket: Socket);
}

/// A network's name and password, as bytes: neither need be text. An empty password means open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Credentials<'a> {
    pub ssid: &'a [u8],
    pub password: &'a [u8],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RadioState {
    /// The station's address, once it has joined and has one.
    pub station: Option<Ipv4Addr>,
    pub rssi: i8,
    /// The access point's address, while it is open.
    pub access_point: Option<Ipv4Addr>,
    pub stations_connected: u8,
    pub scanning: bool,
}

/// A network that a scan found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ScanResult {
    pub ssid: [u8; 32],
    pub ssid_len: u8,
    pub bssid: [u8; 6],
    pub rssi: i8,
    pub channel: u8,
    /// Arduino's numbering, as classic nodes report it: 2 WPA, 4 WPA2, 5 WEP, 7 open, 8 mixed.
    pub encryption: u8,
    pub hidden: bool,
}

/// Wi-Fi. The board polls the engine whenever [`RadioState`] changes.
pub trait Radio {
    fn radio_state(&self) -> RadioState;
    /// Leaves the current network and tries to join this one, until told otherwise.
    fn join(&mut self, network: Credentials<'_>, hostname: &str);
    /// Leaves the current network, or stops trying to join.
    fn leave(&mut self);
    /// Opens an access point on 192.168.4.1 beside the station, or closes it.
    fn set_access_point(&mut self, network: Option<Credentials<'_>>);
    fn start_scan(&mut self);
    /// The results of the last finished scan, strongest first.
    fn scan_result(&self, index: usize) -> Option<ScanResult>;

    /// Why the station is not on the network that it was last told to join: a reason code of
    /// IEEE 802.11, one of the ESP8266's from 200 up, or zero while it waits for an address.
    #[doc(hidden)]
    fn join_problem(&self) -> Option<u8> {
        None
    }
    #[doc(hidden)]
    fn uses_802_11n(&self) -> bool {
        true
    }
    /// Chooses between 802.11n and 802.11g. This may write flash, and restart the access point.
    #[doc(hidden)]
    fn use_802_11n(&mut self, _is_used: bool) {}
}
