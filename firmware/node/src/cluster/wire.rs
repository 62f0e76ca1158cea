//! Sends datagrams.

use core::net::SocketAddrV4;

use spore_protocol::datagram::{BoardInfo, Body, Native, Sender};

use super::Status;
use crate::Context;
use crate::board::Channel;

/// Holds the largest event or presence, with two MACs.
const LARGEST: usize = 600;

/// To one address, or with `None` to all.
#[inline(never)]
pub fn send(cx: &mut Context<'_>, to: Option<SocketAddrV4>, bytes: &[u8]) {
    match to {
        _ if cx.board.address().is_none() => {}
        Some(to) => cx.board.udp_send(Channel::Cluster, to, bytes),
        None => cx.board.udp_broadcast(bytes),
    }
}

#[inline(never)]
pub fn send_native(cx: &mut Context<'_>, to: Option<SocketAddrV4>, body: Body<'_>) {
    let (native, mut buffer) = (Native { sender: next_sender(cx), body }, [0; LARGEST]);
    let board = matches!(body, Body::Presence(_)).then(|| BoardInfo {
        mac: cx.board.facts().mac,
        http_port: cx.node.ports.http,
        peers: cx.node.cluster.members.count(Status::Active) as u8,
    });
    let lock = cx.node.settings.store.lock();
    if let Some(bytes) = native.write_from(board.as_ref(), lock.as_ref(), &mut buffer) {
        send(cx, to, bytes);
    }
}

/// The header of the next datagram. At 100 a second, the counter lasts 16 months; then a new
/// session begins.
pub fn next_sender(cx: &mut Context<'_>) -> Sender {
    let cluster = &mut cx.node.cluster;
    if cluster.counter == u32::MAX {
        (cluster.session, cluster.counter) = (cx.board.random(), 0);
    }
    cluster.counter += 1;
    Sender { chip_id: cx.board.facts().chip_id, session: cluster.session, counter: cluster.counter }
}

/// Whether there is budget for a datagram that someone else has asked for.
pub fn may_reply(cx: &mut Context<'_>) -> bool {
    cx.node.cluster.replies.take(cx.node.now)
}
