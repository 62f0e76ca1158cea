//! Ports that stay a test's own while nothing listens on them.

use std::hash::{BuildHasher, RandomState};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, UdpSocket};
use std::ops::Range;

/// Below the ports that systems hand out for port 0 and for outgoing connections.
const PORTS: Range<u16> = 12_000..32_000;

/// The right to an even port. It belongs to whoever has bound the odd port above, which works
/// across processes and ends with them.
pub(super) struct Lease {
    address: SocketAddr,
    _claim: UdpSocket,
}

impl Lease {
    pub fn take() -> Self {
        // A random start, so that a port is seldom used again soon after its test has ended.
        let ports = PORTS.step_by(2);
        let start = RandomState::new().hash_one(()) as usize % ports.len();
        let mut candidates = ports.clone().skip(start).chain(ports.take(start));
        candidates.find_map(Self::claim).expect("a port is free")
    }

    fn claim(port: u16) -> Option<Self> {
        let claim = UdpSocket::bind((Ipv4Addr::LOCALHOST, port + 1)).ok()?;
        let address = SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let is_free = TcpListener::bind(address).is_ok() && UdpSocket::bind(address).is_ok();
        is_free.then_some(Self { address, _claim: claim })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_is_leased_once_although_nothing_listens_on_it() {
        let lease = Lease::take();
        assert!(Lease::claim(lease.address().port()).is_none());
        TcpListener::bind(lease.address()).unwrap();
    }
}
