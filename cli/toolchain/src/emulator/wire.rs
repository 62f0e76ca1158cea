//! The messages between the SDK stand-in and this side. `stand-in.h` has the same two lists.
//!
//! Each is four little-endian words (kind, `a`, `b`, the payload's length) and the payload.

use std::io::{self, Read};
use std::net::{Ipv4Addr, SocketAddrV4};

pub(super) const VERSION: u32 = 1;
const LONGEST_PAYLOAD: u32 = 8192;

#[derive(Clone, Copy, Debug)]
pub(super) enum Request {
    /// `a`: its [`VERSION`]. The reply holds `struct machine`.
    Hello,
    /// `a`: for how many microseconds. `b`: how many callers it can take. The payload is what it has
    /// used. The reply has the time in `a`, and in `b` how many events follow.
    Wait,
    /// `a`: the slot to start next. The payload is `struct rst_info`.
    Reset,
    BrokenRule,
    Serial,
    /// `a`: the pin. `b`: its level.
    Pin,
    /// `a`: whether the radio is on a network.
    Online,
    /// `a`: the address. `b`: the length. The reply holds the bytes.
    FlashRead,
    FlashWrite,
    FlashErase,
    /// `a`, `b`: the address and port.
    UdpSend,
    /// `a`, `b`: the address and port. The reply has the connection in `a`, if `b` is 1.
    TcpConnect,
    /// `a`: the connection, from here on.
    TcpWrite,
    /// `b`: by how much its window opens.
    TcpReceived,
    TcpClose,
    TcpAbort,
    /// `a`: the operation. The payload is two 64-bit operands, and the reply's `a` and `b` the result.
    Float,
    /// For a service. `a`: the port, or 0 for any. The reply has the port in `a`, or 0 for a failure.
    TcpListen,
    /// `a`: the port.
    TcpUnlisten,
    /// `a`: a connection that was [`Event::Calling`].
    TcpAdmit,
    /// For a service. `a`: the socket's number. `b`: the port. The reply is as for `TcpListen`.
    UdpBind,
    /// `a`: the socket's number.
    UdpUnbind,
    /// As `UdpSend`, with the socket's number in the upper half of `b`.
    UdpSendFrom,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Reply,
    /// `a`, `b`: the source's address and port.
    Datagram,
    /// `a`: the connection, from here on. `b` and the payload: the caller's port and address.
    Arrived,
    Connected,
    Data,
    /// `b`: how many bytes.
    Acknowledged,
    Finished,
    Failed,
    /// As `Arrived`, with the service's port as the payload's second word. Repeated until admitted.
    Calling,
    /// As `Datagram`, with the socket's number in the upper half of `b`.
    DatagramAt,
}

#[derive(Debug)]
pub(super) struct Message<Kind> {
    pub kind: Kind,
    pub a: u32,
    pub b: u32,
    pub payload: Vec<u8>,
}

impl Message<Request> {
    pub fn read(from: &mut impl Read) -> io::Result<Self> {
        use Request::*;
        const KINDS: [Request; 23] = [
            Hello,
            Wait,
            Reset,
            BrokenRule,
            Serial,
            Pin,
            Online,
            FlashRead,
            FlashWrite,
            FlashErase,
            UdpSend,
            TcpConnect,
            TcpWrite,
            TcpReceived,
            TcpClose,
            TcpAbort,
            Float,
            TcpListen,
            TcpUnlisten,
            TcpAdmit,
            UdpBind,
            UdpUnbind,
            UdpSendFrom,
        ];
        let mut header = [[0; 4]; 4];
        from.read_exact(header.as_flattened_mut())?;
        let [kind, a, b, len] = header.map(u32::from_le_bytes);
        let kind = KINDS.get(kind as usize).filter(|_| len <= LONGEST_PAYLOAD);
        let kind = *kind.ok_or(io::ErrorKind::InvalidData)?;
        let mut payload = vec![0; len as usize];
        from.read_exact(&mut payload)?;
        Ok(Self { kind, a, b, payload })
    }

    pub fn address(&self) -> SocketAddrV4 {
        SocketAddrV4::new(self.a.to_le_bytes().into(), self.b as u16)
    }

    /// The payload as words, with zeros for those that it lacks.
    pub fn words<const N: usize>(&self) -> [u32; N] {
        let words = self.payload.as_chunks().0;
        std::array::from_fn(|index| words.get(index).copied().map_or(0, u32::from_le_bytes))
    }
}

impl Event {
    pub fn with(self, a: u32, b: u32, payload: &[u8]) -> Message<Self> {
        Message { kind: self, a, b, payload: payload.to_vec() }
    }
}

impl Message<Event> {
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = [self.kind as u32, self.a, self.b, self.payload.len() as u32];
        [header.map(u32::to_le_bytes).as_flattened(), &self.payload].concat()
    }
}

/// As lwIP holds it.
pub(super) fn word_of(address: Ipv4Addr) -> u32 {
    u32::from_le_bytes(address.octets())
}
