//! One connection's turn in a poll, and all that it may touch.

use super::connection::{Connection, Phase};
use super::login::Logins;
use super::router::Router;
use crate::base::{Env, Rate};

/// What the connections share: the limits that decide whether a request is served.
pub struct Admission {
    pub requests: Rate<2, 1000>,
    pub refusals_logged: Rate<50, 40>,
    pub logins: Logins,
    pub has_room_for_watcher: bool,
    /// Set when a WebSocket finds no room, until the server has checked that the others are alive.
    pub has_refused_watcher: bool,
}

impl Admission {
    pub const fn new() -> Self {
        Self {
            requests: Rate::new(),
            refusals_logged: Rate::new(),
            logins: Logins::new(),
            has_room_for_watcher: false,
            has_refused_watcher: false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Wait,
    Again,
    Closed,
}

pub struct Turn<'a> {
    pub env: Env<'a>,
    pub router: &'a mut dyn Router,
    pub admission: &'a mut Admission,
    pub connection: &'a mut Connection,
}

impl Turn<'_> {
    #[inline(never)]
    pub fn write(&mut self, bytes: &[u8]) {
        self.env.board.tcp_write(self.connection.socket, bytes);
    }

    #[inline(never)]
    pub fn enter(&mut self, phase: Phase) -> Flow {
        if let Phase::Resuming(_) = self.connection.phase {
            self.router.release();
        }
        self.connection.phase = phase;
        self.connection.active_at = self.env.now();
        Flow::Again
    }

    /// Closes the connection if all has been said, and resets it otherwise.
    #[inline(never)]
    pub fn close(&mut self) -> Flow {
        if !self.connection.is_lingering() {
            return self.abort();
        }
        let (board, socket) = (&mut *self.env.board, self.connection.socket);
        let readable = board.tcp_state(socket).readable;
        board.tcp_consume(socket, readable);
        board.tcp_close(socket);
        Flow::Closed
    }

    pub fn abort(&mut self) -> Flow {
        self.env.board.tcp_abort(self.connection.socket);
        self.enter(Phase::Lingering);
        Flow::Closed
    }
}
