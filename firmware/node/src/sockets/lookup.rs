//! Finding a host's address.
//!
//! lwIP has a resolver, but it would serve only the chip, and it asks a public server where the
//! network names none.

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::dns::query::{Answer, Query};

use super::{SocketError, Sockets, Stack, UdpSocket};
use crate::service::Context;

/// How long each of the questions is given.
const PATIENCE_MS: [u32; 3] = [1000, 2000, 4000];
/// The most that a name server sends over UDP.
const LONGEST_ANSWER: usize = 512;

/// The search for a host's address. It holds a UDP socket until it has a result.
pub struct Lookup<S: Stack>(Progress<S>);

enum Progress<S: Stack> {
    Asking(Asking<S>),
    Done(Result<Ipv4Addr, SocketError>),
}

struct Asking<S: Stack> {
    socket: UdpSocket<S>,
    server: SocketAddrV4,
    query: Query,
    tries: u8,
    is_sent: bool,
    ends_at: u64,
}

impl<S: Stack> Lookup<S> {
    pub(super) fn start(
        sockets: &Sockets<S>,
        host: &str,
        server: Option<SocketAddrV4>,
        cx: &mut Context<'_>,
    ) -> Result<Self, SocketError> {
        if let Ok(address) = host.parse() {
            return Ok(Self(Progress::Done(Ok(address))));
        }
        let query = Query::new(cx.random() as u16, host).ok_or(SocketError::BadName)?;
        let server = server.ok_or(SocketError::NoNameServer)?;
        let socket = sockets.bind(0, cx)?;
        socket.stack.with(|net| net.table.tell_in(0));
        let (tries, is_sent, ends_at) = (0, false, 0);
        Ok(Self(Progress::Asking(Asking { socket, server, query, tries, is_sent, ends_at })))
    }

    /// The address, or `None` while the search goes on, which is for at most 7 s. Call it in each
    /// run of a task that watches sockets.
    pub fn address(&mut self) -> Result<Option<Ipv4Addr>, SocketError> {
        let result = match &mut self.0 {
            Progress::Asking(asking) => asking.step().transpose(),
            Progress::Done(result) => Some(*result),
        };
        if let Some(result) = result {
            self.0 = Progress::Done(result);
        }
        result.transpose()
    }
}

impl<S: Stack> Asking<S> {
    fn step(&mut self) -> Result<Option<Ipv4Addr>, SocketError> {
        let mut buffer = [0; LONGEST_ANSWER];
        while let Some((len, from)) = self.socket.receive(&mut buffer) {
            match self.query.read_answer(&buffer[..len]).filter(|_| from == self.server) {
                Some(Answer::Address(address)) => return Ok(Some(address)),
                Some(Answer::NoAddress) => return Err(SocketError::UnknownHost),
                Some(Answer::Failure) => return Err(SocketError::NameServerFailed),
                None => {}
            }
        }
        let now = self.socket.stack.with(|net| net.table.now);
        if now >= self.ends_at {
            let patience = PATIENCE_MS.get(usize::from(self.tries));
            self.ends_at = now + u64::from(*patience.ok_or(SocketError::TimedOut)?);
            (self.tries, self.is_sent) = (self.tries + 1, false);
        }
        if !self.is_sent {
            match self.socket.send_to(self.query.bytes(), self.server) {
                Err(SocketError::Busy) => {}
                sent => self.is_sent = sent.map(|()| true)?,
            }
        }
        self.socket.stack.with(|net| net.table.tell_in((self.ends_at - now) as u32));
        Ok(None)
    }
}
