//! TCP and UDP for services. `Device::sockets` hands them out, so that other apps link none of it.
//!
//! No call waits. A task made with [`Task::or_on_sockets`](crate::Task::or_on_sockets) runs when a
//! socket has news. Dropping a socket closes it.

#[doc(hidden)]
pub mod driver;
mod error;
mod lookup;
mod streams;
mod table;
mod tcp;
mod udp;

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::dns;

pub use self::driver::Stack;
pub use self::error::SocketError;
pub use self::lookup::Lookup;
pub use self::tcp::{TcpListener, TcpStream};
pub use self::udp::UdpSocket;
use crate::service::Context;

/// The ports of the access point's name server, of DHCP and of mDNS.
const BOARD_PORTS: [u16; 4] = [dns::PORT, 67, 68, 5353];

/// Opens sockets. All clones share one set of limits.
#[derive(Clone)]
pub struct Sockets<S: Stack>(S);

impl<S: Stack> Sockets<S> {
    #[doc(hidden)]
    pub fn new(stack: S) -> Self {
        Self(stack)
    }

    /// Takes callers on a TCP port, or with 0 on any that is free. It works before Wi-Fi is up.
    pub fn listen(&self, port: u16, cx: &Context<'_>) -> Result<TcpListener<S>, SocketError> {
        check_port(port, cx)?;
        let (place, port) = self.0.with(|mut net| net.listen(port))?;
        Ok(TcpListener { stack: self.0.clone(), place, port })
    }

    /// Starts to connect. Until that is done, writing gives [`SocketError::Busy`].
    pub fn connect(&self, to: SocketAddrV4) -> Result<TcpStream<S>, SocketError> {
        let key = self.0.with(|mut net| net.connect(to))?;
        Ok(TcpStream { stack: self.0.clone(), key, peer: to })
    }

    /// Opens a UDP port, or with 0 any that is free.
    pub fn bind(&self, port: u16, cx: &Context<'_>) -> Result<UdpSocket<S>, SocketError> {
        check_port(port, cx)?;
        let (place, port) = self.0.with(|mut net| net.bind(port))?;
        Ok(UdpSocket { stack: self.0.clone(), place, port })
    }

    /// The name server that the network has named, if any.
    pub fn name_server(&self) -> Option<SocketAddrV4> {
        self.0.with(|net| net.driver.name_server())
    }

    /// Starts to find the address of `host`, which is a name or already an address.
    pub fn look_up(&self, host: &str, cx: &mut Context<'_>) -> Result<Lookup<S>, SocketError> {
        Lookup::start(self, host, self.name_server(), cx)
    }

    /// As [`look_up`](Self::look_up), with a name server of the app's choice.
    pub fn look_up_at(
        &self,
        host: &str,
        name_server: SocketAddrV4,
        cx: &mut Context<'_>,
    ) -> Result<Lookup<S>, SocketError> {
        Lookup::start(self, host, Some(name_server), cx)
    }
}

/// Whether `text` is an IPv4 address or has the form of a host name, as for checking a setting.
pub fn is_host(text: &str) -> bool {
    dns::query::is_host_name(text) || text.parse::<Ipv4Addr>().is_ok()
}

fn check_port(port: u16, cx: &Context<'_>) -> Result<(), SocketError> {
    // The configured ports may be those of the next boot.
    let engine = [cx.env.ports(), cx.env.base.settings.ports()];
    let is_reserved = BOARD_PORTS.contains(&port)
        || port != 0 && engine.iter().any(|ports| port == ports.http || port == ports.udp);
    if is_reserved { Err(SocketError::ReservedPort) } else { Ok(()) }
}
