//! One question to a time server. `sntpc` writes it, and checks the reply.

use core::cell::Cell;
use core::fmt;
use core::net::{SocketAddr, SocketAddrV4};
use core::pin::pin;
use core::task::{Poll, Waker};

use sntpc::{
    Error, KissOfDeathCode, NtpContext, NtpTimestampGenerator, NtpUdpSocket, SendRequestResult,
};
use spore_node::Context;
use spore_node::sockets::{SocketError, Sockets, Stack, UdpSocket};

const PACKET_LEN: usize = 48;
const PATIENCE_MS: u64 = 3000;
/// NTP's seconds wrap every 136 years, first in 2036, and `sntpc` takes the reading that is nearest to
/// the client's clock. A node has none, so it shows the start of 2088: that reaches back to 2020.
const PRETENDED_SECOND: u64 = 3_723_753_600;
/// The start of 2100. A server that believes it is 1970 seems to say 2106.
const LAST_SECOND: u64 = 4_102_444_800;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    Socket(SocketError),
    Silent,
    Garbled,
    Unsynchronised,
    TooOften,
    Denied,
}

pub struct Exchange<S: Stack> {
    socket: UdpSocket<S>,
    server: SocketAddrV4,
    /// Microseconds that are added to the pretended time. A forger must guess them.
    secret: u32,
    started_at: u64,
    sent: Option<SendRequestResult>,
    /// What to report if no good reply comes.
    fault: Fault,
}

impl<S: Stack> Exchange<S> {
    pub fn new(
        sockets: &Sockets<S>,
        server: SocketAddrV4,
        cx: &mut Context<'_>,
    ) -> Result<Self, Fault> {
        let (socket, secret) = (sockets.bind(0, cx).map_err(Fault::Socket)?, cx.random());
        let fault = Fault::Socket(SocketError::Busy);
        Ok(Self { socket, server, secret, started_at: cx.now(), sent: None, fault })
    }

    pub fn server(&self) -> SocketAddrV4 {
        self.server
    }

    /// The time at `now`, in milliseconds since 1970, or `None` while the reply may still come.
    pub fn time(&mut self, now: u64) -> Result<Option<u64>, Fault> {
        let waited = now - self.started_at;
        let clock = NtpContext::new(Pretended(u64::from(self.secret) + waited * 1000));
        let (server, mut packet) = (self.server.into(), [0; PACKET_LEN]);
        while let Some((len, from)) = self.socket.receive(&mut packet) {
            let Some(sent) = self.sent.filter(|_| from == self.server) else { continue };
            let reply = Packet { bytes: Cell::new(packet), len, server };
            match read_reply(&reply, sent, clock, waited) {
                Ok(None) => self.fault = Fault::Garbled,
                result => return result,
            }
        }
        if waited >= PATIENCE_MS {
            return Err(self.fault);
        } else if self.sent.is_none() {
            let request = Packet { bytes: Cell::new(packet), len: 0, server };
            let sent = at_once(sntpc::sntp_send_request(server, &request, clock)).ok();
            match self.socket.send_to(&request.bytes.get(), self.server) {
                Ok(()) => (self.sent, self.fault) = (sent, Fault::Silent),
                Err(SocketError::Busy) => {}
                Err(error) => return Err(Fault::Socket(error)),
            }
        }
        Ok(None)
    }
}

/// `None` if anybody could have sent it, so that the server's reply may yet come.
fn read_reply(
    reply: &Packet,
    sent: SendRequestResult,
    clock: NtpContext<Pretended>,
    waited: u64,
) -> Result<Option<u64>, Fault> {
    match at_once(sntpc::sntp_process_response(reply.server, reply, clock, sent)) {
        Ok(time) if time.seconds < LAST_SECOND => {
            let fraction = sntpc::fraction_to_milliseconds(time.seconds_fraction);
            let way_back = (time.roundtrip / 1000).min(waited) / 2;
            Ok(Some(time.seconds * 1000 + u64::from(fraction) + way_back))
        }
        Err(Error::IncorrectOriginTimestamp | Error::IncorrectPayload) => Ok(None),
        Err(Error::KissOfDeath(KissOfDeathCode::Deny | KissOfDeathCode::Rstr)) => {
            Err(Fault::Denied)
        }
        Err(Error::KissOfDeath(KissOfDeathCode::Rate)) => Err(Fault::TooOften),
        Err(Error::IncorrectMode | Error::IncorrectResponseVersion) => Err(Fault::Garbled),
        _ => Err(Fault::Unsynchronised),
    }
}

