//! `RAW:` datagrams, which carry a frame of pixels as `RRGGBB` in hex, and their IP fragments.

use core::net::{Ipv4Addr, SocketAddrV4};

#[cfg(test)]
mod tests;

pub const PREFIX: &[u8] = b"RAW:";
/// The event by which a service gets the digits.
pub const EVENT: &str = "udp/raw";
/// A datagram is cut to this length, which holds 16 × 16 pixels.
pub const LONGEST: usize = PREFIX.len() + 256 * 6;

const UDP: u8 = 17;
const UDP_HEADER: usize = 8;
const MORE_FRAGMENTS: u16 = 0x2000;
const OFFSET: u16 = 0x1FFF;

/// A part of a UDP datagram that was too long for one IPv4 packet.
pub struct Fragment<'a> {
    pub destination: Ipv4Addr,
    source: Ipv4Addr,
    id: u16,
    offset: usize,
    is_last: bool,
    bytes: &'a [u8],
}

impl<'a> Fragment<'a> {
    /// `None` for any other packet, and for one that is damaged.
    pub fn parse(packet: &'a [u8]) -> Option<Self> {
        let header: &[u8; 20] = packet.first_chunk()?;
        let place = word(header, 6);
        // A header of 20 bytes: nothing on a LAN sends options.
        if header[0] != 0x45 || header[9] != UDP || place & (MORE_FRAGMENTS | OFFSET) == 0 {
            return None;
        }
        let address = |at| {
            Ipv4Addr::from_bits(u32::from(word(header, at)) << 16 | u32::from(word(header, at + 2)))
        };
        (add(0, header) == u16::MAX).then_some(Self {
            source: address(12),
            destination: address(16),
            id: word(header, 4),
            offset: usize::from(place & OFFSET) * 8,
            is_last: place & MORE_FRAGMENTS == 0,
            bytes: packet.get(header.len()..word(header, 2).into())?,
        })
    }
}

/// What to do with the bytes that have been gathered so far.
#[derive(Debug, PartialEq, Eq)]
pub enum Step<'a> {
    /// Replace them with these.
    Begin(&'a [u8]),
    Append(&'a [u8]),
    /// Append these, and the datagram is whole.
    Finish(&'a [u8], SocketAddrV4),
    Discard,
}

/// Follows the fragments of one `RAW:` datagram at a time, which must come in order. It holds none
/// of their bytes. A frame that lacks a part is not waited for, since the next one replaces it.
#[derive(Default)]
pub struct Reassembly(Option<Progress>);

struct Progress {
    from: SocketAddrV4,
    id: u16,
    /// This and `len` count the UDP header too.
    received: usize,
    len: usize,
    /// `None` if the sender gave no checksum.
    sum: Option<u16>,
}

impl Reassembly {
    /// `None` if the fragment is of no frame for `port`, or not of the current one.
    pub fn take<'a>(&mut self, fragment: &Fragment<'a>, port: u16) -> Option<Step<'a>> {
        let Fragment { source, id, offset, bytes, .. } = *fragment;
        if offset == 0 {
            return self.begin(fragment, port);
        }
        let is_current =
            |it: &&mut Progress| (*it.from.ip(), it.id, it.received) == (source, id, offset);
        let progress = self.0.as_mut().filter(is_current)?;
        progress.received += bytes.len();
        progress.sum = progress.sum.map(|sum| add(sum, bytes));
        if !fragment.is_last {
            return Some(Step::Append(bytes));
        }
        let Progress { from, received, len, sum, .. } = self.0.take()?;
        let is_whole = received == len && sum.is_none_or(|sum| sum == u16::MAX);
        Some(if is_whole { Step::Finish(bytes, from) } else { Step::Discard })
    }

    /// Gives up the current frame.
    pub fn abandon(&mut self) {
        self.0 = None;
    }

    fn begin<'a>(&mut self, fragment: &Fragment<'a>, port: u16) -> Option<Step<'a>> {
        let (header, payload) = fragment.bytes.split_first_chunk::<UDP_HEADER>()?;
        if word(header, 2) != port || !payload.starts_with(PREFIX) {
            return None;
        }
        let sum = (word(header, 6) != 0).then(|| {
            let (from, to) = (fragment.source.octets(), fragment.destination.octets());
            let parts: [&[u8]; 4] = [&from, &to, &[0, UDP, header[4], header[5]], fragment.bytes];
            parts.into_iter().fold(0, add)
        });
        self.0 = Some(Progress {
            from: SocketAddrV4::new(fragment.source, word(header, 0)),
            id: fragment.id,
            received: fragment.bytes.len(),
            len: word(header, 4).into(),
            sum,
        });
        Some(Step::Begin(payload))
    }
}

fn word<const N: usize>(header: &[u8; N], at: usize) -> u16 {
    u16::from_be_bytes([header[at], header[at + 1]])
}

/// The Internet checksum's sum, which is all ones over bytes that are intact.
#[inline(never)]
fn add(sum: u16, bytes: &[u8]) -> u16 {
    let (words, odd) = bytes.as_chunks();
    let start = u32::from(sum) + odd.first().map_or(0, |&byte| u32::from(byte) << 8);
    let sum = words.iter().fold(start, |sum, &word| sum + u32::from(u16::from_be_bytes(word)));
    let sum = (sum & 0xFFFF) + (sum >> 16);
    (sum + (sum >> 16)) as u16
}
