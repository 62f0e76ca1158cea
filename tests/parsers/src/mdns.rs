//! Multicast DNS: queries, and the probes and responses of other hosts.

use std::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::mdns::{self, Advert, Moment, Packet, Responder};

const NODE: Advert<'static> = Advert { hostname: "node", ip: Ipv4Addr::new(10, 0, 0, 7), port: 80 };
const OTHER_IP: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 2);
/// The size of the engine's buffer.
const ROOM: usize = 512;
/// How many packets a responder has sent: before its first probe, while it probes, while it
/// announces, and once it has settled.
const STAGES: [usize; 4] = [0, 1, 4, 5];
/// A goodbye, three probes and two announcements.
const MOST_PACKETS: usize = 6;

pub fn check(input: &[u8]) {
    for port in [mdns::GROUP.port(), 40_000] {
        let from = SocketAddrV4::new(OTHER_IP, port);
        check_answer(input, from);
        STAGES.into_iter().for_each(|stage| _ = name_after(input, from, stage));
    }
}

/// An answer goes to the asker or the group, and no node answers an answer.
fn check_answer(input: &[u8], asker: SocketAddrV4) {
    let mut out = [0; 768];
    let Some((length, to)) = mdns::answer(input, asker, &NODE, &mut out) else { return };
    assert!(to == asker || (to == mdns::GROUP && asker.port() == mdns::GROUP.port()));
    assert_ne!(out[6..8], [0, 0], "a response without an answer");
    assert_eq!(mdns::answer(&out[..length], asker, &NODE, &mut [0; 768]), None);
    assert_eq!(mdns::answer(input, asker, &NODE, &mut out[..length - 1]), None);
}

/// The name that a responder ends with, if it hears `input` after sending `stage` packets.
///
/// One datagram makes it send only a few, takes no name that it has claimed, and does not keep it
/// from answering afterwards.
fn name_after(input: &[u8], from: SocketAddrV4, stage: usize) -> String {
    let mut node = Node::start();
    (0..stage).for_each(|_| assert!(node.send_next()));
    let (was_probing, is_response) = (stage < 4, input.get(2).is_some_and(|it| it & 0x80 != 0));

    let reply = node.receive(input, from);
    if let Some(Packet { to, .. }) = reply {
        assert!(!was_probing, "it spoke for a name that it had not claimed");
        assert!(to == from || (to == mdns::GROUP && from.port() == mdns::GROUP.port()));
        assert!(!is_response || to == mdns::GROUP, "it answered a response");
    }
    let later = (0..=MOST_PACKETS).take_while(|_| node.send_next()).count();
    assert!(later + usize::from(reply.is_some()) <= MOST_PACKETS, "it does not fall silent");

    let name = node.responder.name().to_string();
    let may_yield = stage == 1 && is_response && from.port() == mdns::GROUP.port();
    assert!(name == "node" || (may_yield && name == "node-2"), "it became {name}");
    let question = [&[name.len() as u8], name.as_bytes(), b"\x05local\0\0\x01\0\x01"].concat();
    let asker = SocketAddrV4::new(OTHER_IP, 40_001);
    let answer = node.receive(&message(0, [1, 0, 0], &[&question]), asker).expect("an answer");
    assert!(answer.to == asker && node.out[..answer.len].ends_with(&NODE.ip.octets()));
    name
}

/// A responder on a clock that jumps to whatever is due next.
struct Node {
    responder: Responder,
    at: Moment,
    out: [u8; ROOM],
}

impl Node {
    fn start() -> Self {
        let at = Moment { now: 1, ip: NODE.ip, port: NODE.port, random: 0x5EED_4210 };
        let mut node = Self { responder: Responder::new(), at, out: [0; ROOM] };
        node.responder.start(NODE.hostname, &at, &mut node.out);
        node
    }

    fn receive(&mut self, message: &[u8], from: SocketAddrV4) -> Option<Packet> {
        let packet = self.responder.receive(message, from, &self.at, &mut self.out)?;
        self.hear_itself(packet);
        Some(packet)
    }

    /// False once nothing is due.
    fn send_next(&mut self) -> bool {
        let Some(due) = self.responder.due_at() else { return false };
        self.at.now = self.at.now.max(due);
        let packet = self.responder.poll(&self.at, &mut self.out).expect("what was due");
        assert_eq!(packet.to, mdns::GROUP);
        self.hear_itself(packet);
        true
    }

    /// A host receives its own multicasts, which must set nothing off.
    fn hear_itself(&mut self, packet: Packet) {
        if packet.to == mdns::GROUP {
            let (own, due) =
                (SocketAddrV4::new(NODE.ip, packet.to.port()), self.responder.due_at());
            let reply =
                self.responder.receive(&self.out[..packet.len], own, &self.at, &mut [0; ROOM]);
            assert_eq!((reply, self.responder.due_at()), (None, due));
        }
    }
}

/// `counts` are of the questions, the answers and the authorities.
fn message(flags: u8, counts: [u8; 3], rest: &[&[u8]]) -> Vec<u8> {
    let [questions, answers, authorities] = counts;
    [&[0, 1, flags, 0, 0, questions, 0, answers, 0, authorities, 0, 0][..], &rest.concat()].concat()
}

/// Whether a responder that is probing gives up its name on hearing this.
pub fn takes_the_name(input: &[u8]) -> bool {
    name_after(input, SocketAddrV4::new(OTHER_IP, mdns::GROUP.port()), 1) != NODE.hostname
}

fn announcement(advert: &Advert<'_>) -> Vec<u8> {
    let mut out = [0; ROOM];
    let length = mdns::announce(advert, &mut out).expect("an announcement fits");
    out[..length].to_vec()
}

pub fn seeds() -> Vec<Vec<u8>> {
    let query = |questions, known, rest: &[&[u8]]| message(0, [questions, known, 0], rest);
    let browse = b"\x06_spore\x04_tcp\x05local\0\0\x0C\0\x01";
    vec![
        query(1, 0, &[b"\x04node\x05local\0\0\x01\0\x01"]),
        query(2, 0, &[browse, b"\x04node\xC0\x18\0\x1C\x80\x01"]),
        query(1, 1, &[browse, b"\xC0\x0C\0\x0C\0\x01\0\0\0\x78\0\x07\x04node\xC0\x0C"]),
        query(1, 0, &[b"\x09_services\x07_dns-sd\x04_udp\x05local\0\0\xFF\0\xFF"]),
        // The first part of a long query, a probe that wins a tie, and a goodbye.
        message(0x02, [1, 0, 0], &[browse]),
        message(
            0,
            [1, 0, 1],
            &[
                b"\x04node\x05local\0\0\xFF\x80\x01",
                b"\xC0\x0C\0\x01\0\x01\0\0\0\x78\0\x04\x0A\0\0\x09",
            ],
        ),
        message(0x84, [0, 1, 0], &[b"\x04node\x05local\0\0\x01\0\x01\0\0\0\0\0\x04\x0A\0\0\x07"]),
        announcement(&Advert { ip: OTHER_IP, ..NODE }),
        announcement(&Advert { hostname: "other", ip: OTHER_IP, ..NODE }),
    ]
}
