use core::net::SocketAddrV4;

use super::{SocketError, Stack};

/// An open UDP port.
pub struct UdpSocket<S: Stack> {
    pub(super) stack: S,
    pub(super) place: u8,
    pub(super) port: u16,
}

impl<S: Stack> UdpSocket<S> {
    pub fn port(&self) -> u16 {
        self.port
    }

    /// Sends a datagram of at most 1,460 bytes, to a host or a broadcast address.
    pub fn send_to(&mut self, bytes: &[u8], to: SocketAddrV4) -> Result<(), SocketError> {
        self.stack.with(|mut net| net.send(self.place, to, bytes))
    }

    /// Takes the oldest datagram, cut to the buffer's length. Returns that length and its sender.
    pub fn receive(&mut self, buffer: &mut [u8]) -> Option<(usize, SocketAddrV4)> {
        self.stack.with(|mut net| net.receive(self.place, buffer))
    }
}

impl<S: Stack> Drop for UdpSocket<S> {
    fn drop(&mut self) {
        self.stack.with(|mut net| net.unbind(self.place));
    }
}
