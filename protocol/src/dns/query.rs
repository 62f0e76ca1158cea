//! Asking a name server for a host's IPv4 address.

use core::net::Ipv4Addr;

use super::{MAX_LABEL, OPCODE, RECURSION_DESIRED, RESPONSE, TYPE_A_CLASS_IN};
use crate::bytes::{Sink, Source};

const LONGEST_HOST: usize = 96;
const HEADER_LEN: usize = 12;
const TRUNCATED: u8 = 0x02;
const NO_ERROR: u8 = 0;
const NO_SUCH_NAME: u8 = 3;
/// The first bits of a label that points to the rest of its name.
const POINTER: u8 = 0xC0;

pub struct Query {
    bytes: [u8; HEADER_LEN + LONGEST_HOST + 2 + TYPE_A_CLASS_IN.len()],
    len: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Address(Ipv4Addr),
    NoAddress,
    Failure,
}

/// Digits and dots alone are no name: they are an address, or a mistyped one.
pub fn is_host_name(host: &str) -> bool {
    let is_label = |label: &[u8]| {
        (1..=MAX_LABEL).contains(&label.len())
            && label.iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'))
    };
    host.len() <= LONGEST_HOST
        && labels(host).all(is_label)
        && !labels(host).flatten().all(u8::is_ascii_digit)
}

fn labels(host: &str) -> impl Iterator<Item = &[u8]> {
    let host = host.as_bytes();
    host.strip_suffix(b".").unwrap_or(host).split(|byte| *byte == b'.')
}

impl Query {
    /// `None` unless `host` is a name.
    pub fn new(id: u16, host: &str) -> Option<Self> {
        let mut bytes = [0; _];
        let mut sink = Sink::new(&mut bytes);
        sink.bytes(&id.to_be_bytes()).bytes(&[RECURSION_DESIRED, 0, 0, 1, 0, 0, 0, 0, 0, 0]);
        is_host_name(host).then(|| labels(host).for_each(|label| _ = sink.short(label)))?;
        let len = sink.byte(0).bytes(&TYPE_A_CLASS_IN).written().len() as u8;
        Some(Self { bytes, len })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }

    /// `None` if this is no answer to the query. A chain of aliases ends in its first address.
    pub fn read_answer(&self, message: &[u8]) -> Option<Answer> {
        let (mut source, (header, question)) = (Source(message), self.bytes().split_at(HEADER_LEN));
        let [id_0, id_1, flags, code, 0, 1, count_0, count_1, ..] = source.array::<HEADER_LEN>()?
        else {
            return None;
        };
        let is_ours = header.starts_with(&[id_0, id_1])
            && flags & (RESPONSE | OPCODE) == RESPONSE
            && source.take(question.len())?.eq_ignore_ascii_case(question);
        let count = is_ours.then_some(u16::from_be_bytes([count_0, count_1]))?;
        let mut records = (0..count).map_while(|_| record(&mut source));
        let address = records.find_map(|(kind, data)| {
            <[u8; 4]>::try_from(data).ok().filter(|_| kind == TYPE_A_CLASS_IN)
        });
        Some(match (code & 0x0F, address) {
            (NO_ERROR, Some(address)) => Answer::Address(address.into()),
            (NO_ERROR | NO_SUCH_NAME, _) if flags & TRUNCATED == 0 => Answer::NoAddress,
            _ => Answer::Failure,
        })
    }
}

/// Its type and class, and its data.
fn record<'a>(source: &mut Source<'a>) -> Option<([u8; 4], &'a [u8])> {
    loop {
        match source.byte()? {
            0 => break,
            POINTER.. => break source.byte().map(drop)?,
            len => _ = source.take(len.into())?,
        }
    }
    let (kind, [.., len_0, len_1]) = (source.array()?, source.array::<6>()?);
    Some((kind, source.take(u16::from_be_bytes([len_0, len_1]).into())?))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALIAS: &[u8] = b"\xC0\x0C\0\x05\0\x01\0\0\0\x3C\0\x04\x01b\xC0\x11";
    const ADDRESS: &[u8] = b"\x01b\x04test\0\0\x01\0\x01\0\0\0\x3C\0\x04\x0A\0\0\x07";

    fn reply(flags: [u8; 2], records: &[&[u8]]) -> Vec<u8> {
        let header = [1, 2, flags[0], flags[1], 0, 1, 0, records.len() as u8, 0, 0, 0, 0];
        [&header[..], b"\x04TIME\x04test\0\0\x01\0\x01", &records.concat()].concat()
    }

    fn read(message: &[u8]) -> Option<Answer> {
        Query::new(0x0102, "time.test").unwrap().read_answer(message)
    }

    #[test]
    fn asks_for_one_address() {
        let expected = b"\x01\x02\x01\0\0\x01\0\0\0\0\0\0\x04time\x04test\0\0\x01\0\x01";
        assert_eq!(Query::new(0x0102, "time.test.").unwrap().bytes(), expected);
        let longest = format!("{}.{}", "a".repeat(63), "b".repeat(32));
        assert!(Query::new(0, &longest).unwrap().bytes().ends_with(b"bb\0\0\x01\0\x01"));
        for wrong in ["", ".", "a..b", "a b", "10.0.0.256", &"a".repeat(64), &(longest + "b")] {
            assert!(Query::new(0, wrong).is_none(), "{wrong}");
        }
    }

    #[test]
    fn follows_an_alias_and_tells_a_missing_name_from_a_failure() {
        let found = Answer::Address(Ipv4Addr::new(10, 0, 0, 7));
        assert_eq!(read(&reply([0x81, 0x80], &[ALIAS, ADDRESS])), Some(found));
        assert_eq!(read(&reply([0x81, 0x80], &[ALIAS])), Some(Answer::NoAddress));
        assert_eq!(read(&reply([0x81, 0x83], &[])), Some(Answer::NoAddress));
        assert_eq!(read(&reply([0x81, 0x82], &[ADDRESS])), Some(Answer::Failure));
        assert_eq!(read(&reply([0x83, 0x80], &[])), Some(Answer::Failure));
    }

    #[test]
    fn takes_no_address_from_another_querys_answer_or_a_cut_one() {
        let good = reply([0x81, 0x80], &[ALIAS, ADDRESS]);
        for (at, byte) in [(1, 3), (2, 0x01), (5, 2), (13, b'L'), (24, 28)] {
            let mut other = good.clone();
            other[at] = byte;
            assert_eq!(read(&other), None, "byte {at}");
        }
        for len in 0..good.len() {
            assert!(!matches!(read(&good[..len]), Some(Answer::Address(_))), "{len} bytes");
        }
    }
}
