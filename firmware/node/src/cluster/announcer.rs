//! When a node calls for peers, and when it broadcasts its details.

use core::net::SocketAddrV4;

use spore_protocol::datagram::DISCOVERY;

use super::presence::{Say, send};
use super::{DISCOVERY_SEND, HEARTBEAT, Status, hears_classic, members, wire};
use crate::Context;

const JOINING_ROUNDS: u8 = 3;
const ANNOUNCEMENT_GAP: u64 = 250;
/// Within this time of a call the first answers have come, and they say how many more to expect.
const ANSWER_TIME: u32 = 300;

pub struct Announcer {
    joining_rounds: u8,
    /// When every peer will have had its chances to answer, after a new address.
    joined_at: u64,
    is_due: bool,
    /// When the announcement is due, or else the earliest time for the next.
    at: u64,
}

impl Announcer {
    pub const fn new() -> Self {
        Self { joining_rounds: 0, joined_at: 0, is_due: false, at: 0 }
    }

    pub fn is_joining(&self, now: u64) -> bool {
        now < self.joined_at
    }

    /// Calls for peers at least once more.
    pub fn call_again(&mut self) {
        self.joining_rounds = self.joining_rounds.max(1);
    }
}

/// Starts looking for peers, as after a new address.
pub fn join(cx: &mut Context<'_>) {
    cx.node.cluster.announcer.joining_rounds = JOINING_ROUNDS;
    // A classic member that had this address would live on, since the node would poll itself.
    let own = cx.board.address().map(|ip| SocketAddrV4::new(ip, cx.node.ports.udp));
    let former = cx.node.cluster.members.find(|one| !one.is_native() && Some(one.address) == own);
    former.inspect(|&index| members::remove(cx, index));
    let (now, random) = (cx.now(), cx.random());
    if let Some([discovery, heartbeat]) =
        cx.node.tasks.all.get_disjoint_mut([DISCOVERY_SEND, HEARTBEAT]).ok().as_mut()
    {
        discovery.due_at = now;
        // Nodes on one fuse boot together, and should not beat together.
        heartbeat.due_at = now + u64::from(random % heartbeat.interval);
        // Where calls are rare or switched off, the peers' heartbeats introduce them.
        let calling = discovery.interval.saturating_mul(u32::from(JOINING_ROUNDS) - 1);
        let wait =
            if discovery.running { calling.min(heartbeat.interval) } else { heartbeat.interval };
        cx.node.cluster.announcer.joined_at = now + u64::from(wait) + u64::from(ANSWER_TIME);
    }
}

/// Calls for peers, while joining or alone.
pub fn seek_peers(cx: &mut Context<'_>) {
    let cluster = &mut cx.node.cluster;
    if cluster.announcer.joining_rounds == 0 && cluster.members.count(Status::Active) > 0 {
        return;
    }
    cluster.announcer.joining_rounds = cluster.announcer.joining_rounds.saturating_sub(1);
    send(cx, None, Say { details: true, joining: true, ..Say::default() });
    if hears_classic(cx) {
        wire::send(cx, None, DISCOVERY);
    }
}

/// Broadcasts the details after a random pause, so that one datagram serves every newcomer and a
/// whole cluster does not answer at once.
pub fn announce_soon(cx: &mut Context<'_>) {
    let spread = 1 + 2 * cx.node.cluster.members.end() as u32;
    let pause = cx.random() % spread;
    let earliest = cx.after(pause);
    let announcer = &mut cx.node.cluster.announcer;
    if !core::mem::replace(&mut announcer.is_due, true) {
        announcer.at = announcer.at.max(earliest);
    }
}

pub fn announce_if_due(cx: &mut Context<'_>) {
    if cx.node.cluster.announcer.is_due && cx.reached(cx.node.cluster.announcer.at) {
        let gap = ANNOUNCEMENT_GAP.max(4 * cx.node.cluster.members.end() as u64);
        (cx.node.cluster.announcer.is_due, cx.node.cluster.announcer.at) = (false, cx.now() + gap);
        send(cx, None, Say { details: true, ..Say::default() });
    }
}
