//! The member table.

use core::net::SocketAddrV4;

use spore_protocol::datagram::Sender;

use super::{Member, Status, summary};
use crate::events::{self, Origin};
use crate::health::Dropped;
use crate::json::Writer;
use crate::settings::Hostname;
use crate::{Context, Level, capacity};

/// A member keeps its index for as long as it is listed, so that a reply can walk the table slowly.
pub struct Members {
    slots: heapless::Vec<Option<Member>, { capacity::PEERS }>,
    /// How many active peers each member last said it has. Inside a member, the byte would cost four.
    peer_counts: [u8; capacity::PEERS],
    /// Whether two boards with one chip id have been listed since boot, this node included.
    has_shared_chip_id: bool,
    additions: u16,
}

impl Members {
    pub const fn new() -> Self {
        Self {
            slots: heapless::Vec::new(),
            peer_counts: [0; capacity::PEERS],
            has_shared_chip_id: false,
            additions: 0,
        }
    }

    /// One more than the highest index.
    pub fn end(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, index: usize) -> Option<&Member> {
        self.slots.get(index)?.as_ref()
    }

    pub(super) fn get_mut(&mut self, index: usize) -> Option<&mut Member> {
        self.slots.get_mut(index)?.as_mut()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Member> {
        self.slots.iter().flatten()
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Member> {
        self.slots.iter_mut().flatten()
    }

    pub(super) fn find(&self, wanted: impl Fn(&Member) -> bool) -> Option<usize> {
        self.slots.iter().position(|member| member.as_ref().is_some_and(&wanted))
    }

    #[inline(never)]
    pub(super) fn at(&self, address: SocketAddrV4) -> Option<usize> {
        self.find(|member| member.address == address)
    }

    #[inline(never)]
    pub(super) fn in_session(&self, sender: &Sender) -> Option<usize> {
        self.find(|one| {
            (one.chip_id, one.session) == (sender.chip_id, sender.session) && one.is_native()
        })
    }

    /// The member that is the sender's board, or that cannot be told from it.
    #[inline(never)]
    pub(super) fn of_board(
        &self,
        sender: &Sender,
        mac: Option<[u8; 6]>,
        from: SocketAddrV4,
    ) -> Option<usize> {
        let could_be = |one: &Member| {
            one.chip_id == sender.chip_id
                && one.is_native()
                && one.mac().zip(mac).is_none_or(|(listed, given)| listed == given)
        };
        // There can be several only where one of two boards with this chip id gives no MAC.
        let likelihood = |one: &Member| {
            u8::from(one.session == sender.session) << 3
                | u8::from(mac.is_some() && one.mac() == mac) << 2
                | u8::from(one.address == from) << 1
                | u8::from(!one.is_active())
        };
        let candidates = (0..self.end()).filter_map(|index| {
            Some((likelihood(self.get(index).filter(|one| could_be(one))?), index))
        });
        candidates.max().map(|(_, index)| index)
    }

    pub(super) fn check_for_shared_chip_id(&mut self, chip_id: u32, own_chip_id: u32) {
        let holders = self.iter().filter(|one| one.chip_id == chip_id).count();
        self.has_shared_chip_id |= chip_id == own_chip_id || holders > 1;
    }

    /// The active peers as older firmware counts them, which lists one board for each chip id. If
    /// it heard a higher number, it would call for the missing peer for ever.
    #[inline(never)]
    pub(super) fn count_active_by_chip_id(&self, own_chip_id: u32) -> usize {
        let active = || self.iter().filter(|one| one.is_active());
        let is_repeat = |position: usize, member: &Member| {
            member.is_native()
                && (member.chip_id == own_chip_id
                    || active().take(position).any(|one| one.chip_id == member.chip_id))
        };
        let counted = active().enumerate();
        counted
            .filter(|(position, one)| !(self.has_shared_chip_id && is_repeat(*position, one)))
            .count()
    }

    pub(super) fn set_peer_count(&mut self, index: usize, peers: u8) {
        if let Some(count) = self.peer_counts.get_mut(index) {
            *count = peers;
        }
    }

    /// Whether an active member last said that it has more active peers than this node has now.
    pub(super) fn is_behind_a_peer(&self) -> bool {
        let own = self.count(Status::Active);
        self.slots.iter().zip(&self.peer_counts).any(|(member, &peers)| {
            usize::from(peers) > own && member.as_ref().is_some_and(Member::is_active)
        })
    }

    /// Changes whenever a member is added.
    pub fn additions(&self) -> u16 {
        self.additions
    }

    #[inline(never)]
    pub(super) fn count(&self, status: Status) -> usize {
        self.iter().filter(|member| member.status == status).count()
    }

    /// Where a newcomer would go. It never takes the place of an active member.
    #[inline(never)]
    pub(super) fn vacancy(&self) -> Option<usize> {
        (self.slots.iter().position(Option::is_none))
            .or((!self.slots.is_full()).then_some(self.slots.len()))
            .or_else(|| self.find(|member| member.status == Status::Dead))
            .or_else(|| self.find(|member| !member.is_active()))
    }
}

/// Lists a new member, as a classic one of which nothing more is known.
#[inline(never)]
pub(super) fn add(cx: &mut Context<'_>, address: SocketAddrV4, hostname: &str) -> Option<usize> {
    let member = Member::new(address, Hostname::new(hostname.as_bytes()), cx.stamp());
    let members = &mut cx.node.cluster.members;
    let Some(index) = members.vacancy() else {
        cx.node.health.count(Dropped::Member);
        summary::note_left_out(cx);
        return None;
    };
    match members.slots.get_mut(index) {
        Some(slot) => *slot = Some(member),
        None => members.slots.push(Some(member)).ok()?,
    }
    members.set_peer_count(index, 0);
    members.additions = members.additions.wrapping_add(1);
    cx.node.cluster.attend_at = 0;
    cx.log(Level::Debug, format_args!("{hostname} joined from {}", address.ip()));
    report(cx, "node_discovered", index);
    report_list(cx);
    Some(index)
}

#[inline(never)]
pub(super) fn remove(cx: &mut Context<'_>, index: usize) {
    if cx.node.cluster.members.slots.get_mut(index).and_then(Option::take).is_some() {
        report_list(cx);
    }
}

/// Notes a sign of life. Returns whether the member had been demoted.
#[inline(never)]
pub(super) fn heard(cx: &mut Context<'_>, index: usize) -> bool {
    let now = cx.stamp();
    let Some(member) = cx.node.cluster.members.get_mut(index) else { return false };
    member.note_heard(now);
    set_status(cx, index, Status::Active)
}

/// Returns whether that was a change.
#[inline(never)]
pub(super) fn set_status(cx: &mut Context<'_>, index: usize, status: Status) -> bool {
    let Some(member) = cx.node.cluster.members.get_mut(index) else { return false };
    if core::mem::replace(&mut member.status, status) == status {
        return false;
    }
    let hostname = member.hostname;
    cx.node.cluster.attend_at = 0;
    cx.log(Level::Info, format_args!("{} is {}", hostname.as_str(), status.name()));
    report(cx, "health_check", index);
    report_list(cx);
    true
}

/// Fires an event about a member. A full queue counts the loss.
#[inline(never)]
pub(super) fn report(cx: &mut Context<'_>, event: &str, index: usize) {
    let Some(member) = cx.node.cluster.members.get(index) else { return };
    let mut buffer = [0; 160];
    let mut json = Writer::new(&mut buffer);
    json.object("").text("hostname", member.hostname.as_str());
    json.display("ip", format_args!("{}", member.ip())).text("status", member.status.name());
    if member.free_heap > 0 {
        json.number("freeHeap", member.free_heap.into());
    }
    json.end_object();
    let _ = events::fire(cx, Origin::LOCAL, event, json.finish().unwrap_or_default());
}

#[inline(never)]
pub(super) fn report_list(cx: &mut Context<'_>) {
    let (members, mut buffer) = (&cx.node.cluster.members, [0; 32]);
    let mut json = Writer::new(&mut buffer);
    json.object("").number("members", 1 + members.iter().count() as u64);
    json.number("active", 1 + members.count(Status::Active) as u64).end_object();
    let _ = events::fire(cx, Origin::LOCAL, "cluster_updated", json.finish().unwrap_or_default());
}
