//! A multicast DNS responder (RFC 6762, RFC 6763) for `<hostname>.local` and `_spore._tcp.local`.
//!
//! [`answer`] and [`announce`] keep no state, and take for granted that the name is free. The engine
//! uses `Responder`, which claims the name first and decides when each answer is sent.

mod compare;
mod query;
mod read;
mod responder;
#[cfg(test)]
mod tests;
mod write;

use core::net::{Ipv4Addr, SocketAddrV4};

use query::Query;
#[doc(hidden)]
pub use responder::{Label, Moment, Packet, Responder};
use write::Lifetime;

/// Where queries arrive and multicast answers go.
pub const GROUP: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(224, 0, 0, 251), 5353);
/// The service type that every node advertises.
pub const SERVICE: &str = "_spore._tcp.local.";

const HEADER_LEN: usize = 12;
const TTL_SECONDS: u32 = 120;

const TYPE_A: u16 = 1;
const TYPE_PTR: u16 = 12;
const TYPE_TXT: u16 = 16;
const TYPE_SRV: u16 = 33;
const TYPE_NSEC: u16 = 47;
const CLASS_IN: u16 = 1;
/// As a type and as a class.
const ANY: u16 = 255;
/// The top bit of a class: "answer by unicast" in a question, "flush your cache" in a record.
const CLASS_FLAG: u16 = 0x8000;

/// What a node says about itself.
#[derive(Clone, Copy, Debug)]
pub struct Advert<'a> {
    /// One DNS label: 1 to 63 bytes.
    pub hostname: &'a str,
    pub ip: Ipv4Addr,
    /// The HTTP port.
    pub port: u16,
}

/// The four names that a node answers for.
#[derive(Clone, Copy)]
enum Name {
    Host,
    Instance,
    Service,
    Enumeration,
}

impl Name {
    /// Whether the hostname is the first label, and the other labels as they go on the wire.
    const fn parts(self) -> (bool, &'static [u8]) {
        match self {
            Self::Host => (true, b"\x05local\0"),
            Self::Instance => (true, b"\x06_spore\x04_tcp\x05local\0"),
            Self::Service => (false, b"\x06_spore\x04_tcp\x05local\0"),
            Self::Enumeration => (false, b"\x09_services\x07_dns-sd\x04_udp\x05local\0"),
        }
    }
}

/// Every record of a node. A set of them is a mask, with a bit for each in this order.
const RECORDS: [(Name, u16); 6] = [
    (Name::Enumeration, TYPE_PTR),
    (Name::Service, TYPE_PTR),
    (Name::Instance, TYPE_SRV),
    (Name::Instance, TYPE_TXT),
    (Name::Host, TYPE_A),
    (Name::Host, TYPE_NSEC),
];
const ENUMERATION: u8 = 1 << 0;
const PTR: u8 = 1 << 1;
const SRV: u8 = 1 << 2;
const TXT: u8 = 1 << 3;
const A: u8 = 1 << 4;
/// The records that other nodes have too, under the same name.
const SHARED: u8 = ENUMERATION | PTR;
/// The records that no other host may have.
const UNIQUE: u8 = SRV | TXT | A;
/// The records that an announcement gives out, and a goodbye takes back.
const ANNOUNCED: u8 = PTR | UNIQUE;
const TXT_DATA: &[u8] = b"\x09txtvers=1";

/// Writes the answer to `query` into `out`, and returns its length and destination.
///
/// `None` when the query is malformed, is about someone else, or the answer does not fit.
pub fn answer(
    query: &[u8],
    from: SocketAddrV4,
    advert: &Advert<'_>,
    out: &mut [u8],
) -> Option<(usize, SocketAddrV4)> {
    let query = Query::read(query, advert)?;
    let answers = query.asked & !query.known;
    if answers == 0 {
        return None;
    }
    query.reply(answers, from, advert, out)
}

/// Writes the unasked response with which a node that has just got its address makes itself known.
pub fn announce(advert: &Advert<'_>, out: &mut [u8]) -> Option<usize> {
    write::response(advert, ANNOUNCED, Lifetime::Normal, out)
}
