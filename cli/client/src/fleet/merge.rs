//! Several nodes' member lists as one, with each board once. Pure.

use std::collections::BTreeSet;
use std::net::SocketAddr;

use spore_protocol::api::{Member, MemberStatus};

use super::listing::{Listing, address_of};
use crate::identity::NodeId;

#[derive(Debug, Default)]
pub(super) struct Merged {
    /// In the order in which they were first listed.
    pub entries: Vec<Entry>,
    /// Where a board may be that shares its id with a listed one.
    pub disputed: BTreeSet<SocketAddr>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub member: Member,
    pub id: Option<NodeId>,
    /// Milliseconds since it was last heard.
    pub silence: u64,
    pub details: Details,
}

/// Where a member's hostname, labels and firmware come from, the least reliable first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Details {
    /// They are absent, or may be old.
    Lacking,
    /// From a peer that lists it by its address, and renews its name sooner than its id and labels.
    /// After a move they may be those of two boards. The peer may not know that it is native.
    ByAddress,
    /// From a peer that would not say if they were old.
    Unmarked,
    /// From a peer that would say so.
    Marked,
    FirstHand,
}

impl Entry {
    /// An active member of which only the address is known.
    pub fn at(address: SocketAddr) -> Self {
        let mut member = Member::default();
        member.ip = address.ip().to_string();
        member.port = Some(address.port()).filter(|port| *port != 80);
        member.status = MemberStatus::Active;
        Self { member, id: None, silence: 0, details: Details::Lacking }
    }

    pub fn has_id_of(&self, other: &Self) -> bool {
        self.id.zip(other.id).is_some_and(|(ours, theirs)| ours.matches(theirs))
    }

    pub fn address(&self) -> Option<SocketAddr> {
        address_of(&self.member)
    }

    pub fn is_active(&self) -> bool {
        self.member.status == MemberStatus::Active
    }

    /// Whether both describe one board. Where either has no id, only the address can tell.
    fn is(&self, other: &Self) -> bool {
        match self.id.zip(other.id) {
            Some((ours, theirs)) => ours.matches(theirs),
            None => self.address().is_some() && self.address() == other.address(),
        }
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        let rank = |entry: &Self| (entry.is_active(), entry.details);
        rank(self) > rank(other)
            || (rank(self) == rank(other)
                && self.address() != other.address()
                && self.silence < other.silence)
    }
}

impl Merged {
    pub fn add(&mut self, listing: Listing) {
        let (clock, own) = (listing.clock(), listing.own_index());
        let hearsay = match listing.marks_gaps() {
            true => Details::Marked,
            false if listing.may_hide_gaps() => Details::Lacking,
            false => Details::Unmarked,
        };
        let clashes = listing.list.clashes.iter();
        let clashes = clashes.filter_map(|it| Some((it.ip.parse().ok()?, it.port.unwrap_or(80))));
        self.disputed.extend(clashes.map(|(ip, port)| SocketAddr::new(ip, port)));
        for (index, member) in listing.list.members.into_iter().enumerate() {
            let id = NodeId::of_member(&member);
            let details = match id {
                _ if own == Some(index) => Details::FirstHand,
                Some(_) if hearsay == Details::Unmarked && member.firmware.is_none() => {
                    Details::ByAddress
                }
                Some(_) if !member.incomplete => hearsay,
                _ => Details::Lacking,
            };
            self.add_entry(Entry { id, silence: clock - member.last_seen, details, member });
        }
    }

    fn add_entry(&mut self, new: Entry) {
        let here =
            self.entries.iter().position(|old| old.is(&new) && old.address() == new.address());
        let Some(index) = here.or_else(|| self.entries.iter().position(|old| old.is(&new))) else {
            return self.entries.push(new);
        };
        let old = &mut self.entries[index];
        if old.is_active() && new.is_active() && old.address() != new.address() {
            // It has just moved, or these are two boards.
            self.disputed.extend(old.address().into_iter().chain(new.address()));
        }
        // Only one of the two lists may give the MAC.
        let ids = old.id.zip(new.id).filter(|_| here.is_some());
        let id = ids.map(|(old, new)| new.or_mac(old.mac));
        if new.is_better_than(old) {
            *old = new;
        }
        old.id = id.or(old.id);
    }

    /// A board that is listed elsewhere than it was seen before may have a twin at the old address.
    pub fn dispute_moves(&mut self, before: impl Iterator<Item = (NodeId, SocketAddr)>) {
        for (id, address) in before {
            let is_it =
                |entry: &&Entry| entry.id.is_some_and(|listed| listed.chip_id == id.chip_id);
            let listed: Vec<_> =
                self.entries.iter().filter(is_it).filter_map(Entry::address).collect();
            if !listed.is_empty() && !listed.contains(&address) {
                self.disputed.insert(address);
            }
        }
    }

    pub fn ids(&self) -> Vec<NodeId> {
        self.entries.iter().filter_map(|entry| entry.id).collect()
    }

    pub fn has(&self, id: NodeId) -> bool {
        self.entries.iter().any(|entry| entry.id.is_some_and(|listed| listed.matches(id)))
    }

    /// Whether this list is of the same cluster: it has one of these members, besides its source.
    pub fn overlaps(&self, listing: &Listing) -> bool {
        let own = listing.own_index();
        let others =
            listing.list.members.iter().enumerate().filter(|(index, _)| Some(*index) != own);
        others.filter_map(|(_, member)| NodeId::of_member(member)).any(|id| self.has(id))
    }

    pub fn active_count(&self) -> usize {
        self.entries.iter().filter(|entry| entry.is_active()).count()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn member(chip: u32, host: u8, status: &str, role: &str) -> Value {
        json!({
            "ip": format!("10.0.0.{host}"), "status": status, "resources": { "chipId": chip },
            "labels": { "role": role }, "firmware": {},
        })
    }

    fn merged(lists: &[&[Value]]) -> Merged {
        let mut merged = Merged::default();
        for members in lists {
            let list = serde_json::from_value(json!({ "members": members })).unwrap();
            merged.add(Listing { source: ([10, 0, 0, 1], 80).into(), list });
        }
        merged
    }

    #[test]
    fn a_nodes_own_word_beats_a_peers_and_a_sighting_beats_silence() {
        let first =
            [member(1, 1, "active", "a"), member(2, 2, "active", "old"), member(3, 3, "dead", "c")];
        let second = [
            member(2, 2, "active", "new"),
            member(3, 9, "active", "c"),
            member(4, 4, "active", "d"),
        ];
        let merged = merged(&[&first, &second]);
        let summary = |it: &Entry| format!("{} {}", it.member.ip, it.member.labels["role"]);
        let summary: Vec<_> = merged.entries.iter().map(summary).collect();
        assert_eq!(summary, ["10.0.0.1 a", "10.0.0.2 new", "10.0.0.9 c", "10.0.0.4 d"]);
        assert!(merged.disputed.is_empty());
    }

    #[test]
    fn one_id_at_two_live_addresses_is_disputed_unless_the_macs_differ() {
        let mut twins = [member(7, 1, "active", "a"), member(7, 2, "active", "b")];
        let same = merged(&[&twins]);
        assert_eq!((same.entries.len(), same.disputed.len()), (1, 2));

        twins[0]["mac"] = json!("5C:CF:7F:00:00:07");
        twins[1]["mac"] = json!("18:FE:34:00:00:07");
        let apart = merged(&[&twins]);
        assert_eq!((apart.entries.len(), apart.disputed.len()), (2, 0));
    }
}
