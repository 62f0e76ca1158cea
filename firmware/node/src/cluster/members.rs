//! The member table.

use core::net::SocketAddrV4;

use spore_protocol::config::settings as keys;
use spore_protocol::datagram::Sender;
use spore_protocol::json::Writer;

use super::member::{Flag, Member, Status};
use super::pool::Handle;
use crate::base::events::Origin;
use crate::base::{Dropped, Env, Hostname, Level, capacity};

/// After how many milliseconds of silence a member stops being each of these.
#[derive(Clone, Copy)]
pub struct Thresholds {
    pub active: u32,
    pub inactive: u32,
    pub listed: u32,
}

/// A member keeps its index for as long as it is listed, so that a reply can walk the table slowly.
pub struct Members {
    slots: heapless::Vec<Option<Member>, { capacity::PEERS }>,
    /// How many active peers each member last said it has. Inside a member, the byte would cost four.
    peer_counts: [u8; capacity::PEERS],
    /// Whether two boards with one chip id have been listed since boot, this node included.
    has_shared_chip_id: bool,
    additions: u16,
    thresholds: Thresholds,
    /// Until when a node that was heard and not listed may still be missing from the table.
    left_out_until: u64,
    /// When a member may next need a probe or a request for lost events.
    next_check: u64,
    /// False if no member has [`Flag::NeedsPoll`], which spares each poll a search.
    may_need_poll: bool,
}

impl Members {
    pub const fn new() -> Self {
        Self {
            slots: heapless::Vec::new(),
            peer_counts: [0; capacity::PEERS],
            has_shared_chip_id: false,
            additions: 0,
            thresholds: Thresholds { active: 0, inactive: 0, listed: 0 },
            left_out_until: 0,
            next_check: 0,
            may_need_poll: false,
        }
    }

    pub fn apply_settings(&mut self, env: &Env<'_>) {
        let active = env.number(&keys::ACTIVE_THRESHOLD);
        let inactive = env.number(&keys::INACTIVE_THRESHOLD).max(active);
        let listed = env.number(&keys::DEAD_THRESHOLD).max(inactive);
        self.thresholds = Thresholds { active, inactive, listed };
        self.next_check = 0;
    }

    pub fn thresholds(&self) -> &Thresholds {
        &self.thresholds
    }

    pub fn next_check(&self) -> u64 {
        self.next_check
    }

    pub fn set_next_check(&mut self, time: u64) {
        self.next_check = time;
    }

    /// Notes that a node was heard and could not be listed. If it lives, it speaks again before this
    /// runs out.
    pub fn note_left_out(&mut self, env: &Env<'_>) {
        self.left_out_until = env.after(self.thresholds.active);
    }

    pub fn has_left_out(&self, now: u64) -> bool {
        now < self.left_out_until
    }

    pub fn set_needs_poll(&mut self, index: usize, needs_poll: bool) {
        if let Some(member) = self.get_mut(index) {
            member.set(Flag::NeedsPoll, needs_poll);
            self.may_need_poll |= needs_poll;
        }
    }

    /// The next member to poll. It goes on after `last`, so that slow members cannot starve those
    /// behind them.
    pub fn take_next_to_poll(&mut self, last: usize) -> Option<usize> {
        if !self.may_need_poll {
            return None;
        }
        let mut in_turn = (1..=self.end()).map(|step| (last + step) % self.end());
        let next =
            in_turn.find(|&index| self.get(index).is_some_and(|one| one.has(Flag::NeedsPoll)));
        self.may_need_poll = next.is_some();
        self.set_needs_poll(next?, false);
        next
    }

    pub fn uses(&self, handle: Handle) -> bool {
        self.iter().any(|one| [one.profile, one.labels, one.routes].contains(&handle))
    }

    /// One more than the highest index.
    pub fn end(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, index: usize) -> Option<&Member> {
        self.slots.get(index)?.as_ref()
    }

