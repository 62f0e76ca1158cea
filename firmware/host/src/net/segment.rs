//! Loopback has no broadcast, so a broadcast there is one datagram to each address on a list.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::inbox::Inbox;
use crate::{Error, lock};

/// In a segment with more nodes than this, they reach each other by inbox and not by UDP.
const MAX_NODES_OVER_UDP: usize = 65;
const MAX_GUESTS: usize = 1024;
/// Longer than a cluster remembers a silent member.
const GUEST_LIFETIME: Duration = Duration::from_secs(150);
const ASK_INTERVAL: Duration = Duration::from_secs(10);
/// Two processes that name the same peer learn of each other by asking it for its list.
const QUESTION: &[u8] = b"SPORE_LOOPBACK?";
/// Followed by big-endian port numbers.
const ANSWER: &[u8] = b"SPORE_LOOPBACK=";
const PORTS_PER_ANSWER: usize = 256;

/// A broadcast domain on loopback, shared by its clones.
///
/// It holds the nodes bound to it, the peers that it was told of, and for a while any other
/// loopback address that sends one of those nodes a datagram.
#[derive(Clone, Debug, Default)]
pub struct Segment(Arc<Mutex<Addresses>>);

#[derive(Debug, Default)]
struct Addresses {
    local_nodes: HashMap<SocketAddrV4, Arc<Inbox>>,
    /// Each peer, and when it was last asked for its list.
    peers: HashMap<SocketAddrV4, Option<Instant>>,
    guests: HashMap<SocketAddrV4, Guest>,
}

#[derive(Debug)]
struct Guest {
    expires: Instant,
    /// Whether it sent a datagram here itself. Addresses that came from a peer's list are not
    /// passed on, or two processes would keep a dead address alive for ever.
    heard: bool,
}

/// What a datagram meant to the segment.
pub(super) enum Received {
    /// It is for the engine.
    Traffic,
    /// It is for the engine, and its sender should be asked this.
    TrafficFromPeer(&'static [u8]),
    /// It was for the segment, which has these answers.
    Control(Vec<Vec<u8>>),
}

impl Segment {
    pub fn new() -> Self {
        Self::default()
    }

    /// Sends every broadcast to this loopback address too, whether or not it ever answers.
    pub fn add_peer(&self, peer: SocketAddrV4) -> Result<(), Error> {
        if !peer.ip().is_loopback() {
            return Err(Error::RemotePeer(peer));
        }
        lock(&self.0).peers.insert(peer, None);
        Ok(())
    }

    pub(super) fn enter(&self, node: SocketAddrV4, inbox: Arc<Inbox>) {
        lock(&self.0).local_nodes.insert(node, inbox);
    }

    pub(super) fn leave(&self, node: SocketAddrV4) {
        lock(&self.0).local_nodes.remove(&node);
    }

    /// Where a datagram for this address goes, if not by UDP.
    pub(super) fn inbox(&self, node: SocketAddrV4) -> Option<Arc<Inbox>> {
        let all = lock(&self.0);
        all.local_nodes.get(&node).filter(|_| all.local_nodes.len() > MAX_NODES_OVER_UDP).cloned()
    }

    /// Who gets a broadcast from `sender` by UDP, and who by inbox.
    pub(super) fn recipients(
        &self,
        sender: SocketAddrV4,
        now: Instant,
    ) -> (Vec<SocketAddrV4>, Vec<Arc<Inbox>>) {
        let mut all = lock(&self.0);
        all.guests.retain(|_, guest| guest.expires > now);
        let others = all.peers.keys().chain(all.guests.keys()).copied();
        let others = others.filter(|other| !all.local_nodes.contains_key(other));
        let neighbours = all.local_nodes.iter().filter(|(address, _)| **address != sender);
        if all.local_nodes.len() > MAX_NODES_OVER_UDP {
            (others.collect(), neighbours.map(|(_, inbox)| Arc::clone(inbox)).collect())
        } else {
            (neighbours.map(|(address, _)| *address).chain(others).collect(), Vec::new())
        }
    }