/// `sntpc` waits only for its socket, and a [`Packet`] is always ready.
fn at_once<T>(future: impl Future<Output = sntpc::Result<T>>) -> sntpc::Result<T> {
    match pin!(future).poll(&mut core::task::Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => Err(Error::Network),
    }
}

/// Stands in for a socket, since a service may not wait on one.
struct Packet {
    bytes: Cell<[u8; PACKET_LEN]>,
    len: usize,
    server: SocketAddr,
}

impl NtpUdpSocket for Packet {
    async fn send_to(&self, bytes: &[u8], _: SocketAddr) -> sntpc::Result<usize> {
        self.bytes.set(bytes.try_into().map_err(|_| Error::Network)?);
        Ok(PACKET_LEN)
    }

    async fn recv_from(&self, buffer: &mut [u8]) -> sntpc::Result<(usize, SocketAddr)> {
        *buffer.first_chunk_mut().ok_or(Error::Network)? = self.bytes.get();
        Ok((self.len, self.server))
    }
}

/// Microseconds after [`PRETENDED_SECOND`].
#[derive(Clone, Copy)]
struct Pretended(u64);

impl NtpTimestampGenerator for Pretended {
    fn init(&mut self) {}

    fn timestamp_sec(&self) -> u64 {
        PRETENDED_SECOND + self.0 / 1_000_000
    }

    fn timestamp_subsec_micros(&self) -> u32 {
        (self.0 % 1_000_000) as u32
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Socket(error) => return write!(formatter, "the server cannot be asked: {error}"),
            Self::Silent => "the server does not answer; check time.server",
            Self::Garbled => "the server's reply does not fit the question",
            Self::Unsynchronised => "the server does not know the time itself",
            Self::TooOften => "the server wants to be asked less often",
            Self::Denied => "the server refuses this node; choose another time.server",
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Seconds from 1900 to 1970.
    const EPOCH: u64 = 2_208_988_800;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4000,
            rng_seed: RngSeed::Fixed(4210),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_reply_gives_its_own_time_or_none(
            secret: u32,
            waited in 0..PATIENCE_MS,
            stamps: [u64; 2],
            damage in prop::collection::vec((0..PACKET_LEN, any::<u8>()), 0..4),
        ) {
            let clock = |waited: u64| NtpContext::new(Pretended(u64::from(secret) + waited * 1000));
            let server = SocketAddr::from(([127, 0, 0, 1], 123));
            let packet = Packet { bytes: Cell::new([0; _]), len: PACKET_LEN, server };
            let sent = at_once(sntpc::sntp_send_request(server, &packet, clock(0))).unwrap();
            let (question, mut reply) = (packet.bytes.get(), [0; PACKET_LEN]);
            reply[..2].copy_from_slice(&[0x24, 2]);
            reply[24..32].copy_from_slice(&question[40..]);
            reply[32..].copy_from_slice(stamps.map(u64::to_be_bytes).as_flattened());
            damage.iter().for_each(|&(at, byte)| reply[at] = byte);
            packet.bytes.set(reply);

            let second = u32::from_be_bytes(*reply[40..].first_chunk().unwrap());
            let second = u64::from(second.wrapping_sub(EPOCH as u32));
            if let Ok(Some(unix_ms)) = read_reply(&packet, sent, clock(waited), waited) {
                prop_assert_eq!(&reply[24..32], &question[40..]);
                prop_assert!((second * 1000..=second * 1000 + 1000 + waited / 2).contains(&unix_ms));
            } else {
                // From the first day of 2020, or soon after it.
                prop_assert!(!damage.is_empty() || !(1_578_000_000..LAST_SECOND).contains(&second));
            }
        }
    }
}