    pub fn get_mut(&mut self, index: usize) -> Option<&mut Member> {
        self.slots.get_mut(index)?.as_mut()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Member> {
        self.slots.iter().flatten()
    }

    pub fn find(&self, wanted: impl Fn(&Member) -> bool) -> Option<usize> {
        self.slots.iter().position(|member| member.as_ref().is_some_and(&wanted))
    }

    #[inline(never)]
    pub fn at(&self, address: SocketAddrV4) -> Option<usize> {
        self.find(|member| member.address == address)
    }

    #[inline(never)]
    pub fn in_session(&self, sender: &Sender) -> Option<usize> {
        self.find(|one| {
            (one.chip_id, one.session) == (sender.chip_id, sender.session) && one.is_native()
        })
    }

    /// The member that is the sender's board, or that cannot be told from it.
    #[inline(never)]
    pub fn of_board(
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

    pub fn check_for_shared_chip_id(&mut self, chip_id: u32, own_chip_id: u32) {
        let holders = self.iter().filter(|one| one.chip_id == chip_id).count();
        self.has_shared_chip_id |= chip_id == own_chip_id || holders > 1;
    }

    /// The active peers as older firmware counts them, which lists one board for each chip id. If
    /// it heard a higher number, it would call for the missing peer for ever.
    #[inline(never)]
    pub fn count_active_by_chip_id(&self, own_chip_id: u32) -> usize {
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

    pub fn set_peer_count(&mut self, index: usize, peers: u8) {
        if let Some(count) = self.peer_counts.get_mut(index) {
            *count = peers;
        }
    }

    /// Whether an active member last said that it has more active peers than this node has now.
    pub fn is_behind_a_peer(&self) -> bool {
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
    pub fn count(&self, status: Status) -> usize {
        self.iter().filter(|member| member.status == status).count()
    }

    /// Where a newcomer would go. It never takes the place of an active member.
    #[inline(never)]
    pub fn vacancy(&self) -> Option<usize> {
        (self.slots.iter().position(Option::is_none))
            .or((!self.slots.is_full()).then_some(self.slots.len()))
            .or_else(|| self.find(|member| member.status == Status::Dead))
            .or_else(|| self.find(|member| !member.is_active()))
    }
}

/// Changes to the table, each of which fires its events.
impl Members {
    /// Lists a new member, as a classic one of which nothing more is known.
    #[inline(never)]
    pub fn add(
        &mut self,
        env: &mut Env<'_>,
        address: SocketAddrV4,
        hostname: &str,
    ) -> Option<usize> {
        let member = Member::new(address, Hostname::new(hostname.as_bytes()), env.stamp());

        let Some(index) = self.vacancy() else {
            env.count_drop(Dropped::Member);
            self.note_left_out(env);
            return None;
        };
        match self.slots.get_mut(index) {
            Some(slot) => *slot = Some(member),
            None => self.slots.push(Some(member)).ok()?,
        }
        self.set_peer_count(index, 0);
        self.additions = self.additions.wrapping_add(1);
        self.next_check = 0;
        env.log(Level::Debug, format_args!("{hostname} joined from {}", address.ip()));
        self.report(env, "node_discovered", index);
        self.report_list(env);
        Some(index)
    }

    #[inline(never)]
    pub fn remove(&mut self, env: &mut Env<'_>, index: usize) {
        if self.slots.get_mut(index).and_then(Option::take).is_some() {
            self.report_list(env);
        }
    }

    /// Notes a sign of life. Returns whether the member had been demoted.
    #[inline(never)]
    pub fn note_heard(&mut self, env: &mut Env<'_>, index: usize) -> bool {
        let now = env.stamp();
        let Some(member) = self.get_mut(index) else { return false };
        member.note_heard(now);
        self.set_status(env, index, Status::Active)
    }

    /// Returns whether that was a change.
    #[inline(never)]
    pub fn set_status(&mut self, env: &mut Env<'_>, index: usize, status: Status) -> bool {
        let Some(member) = self.get_mut(index) else { return false };
        if core::mem::replace(&mut member.status, status) == status {
            return false;
        }
        let hostname = member.hostname;
        self.next_check = 0;
        env.log(Level::Info, format_args!("{} is {}", hostname.as_str(), status.name()));
        self.report(env, "health_check", index);
        self.report_list(env);
        true
    }

    /// Fires an event about a member. A full queue counts the loss.
    #[inline(never)]
    pub fn report(&self, env: &mut Env<'_>, event: &str, index: usize) {
        let Some(member) = self.get(index) else { return };
        let mut buffer = [0; 160];
        let mut json = Writer::new(&mut buffer);
        json.object("").text("hostname", member.hostname.as_str());
        json.display("ip", format_args!("{}", member.ip())).text("status", member.status.name());
        if member.free_heap > 0 {
            json.number("freeHeap", member.free_heap.into());
        }
        json.end_object();
        let _ = env.fire(Origin::LOCAL, event, json.finish().unwrap_or_default());
    }

    #[inline(never)]
    pub fn report_list(&self, env: &mut Env<'_>) {
        let mut buffer = [0; 32];
        let mut json = Writer::new(&mut buffer);
        json.object("").number("members", 1 + self.iter().count() as u64);
        json.number("active", 1 + self.count(Status::Active) as u64).end_object();
        let _ = env.fire(Origin::LOCAL, "cluster_updated", json.finish().unwrap_or_default());
    }
}
