//! A real network interface.

use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::num::NonZeroU32;

use if_addrs::IfAddr;
use socket2::Socket;

use super::bind::udp_socket;
use crate::Error;

const MDNS: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(224, 0, 0, 251), 5353);

/// One IPv4 address of a network interface.
#[derive(Clone, Copy, Debug)]
pub struct Interface {
    pub(super) ip: Ipv4Addr,
    pub(super) broadcast: Ipv4Addr,
    index: Option<NonZeroU32>,
}

impl Interface {
    /// Every address of the interface with this name, or the one address that it spells. Never empty.
    pub fn find(name: &str) -> Result<Vec<Self>, Error> {
        let (mut found, mut known) = (Vec::new(), Vec::new());
        for interface in if_addrs::get_if_addrs().map_err(Error::Resource)? {
            let IfAddr::V4(address) = &interface.addr else { continue };
            if address.ip.is_loopback() {
                continue;
            }
            known.push(format!("{} ({})", interface.name, address.ip));
            if interface.name == name || name.parse() == Ok(address.ip) {
                let index = interface.index.and_then(NonZeroU32::new);
                found.push(Self {
                    ip: address.ip,
                    broadcast: address.ip | !address.netmask,
                    index,
                });
            }
        }
        if found.is_empty() {
            let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            return Err(Error::NoInterface { name: name.to_owned(), known });
        }
        Ok(found)
    }

    /// Sends everything on the cluster port, and receives what is addressed to this node.
    pub(super) fn unicast_socket(&self, port: u16) -> io::Result<Socket> {
        let socket = shared_socket()?;
        socket.set_broadcast(true)?;
        socket.bind(&SocketAddrV4::new(self.ip, port).into())?;
        Ok(socket)
    }

    /// Only a socket bound to no address receives broadcasts.
    pub(super) fn broadcast_socket(&self, port: u16) -> io::Result<Socket> {
        self.bind_to_device(shared_socket()?, port)
    }

    /// Sends and receives broadcasts too, as the chip's do.
    pub(super) fn service_socket(&self, port: u16) -> io::Result<Socket> {
        let socket = udp_socket()?;
        socket.set_broadcast(true)?;
        self.bind_to_device(socket, port)
    }

    fn bind_to_device(&self, socket: Socket, port: u16) -> io::Result<Socket> {
        #[cfg(any(target_os = "linux", target_os = "macos"))]
        socket.bind_device_by_index_v4(self.index)?;
        socket.bind(&SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, port).into())?;
        Ok(socket)
    }

    pub(super) fn mdns_socket(&self) -> io::Result<Socket> {
        let socket = self.broadcast_socket(MDNS.port())?;
        socket.join_multicast_v4(MDNS.ip(), &self.ip)?;
        socket.set_multicast_if_v4(&self.ip)?;
        socket.set_multicast_ttl_v4(255)?;
        Ok(socket)
    }
}

/// The system's mDNS responder and `spore`'s discovery want the same ports.
fn shared_socket() -> io::Result<Socket> {
    let socket = udp_socket()?;
    socket.set_reuse_address(true)?;
    #[cfg(unix)]
    socket.set_reuse_port(true)?;
    Ok(socket)
}
