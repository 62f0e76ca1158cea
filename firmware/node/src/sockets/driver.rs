//! What a board implements for the services' sockets.
//!
//! It is no part of [`Board`](crate::board::Board), since each method of that is always linked. A
//! driver moves bytes only between turns, so a loop that reads until there is nothing always ends.

use core::net::{Ipv4Addr, SocketAddrV4};

use super::SocketError;
pub use super::table::{Net, Table};
use crate::board::TcpState;

pub const LISTENERS: usize = 2;
/// The first places of the table are for callers. Further callers wait, as those of the API do.
pub const CALLERS: usize = 4;
/// The others are for connections that a service makes, which callers thus cannot crowd out.
pub const STREAMS: usize = CALLERS + 2;
pub const UDP_SOCKETS: usize = 4;
/// Unread bytes of all connections together. One connection's whole TCP window fits.
pub const UNREAD: usize = 6144;
/// Bytes that wait on one UDP socket. Further datagrams are dropped.
pub const UDP_BACKLOG: usize = 2048;
pub const LARGEST_DATAGRAM: usize = 1460;

/// A board's sockets for services.
pub trait Stack: Clone {
    #[doc(hidden)]
    fn with<T>(&self, work: impl FnOnce(Net<'_>) -> T) -> T;
}

/// Listeners, streams and UDP sockets are each known by their place, which the caller has checked.
pub trait Driver {
    /// Takes in what has arrived, and returns whether there is news. From now on the driver takes
    /// no caller, datagram or bulk of bytes that would leave less heap than `spare`.
    fn begin_turn(&mut self, spare: u32) -> bool;
    /// Whether a caller has found no place since the last call.
    fn take_crowding(&mut self) -> bool;
    fn name_server(&self) -> Option<SocketAddrV4>;

    /// Returns the port.
    fn listen(&mut self, listener: usize, port: u16) -> Result<u16, SocketError>;
    fn stop_listening(&mut self, listener: usize);
    /// Tells once of a caller that has taken this place: its listener and its address.
    fn take_arrival(&mut self, stream: usize) -> Option<(usize, SocketAddrV4)>;
    /// False while the place's last connection is still closing.
    fn is_vacant(&mut self, stream: usize) -> bool;
    fn connect(&mut self, stream: usize, to: SocketAddrV4) -> Result<(), SocketError>;
    fn state(&mut self, stream: usize) -> TcpState;
    /// Whether it waits for the peer to take something. There is news when the peer has.
    fn is_sending(&mut self, stream: usize) -> bool;
    fn peek(&mut self, stream: usize, buffer: &mut [u8]) -> usize;
    fn consume(&mut self, stream: usize, count: usize);
    fn write(&mut self, stream: usize, bytes: &[u8]);
    /// Sends what is queued and closes, or gives up after a few seconds.
    fn close(&mut self, stream: usize);
    fn abort(&mut self, stream: usize);

    /// Returns the port.
    fn bind(&mut self, socket: usize, port: u16) -> Result<u16, SocketError>;
    fn unbind(&mut self, socket: usize);
    /// False if a datagram to this host would have to wait for ARP.
    fn knows_link_address(&self, host: Ipv4Addr) -> bool;
    fn send(&mut self, socket: usize, to: SocketAddrV4, bytes: &[u8]) -> Result<(), SocketError>;
    /// Takes the oldest datagram, cut to the buffer's length.
    fn receive(&mut self, socket: usize, buffer: &mut [u8]) -> Option<(usize, SocketAddrV4)>;
}
