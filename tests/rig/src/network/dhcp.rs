//! The router's DHCP server, which leases one address on a /24 whose gateway ends in 1.

use std::net::Ipv4Addr;

use crate::frame::{Address, Packet};

const IPV4: u16 = 0x0800;
const PLAIN_IPV4_HEADER: u8 = 0x45;
const PROTOCOL_UDP: u8 = 17;
const SERVER_PORT: u16 = 67;
const CLIENT_PORT: u16 = 68;

// Offsets in an IP packet.
const UDP: usize = 20;
const BOOTP: usize = UDP + 8;
const YOUR_ADDRESS: usize = BOOTP + 16;
const OPTIONS: usize = BOOTP + 240;
const REPLY_LEN: usize = BOOTP + 300;

const BOOTP_REPLY: u8 = 2;
const DISCOVER: u8 = 1;
const OFFER: u8 = 2;
const REQUEST: u8 = 3;
const ACK: u8 = 5;

mod option {
    pub const PAD: u8 = 0;
    pub const NETMASK: u8 = 1;
    pub const GATEWAY: u8 = 3;
    pub const LEASE_TIME: u8 = 51;
    pub const MESSAGE_TYPE: u8 = 53;
    pub const SERVER: u8 = 54;
    pub const END: u8 = 255;
}

const LEASE_SECONDS: u32 = 2 * 3600;

pub struct Reply {
    pub packet: Packet,
    pub grants_lease: bool,
}

pub fn is_for_server(packet: &Packet) -> bool {
    let ip = packet.payload();
    packet.ethertype() == IPV4
        && ip.len() > OPTIONS
        && (ip[0], ip[9]) == (PLAIN_IPV4_HEADER, PROTOCOL_UDP)
        && ip[UDP + 2..UDP + 4] == SERVER_PORT.to_be_bytes()
}

pub fn answer(request: &Packet, router: Address, lease: Ipv4Addr) -> Option<Reply> {
    let (fixed, options) = request.payload().split_at_checked(OPTIONS)?;
    let kind = match message_type(options)? {
        DISCOVER => OFFER,
        REQUEST => ACK,
        _ => return None,
    };
    let [a, b, c, _] = lease.octets();
    let gateway = [a, b, c, 1];
    let mut reply = headers(gateway);
    reply.extend(&fixed[BOOTP..]);
    reply[BOOTP] = BOOTP_REPLY;
    reply[YOUR_ADDRESS..][..4].copy_from_slice(&lease.octets());
    reply.extend([option::MESSAGE_TYPE, 1, kind]);
    for (option, value) in [
        (option::SERVER, gateway),
        (option::GATEWAY, gateway),
        (option::NETMASK, [255, 255, 255, 0]),
        (option::LEASE_TIME, LEASE_SECONDS.to_be_bytes()),
    ] {
        reply.extend([option, 4].into_iter().chain(value));
    }
    reply.push(option::END);
    reply.resize(REPLY_LEN, 0);
    Some(Reply {
        packet: Packet::new(request.sender(), router, IPV4, &reply),
        grants_lease: kind == ACK,
    })
}

fn message_type(mut options: &[u8]) -> Option<u8> {
    loop {
        options = match *options {
            [option::MESSAGE_TYPE, _, kind, ..] => return Some(kind),
            [option::PAD, ..] => &options[1..],
            [_, len, ..] => options.get(2 + usize::from(len)..)?,
            _ => return None,
        };
    }
}

/// Those of IP and UDP, for a broadcast. UDP may do without a checksum.
fn headers([a, b, c, d]: [u8; 4]) -> Vec<u8> {
    let pair = |high, low| u16::from_be_bytes([high, low]);
    let (version, lifetime) = (pair(PLAIN_IPV4_HEADER, 0), pair(64, PROTOCOL_UDP));
    let mut ip =
        [version, REPLY_LEN as u16, 0, 0, lifetime, 0, pair(a, b), pair(c, d), 0xFFFF, 0xFFFF];
    ip[5] = !(ip.into_iter().map(u32::from).sum::<u32>() % 0xFFFF) as u16;
    let udp = [SERVER_PORT, CLIENT_PORT, (REPLY_LEN - UDP) as u16, 0];
    ip.into_iter().chain(udp).flat_map(u16::to_be_bytes).collect()
}