    pub(super) fn receive(&self, from: SocketAddrV4, datagram: &[u8], now: Instant) -> Received {
        let mut all = lock(&self.0);
        if all.local_nodes.contains_key(&from) || !from.ip().is_loopback() {
            return Received::Traffic;
        }
        all.admit(from, true, now);
        if datagram == QUESTION {
            return Received::Control(all.answers());
        }
        let Some(asked) = all.peers.get_mut(&from) else { return Received::Traffic };
        if let Some(ports) = datagram.strip_prefix(ANSWER) {
            for port in ports.as_chunks().0 {
                all.admit(
                    SocketAddrV4::new(Ipv4Addr::LOCALHOST, u16::from_be_bytes(*port)),
                    false,
                    now,
                );
            }
            return Received::Control(Vec::new());
        }
        // Only a native peer could answer, so a classic one is never asked.
        if datagram.starts_with(b"SPORE_") && asked.is_none_or(|asked| now >= asked + ASK_INTERVAL)
        {
            *asked = Some(now);
            return Received::TrafficFromPeer(QUESTION);
        }
        Received::Traffic
    }
}

impl Addresses {
    /// When the list is full, newcomers wait: they cannot push out a guest that is still talking.
    fn admit(&mut self, address: SocketAddrV4, heard: bool, now: Instant) {
        let admitted =
            if self.guests.contains_key(&address) { heard } else { self.guests.len() < MAX_GUESTS };
        if admitted && !self.peers.contains_key(&address) {
            self.guests.insert(address, Guest { expires: now + GUEST_LIFETIME, heard });
        }
    }

    fn answers(&self) -> Vec<Vec<u8>> {
        let guests =
            self.guests.iter().filter(|(_, guest)| guest.heard).map(|(address, _)| address);
        let known = self.local_nodes.keys().chain(self.peers.keys()).chain(guests);
        let ports: Vec<_> = known
            .filter(|known| *known.ip() == Ipv4Addr::LOCALHOST)
            .map(|known| known.port().to_be_bytes())
            .collect();
        ports
            .chunks(PORTS_PER_ANSWER)
            .map(|ports| [ANSWER, ports.as_flattened()].concat())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn port(port: u16) -> SocketAddrV4 {
        SocketAddrV4::new(Ipv4Addr::LOCALHOST, port)
    }

    fn recipients(segment: &Segment, now: Instant) -> Vec<SocketAddrV4> {
        segment.recipients(port(0), now).0
    }

    fn inbox() -> Arc<Inbox> {
        crate::Sockets::loopback(&Segment::new(), 0).unwrap().inbox.clone()
    }

    #[test]
    fn guests_expire_and_peers_stay() {
        let (segment, now) = (Segment::new(), Instant::now());
        segment.add_peer(port(1)).unwrap();
        segment.receive(port(1), b"hello", now);
        segment.receive(port(2), b"hello", now);
        assert_eq!(recipients(&segment, now), [port(1), port(2)]);
        assert_eq!(recipients(&segment, now + GUEST_LIFETIME), [port(1)]);
    }

    #[test]
    fn a_crowd_cannot_push_out_a_guest() {
        let (segment, now) = (Segment::new(), Instant::now());
        for number in 1..3000 {
            segment.receive(port(number), b"hello", now);
        }
        let recipients = recipients(&segment, now);
        assert_eq!(recipients.len(), MAX_GUESTS);
        assert!(recipients.contains(&port(1)));
    }

    #[test]
    fn only_loopback_addresses_get_in() {
        let (segment, now) = (Segment::new(), Instant::now());
        let remote = SocketAddrV4::new(Ipv4Addr::new(192, 0, 2, 1), 4210);
        assert!(segment.add_peer(remote).is_err());
        segment.receive(remote, b"hello", now);
        assert_eq!(recipients(&segment, now), []);
    }

    #[test]
    fn a_peer_introduces_its_other_guests() {
        let (hub, newcomer, now) = (Segment::new(), Segment::new(), Instant::now());
        hub.enter(port(1), inbox());
        hub.receive(port(2), b"hello", now);
        newcomer.enter(port(3), inbox());
        newcomer.add_peer(port(1)).unwrap();

        assert!(matches!(newcomer.receive(port(1), b"CLUSTER_DISCOVERY", now), Received::Traffic));
        let Received::TrafficFromPeer(question) = newcomer.receive(port(1), b"SPORE_X", now) else {
            panic!("not asked")
        };
        let Received::Control(answers) = hub.receive(port(3), question, now) else {
            panic!("not answered")
        };
        newcomer.receive(port(1), &answers[0], now);

        let mut recipients = recipients(&newcomer, now);
        recipients.sort();
        assert_eq!(recipients, [port(1), port(2), port(3)]);
    }
}
