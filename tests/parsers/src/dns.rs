//! Queries to the name server of the access point, and answers to a service's lookup.

use std::net::Ipv4Addr;

use spore_protocol::dns::query::{Answer, Query};
use spore_protocol::dns::{MAX_ANSWER, answer};

const NODE: Ipv4Addr = Ipv4Addr::new(192, 168, 4, 1);
const PHONE: Ipv4Addr = Ipv4Addr::new(192, 168, 4, 2);
const STRANGER: Ipv4Addr = Ipv4Addr::new(192, 168, 5, 2);

/// An answer repeats the id and the question, and adds at most the node's address. Another subnet
/// gets none, and no node answers an answer. A lookup finds no address but one that was sent.
pub fn check(input: &[u8]) {
    if let Some(Answer::Address(found)) = Query::new(7, "probe.test").unwrap().read_answer(input) {
        assert!(input[28..].windows(4).any(|bytes| bytes == found.octets()));
    }
    assert_eq!(answer(input, STRANGER, NODE, &mut [0; MAX_ANSWER]), None);
    let mut out = [0; MAX_ANSWER];
    let Some(reply) = answer(input, PHONE, NODE, &mut out) else { return };
    assert_eq!(reply[..2], input[..2]);
    let (question, record) = reply[12..].split_at(reply.len() - 12 - 16 * usize::from(reply[7]));
    assert!(input[12..].starts_with(question));
    assert_eq!(record.ends_with(&NODE.octets()), question.ends_with(b"\0\0\x01\0\x01"));
    assert_eq!(answer(reply, PHONE, NODE, &mut [0; MAX_ANSWER]), None);
}

pub fn seeds() -> Vec<Vec<u8>> {
    let query = |additionals: u8, rest: &[&[u8]]| {
        [&[0, 7, 1, 0, 0, 1, 0, 0, 0, 0, 0, additionals][..], &rest.concat()].concat()
    };
    let (name, edns) = (b"\x05probe\x04test\0", b"\0\0\x29\x04\xD0\0\0\0\0\0\0");
    let own = answer(&query(0, &[name, b"\0\x01\0\x01"]), PHONE, NODE, &mut [0; _]).map(Vec::from);
    vec![
        own.unwrap(),
        query(0, &[name, b"\0\x01\0\x01"]),
        query(1, &[name, b"\0\x1C\0\x01", edns]),
        query(0, &[&b"\x01x".repeat(127), b"\0\0\x01\0\x01"]),
    ]
}
