//! The name server of the access point, for a node that is given a port for it.

use std::net::{SocketAddr, SocketAddrV4};

use mio::Interest;
use mio::net::UdpSocket;
use spore_protocol::dns::{MAX_ANSWER, answer};

use super::{LARGEST_DATAGRAM, QUERIES, Sockets};
use crate::Error;

/// Keeps a flood of queries from starving the node.
const QUERIES_PER_TURN: usize = 64;

impl Sockets {
    /// Port 0 takes any that is free.
    pub(crate) fn bind_dns(&mut self, port: u16) -> Result<(), Error> {
        let address = SocketAddrV4::new(self.bound.ip, port);
        let mut socket =
            UdpSocket::bind(address.into()).map_err(|cause| Error::Bind { address, cause })?;
        let registry = self.poll.registry();
        registry.register(&mut socket, QUERIES, Interest::READABLE).map_err(Error::Resource)?;
        self.dns = Some(socket);
        Ok(())
    }

    pub(crate) fn dns_address(&self) -> Option<SocketAddr> {
        self.dns.as_ref()?.local_addr().ok()
    }

    /// Answers the waiting queries with the node's real address, or drops them.
    pub(crate) fn serve_dns(&self, is_access_point_open: bool) {
        let Some(socket) = &self.dns else { return };
        let (mut query, mut out) = ([0; LARGEST_DATAGRAM], [0; MAX_ANSWER]);
        for _ in 0..QUERIES_PER_TURN {
            let Ok((len, SocketAddr::V4(from))) = socket.recv_from(&mut query) else { return };
            if is_access_point_open
                && let Some(reply) = answer(&query[..len], *from.ip(), self.bound.ip, &mut out)
            {
                // A datagram that cannot be sent is dropped, as on Wi-Fi.
                let _ = socket.send_to(reply, from.into());
            }
        }
        self.waker.wake();
    }
}
