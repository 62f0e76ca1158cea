//! Fetches one member's status over HTTP.

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::bytes::split_once;
use spore_protocol::json::Value;

use super::member::Member;
use crate::base::Env;
use crate::base::log::format_into;
use crate::board::{RECEIVE_WINDOW, Socket};

const TIMEOUT: u64 = 3000;

/// The member that is being polled, or was last.
#[derive(Clone, Copy)]
pub struct Polled {
    pub index: usize,
    /// Shows whether the index still means the same member.
    pub address: SocketAddrV4,
    pub began: u64,
}

pub struct Poller {
    is_busy: bool,
    has_asked: bool,
    socket: Socket,
    /// So many bytes have been found to be no whole reply.
    seen: usize,
    polled: Polled,
}

impl Poller {
    pub const fn new() -> Self {
        let polled =
            Polled { index: 0, address: SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0), began: 0 };
        Self { is_busy: false, has_asked: false, socket: Socket(0), seen: 0, polled }
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    pub fn polled(&self) -> Polled {
        self.polled
    }

    /// It stays idle if the board has no connection to give.
    pub fn begin(&mut self, env: &mut Env<'_>, index: usize, member: &Member) {
        if let Some(socket) =
            env.board.tcp_connect(SocketAddrV4::new(member.ip(), member.http_port))
        {
            let polled = Polled { index, address: member.address, began: env.now() };
            *self = Self { is_busy: true, socket, polled, ..Self::new() };
            env.wake_in(0);
        }
    }

    /// Sends the request when it can. Returns whether more of the reply has come, so that
    /// [`Self::take_status`] is worth its buffer.
    pub fn exchange(&mut self, env: &mut Env<'_>) -> bool {
        let tcp = env.board.tcp_state(self.socket);
        if !self.has_asked && tcp.writable >= 96 {
            // HTTP/1.0, so that the reply is not chunked.
            let host = self.polled.address.ip();
            let request = format_args!("GET /api/node/status HTTP/1.0\r\nHost: {host}\r\n\r\n");
            env.board.tcp_write(self.socket, format_into(&mut [0; 96], request).as_bytes());
            self.has_asked = true;
        }
        tcp.readable > core::mem::replace(&mut self.seen, tcp.readable)
    }

    /// Once the reply is whole, ends the poll, and gives the status if the member sent one.
    pub fn take_status<'a>(
        &mut self,
        env: &mut Env<'_>,
        buffer: &'a mut [u8; RECEIVE_WINDOW],
    ) -> Option<Value<'a>> {
        let len = env.board.tcp_peek(self.socket, buffer);
        let (head, body) = split_once(buffer.get(..len)?, b"\r\n\r\n")?;
        let status = Value::parse(body)?;
        env.board.tcp_consume(self.socket, self.seen);
        env.board.tcp_close(self.socket);
        self.is_busy = false;
        (head.get(8..12) == Some(b" 200")).then_some(status)
    }

    /// Ends a poll whose reply can no longer come.
    pub fn check_for_failure(&mut self, env: &mut Env<'_>) {
        let tcp = env.board.tcp_state(self.socket);
        let has_ended = tcp.finished && tcp.readable <= self.seen;
        if tcp.broken || has_ended || env.reached(self.polled.began + TIMEOUT) {
            env.board.tcp_abort(self.socket);
            self.is_busy = false;
        }
    }
}
