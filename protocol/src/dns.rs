//! The name server of a node's access point (RFC 1035), for which every name is the node.
//!
//! A phone that has just joined looks up its maker's test page, and so finds the setup page.

pub mod query;
#[cfg(test)]
mod tests;

use core::net::Ipv4Addr;

use crate::bytes::{Sink, Source};

pub const PORT: u16 = 53;
/// The longest answer: a header, a question with its type and class, and one record.
pub const MAX_ANSWER: usize = 12 + MAX_NAME + 4 + RECORD_HEAD.len() + 4;

const MAX_NAME: usize = 255;
const MAX_LABEL: usize = 63;
const TYPE_A_CLASS_IN: [u8; 4] = [0, 1, 0, 1];
/// A pointer to the question's name, type A, class IN, a lifetime, and the length of an address.
/// The lifetime is zero, so that the phone does not take the answer along to its next network.
const RECORD_HEAD: [u8; 12] = [0xC0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4];

// In the first byte of the flags.
const RESPONSE: u8 = 0x80;
const OPCODE: u8 = 0x78;
const AUTHORITATIVE: u8 = 0x04;
const RECURSION_DESIRED: u8 = 0x01;
// In the second.
const RECURSION_AVAILABLE: u8 = 0x80;

/// Answers a question for an IPv4 address with `own`, and any other question with no record.
///
/// `None` unless `query` is a standard query with one question, and `from` is in the /24 of `own`.
pub fn answer<'a>(
    query: &[u8],
    from: Ipv4Addr,
    own: Ipv4Addr,
    out: &'a mut [u8; MAX_ANSWER],
) -> Option<&'a [u8]> {
    let mut source = Source(query);
    let [id_0, id_1, flags, _, 0, 1, ..] = source.array::<12>()? else { return None };
    if flags & (RESPONSE | OPCODE) != 0 || from.to_bits() >> 8 != own.to_bits() >> 8 {
        return None;
    }
    let name = source.take(name_len(source)?)?;
    let type_and_class = source.array()?;
    let has_record = type_and_class == TYPE_A_CLASS_IN;

    let flags = RESPONSE | AUTHORITATIVE | (flags & RECURSION_DESIRED);
    let mut sink = Sink::new(out);
    sink.bytes(&[id_0, id_1, flags, RECURSION_AVAILABLE, 0, 1, 0, has_record.into(), 0, 0, 0, 0]);
    sink.bytes(name).bytes(&type_and_class);
    if has_record {
        sink.bytes(&RECORD_HEAD).bytes(&own.octets());
    }
    sink.finish()
}

/// The first name of a message has nothing to point back to, so it is never compressed.
fn name_len(mut source: Source<'_>) -> Option<usize> {
    let mut len = 0;
    loop {
        let label = source.short()?;
        len += 1 + label.len();
        if label.len() > MAX_LABEL || len > MAX_NAME {
            return None;
        } else if label.is_empty() {
            return Some(len);
        }
    }
}
