//! One TCP connection, with queues of about the chip's size in front of the system's.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::time::{Duration, Instant};

use mio::net::TcpStream;
use socket2::SockRef;
use spore_node::board::{RECEIVE_WINDOW, SEND_WINDOW, TcpState};

const SEND_QUEUE: usize = 4 * SEND_WINDOW;
/// How long a closed connection may take to deliver its last bytes.
const LINGER: Duration = Duration::from_secs(5);
/// Reads per turn from a closed connection, so that an endless sender cannot hold up the node.
const DISCARDS_PER_TURN: usize = 64;

#[derive(Debug)]
pub(super) struct Connection {
    stream: TcpStream,
    received: Vec<u8>,
    unsent: Vec<u8>,
    connecting: bool,
    /// Readiness is reported once, so it is remembered until a call would block.
    may_read: bool,
    may_write: bool,
    finished: bool,
    broken: bool,
    /// Set once the engine has closed it.
    pub deadline: Option<Instant>,
}

impl Connection {
    pub fn new(stream: TcpStream, connecting: bool) -> Self {
        // If this fails, replies are only slower.
        let _ = stream.set_nodelay(true);
        Self {
            stream,
            received: Vec::new(),
            unsent: Vec::new(),
            connecting,
            may_read: !connecting,
            may_write: !connecting,
            finished: false,
            broken: false,
            deadline: None,
        }
    }

    pub fn on_ready(&mut self) {
        if self.connecting {
            self.broken |= !matches!(self.stream.take_error(), Ok(None));
            self.connecting = self.stream.peer_addr().is_err();
        }
        self.may_read = !self.connecting;
        self.may_write = !self.connecting;
    }

    pub fn state(&mut self) -> TcpState {
        self.fill();
        if self.unsent.len() > SEND_QUEUE - SEND_WINDOW {
            self.flush();
        }
        self.queues()
    }

    /// As [`state`](Self::state), without moving any bytes.
    pub fn queues(&self) -> TcpState {
        let writable =
            if self.connecting || self.broken { 0 } else { SEND_QUEUE - self.unsent.len() };
        TcpState {
            readable: self.received.len(),
            writable,
            finished: self.finished,
            broken: self.broken,
        }
    }

    pub fn is_sending(&self) -> bool {
        self.connecting || !self.unsent.is_empty()
    }

    pub fn peek(&self, buffer: &mut [u8]) -> usize {
        let count = buffer.len().min(self.received.len());
        buffer[..count].copy_from_slice(&self.received[..count]);
        count
    }

    pub fn consume(&mut self, count: usize) {
        self.received.drain(..count.min(self.received.len()));
    }

    pub fn remove(&mut self, range: std::ops::Range<usize>) {
        let end = range.end.min(self.received.len());
        self.received.drain(range.start.min(end)..end);
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if self.unsent.len() + bytes.len() > SEND_QUEUE {
            self.broken = true;
        } else {
            self.unsent.extend_from_slice(bytes);
        }
    }

    pub fn close(&mut self) {
        self.deadline = Some(Instant::now() + LINGER);
    }

    /// Moves bytes both ways. True if there is more to do at once, for the engine or for this method.
    pub fn transfer(&mut self) -> bool {
        if self.deadline.is_none() {
            return self.flush() | self.fill();
        }
        self.flush();
        if self.unsent.is_empty() {
            // This fails only if the peer has already gone.
            let _ = self.stream.shutdown(Shutdown::Write);
        }
        // Closing with unread input would reset the connection, and the peer could lose our reply.
        (0..DISCARDS_PER_TURN).all(|_| {
            self.received.clear();
            self.fill()
        })
    }

    /// Whether the engine has closed it and nothing remains to wait for.
    pub fn is_over(&self, now: Instant) -> bool {
        let delivered = self.finished && self.unsent.is_empty();
        self.deadline
            .is_some_and(|deadline| delivered || self.broken || self.connecting || now >= deadline)
    }

    pub fn reset(self) {
        reset(self.stream);
    }

    fn fill(&mut self) -> bool {
        let mut changed = false;
        while self.may_read && !self.finished && self.received.len() < RECEIVE_WINDOW {
            let held = self.received.len();
            self.received.resize(RECEIVE_WINDOW, 0);
            let result = self.stream.read(&mut self.received[held..]);
            self.received.truncate(held + result.as_ref().unwrap_or(&0));
            match result {
                Ok(count) => (self.finished, changed) = (count == 0, true),
                Err(error) => {
                    self.may_read = error.kind() == ErrorKind::Interrupted;
                    changed |= self.record_error(&error);
                }
            }
        }
        changed
    }

    pub fn flush(&mut self) -> bool {
        let mut changed = false;
        while self.may_write && !self.broken && !self.unsent.is_empty() {
            match self.stream.write(&self.unsent) {
                Ok(count) => {
                    self.unsent.drain(..count);
                    changed = true;
                }
                Err(error) => {
                    self.may_write = error.kind() == ErrorKind::Interrupted;
                    changed |= self.record_error(&error);
                }
            }
        }
        changed
    }

    /// True if the error has broken the connection.
    fn record_error(&mut self, error: &io::Error) -> bool {
        let fatal = !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted);
        self.broken |= fatal;
        fatal
    }
}

pub(super) fn reset(stream: TcpStream) {
    // If this fails the peer sees an ordinary close.
    let _ = SockRef::from(&stream).set_linger(Some(Duration::ZERO));
}
