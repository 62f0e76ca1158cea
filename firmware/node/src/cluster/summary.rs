//! How far this node's member list can be trusted, and a digest by which to compare it.

use core::net::Ipv4Addr;

use super::{CLUSTER_LISTEN, Status, is_running};
use crate::Context;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListState {
    Complete,
    Joining,
    Behind,
    Full,
}

impl ListState {
    pub fn name(self) -> &'static str {
        ["complete", "joining", "behind", "full"][self as usize]
    }
}

#[inline(never)]
pub fn list_state(cx: &Context<'_>) -> ListState {
    let cluster = &cx.node.cluster;
    if cluster.members.vacancy().is_none() {
        ListState::Full
    } else if cluster.announcer.is_joining(cx.now()) {
        ListState::Joining
    } else if cluster.members.is_behind_a_peer()
        || cx.now() < cluster.behind_until
        || !is_running(cx, CLUSTER_LISTEN)
    {
        ListState::Behind
    } else {
        ListState::Complete
    }
}

/// Notes that a node was heard and could not be listed. If it lives, it speaks again before this
/// runs out.
pub(super) fn note_left_out(cx: &mut Context<'_>) {
    cx.node.cluster.behind_until = cx.after(cx.node.cluster.timing.active);
}

/// Counts this node too.
pub fn active_count(cx: &Context<'_>) -> usize {
    1 + cx.node.cluster.members.count(Status::Active)
}

/// A sum of hashes, so the order of the table does not matter.
#[inline(never)]
pub fn digest(cx: &Context<'_>) -> u32 {
    let address = cx.board.address().unwrap_or(Ipv4Addr::UNSPECIFIED);
    let own = hash(address, cx.node.ports.http, cx.board.facts().chip_id);
    let active = cx.node.cluster.members.iter().filter(|member| member.is_active());
    active.map(|one| hash(one.ip(), one.http_port, one.chip_id)).fold(own, u32::wrapping_add)
}

/// Mixes after each field, or two members that trade addresses would leave the sum as it was.
#[inline(never)]
fn hash(ip: Ipv4Addr, port: u16, chip_id: u32) -> u32 {
    let scramble = |bits: u32| (bits ^ bits >> 16).wrapping_mul(0x9E37_79B1);
    let fields = [ip.to_bits(), port.into(), chip_id];
    fields.into_iter().fold(0, |hash, field| scramble(scramble(hash ^ field)))
}
