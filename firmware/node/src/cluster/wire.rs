//! Sends datagrams, and limits how many others can make this node send.

use core::net::SocketAddrV4;

use spore_protocol::datagram::{BoardInfo, Body, CLASSIC_LIMIT, Native, Sender};

use crate::base::{Dropped, Env, Level, Rate};
use crate::board::Channel;

/// Holds the largest event or presence, with two MACs.
const LARGEST: usize = 600;

pub struct Wire {
    /// Random for each boot.
    session: u32,
    counter: u32,
    replies: Rate<1, 1000>,
    warnings: Rate<10_000, 5>,
}

impl Wire {
    pub const fn new() -> Self {
        Self { session: 0, counter: 0, replies: Rate::new(), warnings: Rate::new() }
    }

    pub fn begin_session(&mut self, env: &mut Env<'_>) {
        self.session = env.board.random();
        self.counter = 0;
    }

    pub fn session(&self) -> u32 {
        self.session
    }

    /// Only a presence says which board it is from.
    #[inline(never)]
    pub fn send_native(
        &mut self,
        env: &mut Env<'_>,
        to: Option<SocketAddrV4>,
        body: Body<'_>,
        board: Option<&BoardInfo>,
    ) {
        let (native, mut buffer) = (Native { sender: self.next_sender(env), body }, [0; LARGEST]);
        if let Some(bytes) = native.write_from(board, env.store().lock().as_ref(), &mut buffer) {
            send(env, to, bytes);
        }
    }

    /// Sends a classic event, with a tag for native nodes. False if the tag does not fit.
    #[inline(never)]
    pub fn send_tagged(
        &mut self,
        env: &mut Env<'_>,
        to: Option<SocketAddrV4>,
        plain: &[u8],
        number: u32,
    ) -> bool {
        let (lock, mut buffer) = (env.store().lock(), [0; CLASSIC_LIMIT]);
        let tagged = self.next_sender(env).tag(plain, number, lock.as_ref(), &mut buffer);
        tagged.inspect(|tagged| send(env, to, tagged)).is_some()
    }

    /// Whether there is budget for a datagram that someone else has asked for.
    pub fn may_reply(&mut self, env: &Env<'_>) -> bool {
        self.replies.take(env.now())
    }

    #[inline(never)]
    pub fn refuse(&mut self, env: &mut Env<'_>, from: SocketAddrV4, cause: &str) {
        env.count_drop(Dropped::Datagram);
        if self.warnings.take(env.now()) {
            env.log(Level::Warn, format_args!("refused a datagram from {}: {cause}", from.ip()));
        }
    }

    /// The header of the next datagram. At 100 a second, the counter lasts 16 months; then a new
    /// session begins.
    fn next_sender(&mut self, env: &mut Env<'_>) -> Sender {
        if self.counter == u32::MAX {
            self.begin_session(env);
        }
        self.counter += 1;
        Sender { chip_id: env.board.facts().chip_id, session: self.session, counter: self.counter }
    }
}

/// To one address, or with `None` to all.
#[inline(never)]
pub fn send(env: &mut Env<'_>, to: Option<SocketAddrV4>, bytes: &[u8]) {
    match to {
        _ if env.board.address().is_none() => {}
        Some(to) => env.board.udp_send(Channel::Cluster, to, bytes),
        None => env.board.udp_broadcast(bytes),
    }
}

/// Whether unsealed datagrams count, which are all that classic nodes can send.
pub fn hears_classic(env: &Env<'_>) -> bool {
    !env.is_locked() || env.base.settings.admits_classic()
}

/// For a node that has not said. Those that share the loopback address serve HTTP under their
/// cluster port's number.
pub fn default_http_port(cluster_socket: SocketAddrV4) -> u16 {
    if cluster_socket.ip().is_loopback() { cluster_socket.port() } else { 80 }
}
