use core::net::SocketAddrV4;

use super::streams::Key;
use super::{SocketError, Stack};

/// A TCP port that takes callers.
pub struct TcpListener<S: Stack> {
    pub(super) stack: S,
    pub(super) place: u8,
    pub(super) port: u16,
}

impl<S: Stack> TcpListener<S> {
    pub fn port(&self) -> u16 {
        self.port
    }

    /// The next caller, if one is there. At most four callers are connected at a time.
    pub fn accept(&mut self) -> Option<TcpStream<S>> {
        let (key, peer) = self.stack.with(|mut net| net.accept(self.place))?;
        Some(TcpStream { stack: self.stack.clone(), key, peer })
    }
}

impl<S: Stack> Drop for TcpListener<S> {
    fn drop(&mut self) {
        self.stack.with(|mut net| net.stop_listening(self.place));
    }
}

/// A TCP connection. Dropping it sends what was written, and then closes it.
///
/// After any error but `Busy` and `TooLong`, the connection is over.
pub struct TcpStream<S: Stack> {
    pub(super) stack: S,
    pub(super) key: Key,
    pub(super) peer: SocketAddrV4,
}

impl<S: Stack> TcpStream<S> {
    pub fn peer(&self) -> SocketAddrV4 {
        self.peer
    }

    /// Takes received bytes, and returns how many. Zero means that none wait now: see
    /// [`is_finished`](Self::is_finished) for whether more can come.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, SocketError> {
        self.stack.with(|mut net| net.read(self.key, buffer))
    }

    /// As [`read`](Self::read), but leaves the bytes there. A message can thus wait until it is
    /// whole, with no buffer for each connection.
    pub fn peek(&self, buffer: &mut [u8]) -> Result<usize, SocketError> {
        self.stack.with(|mut net| net.peek(self.key, buffer))
    }

    /// Whether the peer has closed its side, so that nothing follows the bytes that wait. It may
    /// still be reading.
    pub fn is_finished(&self) -> bool {
        self.stack.with(|mut net| net.state(self.key)).is_ok_and(|state| state.finished)
    }

    /// Sends all of `bytes`, which are at most 2,920, or none of them.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), SocketError> {
        self.stack.with(|mut net| net.write(self.key, bytes))
    }

    /// The connection is reset when nothing has arrived or been read or written for this long. That
    /// is 30 s at first.
    pub fn set_idle_timeout(&mut self, milliseconds: u32) {
        self.stack.with(|mut net| net.set_idle_limit(self.key, milliseconds));
    }
}

impl<S: Stack> Drop for TcpStream<S> {
    fn drop(&mut self) {
        self.stack.with(|mut net| net.close(self.key));
    }
}
