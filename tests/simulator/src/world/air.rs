//! What lies between the nodes: the router, datagrams and connections.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::rc::Rc;

use super::{Happening, World};
use crate::board::tcp::Wire;
use crate::{Stream, firmware};

const OPERATOR: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 200, 1), 50_000);
const JOIN_TIME: std::ops::Range<u64> = 1000..3000;
const SEARCH_TIME: u64 = 3000;
const SEGMENT: usize = 1460;

/// What happens to datagrams. Chances are percentages, drawn for each receiver.
#[derive(Clone, Copy, Debug)]
pub struct Weather {
    pub broadcast_loss: u64,
    pub unicast_loss: u64,
    pub duplication: u64,
    /// Each takes from 1 ms to this long, so that close ones overtake each other.
    pub longest_delay: u64,
}

impl Weather {
    pub const CALM: Self =
        Self { broadcast_loss: 0, unicast_loss: 0, duplication: 0, longest_delay: 1 };
    pub const BAD: Self =
        Self { broadcast_loss: 20, unicast_loss: 2, duplication: 2, longest_delay: 40 };
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Packet {
    pub from: SocketAddrV4,
    pub to: SocketAddrV4,
    pub bytes: Rc<[u8]>,
}

pub(super) struct Connection {
    wire: Wire,
    /// `None` is the operator.
    client: Option<usize>,
    server: usize,
}

impl World {
    /// Hands a node a datagram, whatever the weather.
    pub fn inject(&mut self, node: usize, packet: Packet) {
        self.plan(self.now, Happening::Arrival(node, packet));
    }

    /// Connects the operator to a node, through the router or the node's access point.
    pub fn connect(&mut self, node: usize) -> Option<Stream> {
        self[node].board.radio.address()?;
        let (near, far) = Stream::pair();
        self.establish(None, OPERATOR, node, far);
        Some(near)
    }

    /// Makes the world notice what the operator has done to a [`Stream`].
    pub fn plan_carry(&mut self) {
        if !self.connections.is_empty() && !std::mem::replace(&mut self.is_carrying, true) {
            self.plan(self.now + 1, Happening::Carry);
        }
    }

    pub(super) fn arrive(&mut self, node: usize, packet: Packet) {
        let Some(address) = self[node].board.radio.station else { return };
        if [address, Ipv4Addr::BROADCAST].contains(packet.to.ip()) {
            self[node].board.deliver(packet);
            self.step(node);
        }
    }

    pub(super) fn transmit(&mut self, sender: usize) {
        for packet in std::mem::take(&mut self[sender].board.sent) {
            self.bytes_sent += packet.bytes.len() as u64;
            if packet.to.ip().is_broadcast() {
                for node in self.nodes() {
                    self.send(sender, node, &packet, self.weather.broadcast_loss);
                }
            } else if let Some(node) = self.holder_of(packet.to) {
                self.send(sender, node, &packet, self.weather.unicast_loss);
            }
            if let Some(capture) = &mut self.capture {
                capture.push(packet);
            }
        }
        for (to, far) in std::mem::take(&mut self[sender].board.connecting) {
            let from = SocketAddrV4::new(self[sender].lease, OPERATOR.port());
            match self.holder_of(to).filter(|&node| self.in_reach(sender, node)) {
                Some(node) => self.establish(Some(sender), from, node, far),
                // No answer: the engine has to give up by itself.
                None => far.finish(),
            }
        }
        self.plan_carry();
    }

    pub(super) fn carry(&mut self) {
        self.is_carrying = false;
        self.connections.retain(|connection| !connection.wire.is_abandoned());
        for index in 0..self.connections.len() {
            let Connection { client, server, .. } = self.connections[index];
            let segment = 1 + self.random.index(SEGMENT);
            let in_reach = client.is_none_or(|client| self.in_reach(client, server));
            if in_reach && self.connections[index].wire.carry(segment) {
                client.inspect(|&client| self.plan_step(client, self.now));
                self.plan_step(server, self.now);
                self.plan_carry();
            }
        }
    }

    /// Joins or leaves as the networks in reach allow. Returns when the engine must look again.
    pub(super) fn tend_radio(&mut self, node: usize) -> Option<u64> {
        let device = &mut self.devices[node];
        let (lease, hears) = (device.lease, device.version() != firmware::DEAF);
        let radio = &mut device.board.radio;
        if hears && radio.wanted.as_ref().is_some_and(|wanted| self.networks.contains(wanted)) {
            let at =
                *radio.joins_at.get_or_insert_with(|| self.now + self.random.within(JOIN_TIME));
            if at > self.now {
                return Some(at);
            }
            (radio.station.replace(lease) != Some(lease)).then_some(self.now)
        } else {
            radio.joins_at = None;
            if radio.station.take().is_some() {
                return Some(self.now);
            }
            radio.wanted.as_ref().filter(|_| !radio.is_not_found)?;
            let at = *radio.search_ends_at.get_or_insert(self.now + SEARCH_TIME);
            radio.is_not_found = at <= self.now;
            Some(at.max(self.now))
        }
    }

    fn establish(&mut self, client: Option<usize>, from: SocketAddrV4, server: usize, far: Stream) {
        self.connections.push(Connection { wire: far.establish(), client, server });
        self[server].board.waiting.push_back((from, far));
        client.inspect(|&client| self.plan_step(client, self.now + 1));
        self.plan_step(server, self.now + 1);
    }

    fn send(&mut self, sender: usize, node: usize, packet: &Packet, loss: u64) {
        if !self.in_reach(sender, node) || self.random.chance(loss) {
            return;
        }
        for _ in 0..=u8::from(self.random.chance(self.weather.duplication)) {
            let delay = self.random.within(1..self.weather.longest_delay + 1);
            self.plan(self.now + delay, Happening::Arrival(node, packet.clone()));
        }
    }

    fn in_reach(&self, a: usize, b: usize) -> bool {
        self[a].partition == self[b].partition
    }

    fn holder_of(&self, address: SocketAddrV4) -> Option<usize> {
        self.devices.iter().position(|device| device.board.radio.station == Some(*address.ip()))
    }
}
