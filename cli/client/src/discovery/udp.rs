//! Asks `CLUSTER_DISCOVERY`, and overhears the heartbeats of classic nodes that ignore it. Nothing
//! here ever answers one or sends a heartbeat, so no node takes us for a member.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use if_addrs::IfAddr;
use spore_protocol::datagram::{DISCOVERY, Datagram};
use tokio::net::UdpSocket;
use tokio::time::{Interval, MissedTickBehavior};

use super::sighting::{Sighting, Via};

/// Wi-Fi loses broadcasts, so the question is repeated.
const REPEAT: Duration = Duration::from_millis(400);

type Search = BoxStream<'static, Sighting>;

pub(super) fn ask_on_loopback(nodes: Vec<SocketAddr>) -> Option<Search> {
    Some(ask(bind(Ipv4Addr::LOCALHOST, 0).ok()?, nodes))
}

pub(super) fn ask_everywhere(port: u16) -> Vec<Search> {
    // Classic nodes answer to the cluster port, whichever port asked, and broadcast to it.
    let mut searches =
        vec![stream::once(bind_when_free(port)).flat_map(|it| ask(it, Vec::new())).boxed()];
    for interface in if_addrs::get_if_addrs().unwrap_or_default() {
        let IfAddr::V4(address) = interface.addr else { continue };
        if address.is_loopback() || address.prefixlen > 30 {
            continue;
        }
        // From a socket that is bound to an interface's address, both leave by that interface.
        let targets = [address.ip | !address.netmask, Ipv4Addr::BROADCAST];
        if let Ok(socket) = bind(address.ip, 0) {
            searches.push(ask(socket, targets.map(|ip| (ip, port).into()).to_vec()));
        }
    }
    searches
}

fn bind(ip: Ipv4Addr, port: u16) -> io::Result<UdpSocket> {
    let socket = std::net::UdpSocket::bind((ip, port))?;
    socket.set_broadcast(true)?;
    socket.set_nonblocking(true)?;
    UdpSocket::from_std(socket)
}

/// The port is not shared: that would take datagrams away from a desktop node which is using it.
fn bind_when_free(port: u16) -> impl Future<Output = UdpSocket> {
    // The first try comes at once, so that it is ahead of the first question.
    let mut bound = bind(Ipv4Addr::UNSPECIFIED, port);
    async move {
        loop {
            match bound {
                Ok(socket) => return socket,
                Err(_) => tokio::time::sleep(REPEAT / 4).await,
            }
            bound = bind(Ipv4Addr::UNSPECIFIED, port);
        }
    }
}

fn ask(socket: UdpSocket, targets: Vec<SocketAddr>) -> Search {
    let mut repeat = tokio::time::interval(REPEAT);
    repeat.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let asker = Asker { socket, targets, repeat };
    stream::unfold(asker, |mut asker| async { Some((asker.next().await, asker)) }).boxed()
}

struct Asker {
    socket: UdpSocket,
    targets: Vec<SocketAddr>,
    repeat: Interval,
}

impl Asker {
    async fn next(&mut self) -> Sighting {
        let mut buffer = [0; 1500];
        loop {
            tokio::select! {
                _ = self.repeat.tick() => for target in &self.targets {
                    // An interface that is down must not stop the others.
                    let _ = self.socket.send_to(DISCOVERY, target).await;
                },
                received = self.socket.recv_from(&mut buffer) => {
                    if let Ok((length, source)) = received
                        && let Some(Datagram::Named { hostname }) = Datagram::parse(&buffer[..length])
                    {
                        return Sighting { hostname: hostname.to_owned(), address: api(source), via: Via::Udp };
                    }
                }
            }
        }
    }
}

/// Nodes on loopback share an address, and each uses one port number for UDP and HTTP.
fn api(source: SocketAddr) -> SocketAddr {
    if source.ip().is_loopback() { source } else { (source.ip(), 80).into() }
}
