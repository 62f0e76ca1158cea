//! One node's member list, and how far it can be believed. Pure.
//!
//! A newer native node says that itself. For any other it is inferred from the list.

use std::collections::BTreeSet;
use std::net::SocketAddr;

use spore_protocol::api::{ListState, Member, MemberStatus, Members};

/// A chip's list when it is full: itself and 64 others.
const CHIP_CAPACITY: usize = 65;
const DESKTOP_CAPACITY: usize = 256;
/// By this uptime a node has met its peers.
const SETTLED_MS: u64 = 10_000;
/// A chip keeps its members' details in 3 KB, and an older one shows old values when that is full.
const DETAILS_SURELY_FIT: usize = 2000;
/// What one firmware's identity and routes take of that.
const FIRMWARE_DETAILS: usize = 900;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    Complete,
    /// The node may not have met everyone yet.
    Unsettled,
    /// The node has no room for more.
    Full,
}

#[derive(Clone, Debug)]
pub(super) struct Listing {
    pub source: SocketAddr,
    pub list: Members,
}

impl Listing {
    /// The time on the source's clock. Nobody was heard later than itself.
    pub fn clock(&self) -> u64 {
        self.list.members.iter().map(|member| member.last_seen).max().unwrap_or(0)
    }

    /// The place of the source's own entry. Behind a relay, its address differs from the listed one.
    pub fn own_index(&self) -> Option<usize> {
        let members = &self.list.members;
        match members.first() {
            Some(first) if first.firmware.is_some() => Some(0),
            _ => members.iter().position(|member| address_of(member) == Some(self.source)),
        }
    }

    pub fn is_from_a_native_node(&self) -> bool {
        self.own_index().is_some_and(|own| self.list.members[own].firmware.is_some())
    }

    /// Whether the source marks the members whose details it lacks.
    pub fn marks_gaps(&self) -> bool {
        self.list.list.is_some()
    }

    pub fn extent(&self) -> Extent {
        match self.list.list {
            _ if is_full(&self.list) => Extent::Full,
            Some(ListState::Complete) => Extent::Complete,
            Some(_) => Extent::Unsettled,
            None if self.list.members.len() == CHIP_CAPACITY => Extent::Unsettled,
            None if self.clock() <= SETTLED_MS => Extent::Unsettled,
            None => Extent::Complete,
        }
    }

    /// Whether the source may show old labels and firmware without saying so.
    pub fn may_hide_gaps(&self) -> bool {
        if self.marks_gaps() || !self.is_from_a_native_node() {
            return false;
        }
        let members = &self.list.members;
        let builds: BTreeSet<_> =
            members.iter().map(|it| it.firmware.as_ref().map(|it| &it.id)).collect();
        let label_sets: BTreeSet<_> = members.iter().map(|member| &member.labels).collect();
        let labels =
            label_sets.into_iter().flatten().map(|(key, value)| key.len() + value.len() + 3);
        builds.len() * FIRMWARE_DETAILS + labels.sum::<usize>() > DETAILS_SURELY_FIT
    }

    pub fn active_count(&self) -> usize {
        self.list.members.iter().filter(|member| member.status == MemberStatus::Active).count()
    }
}

/// Whether the node that gave this list has no room for more members.
pub fn is_full(list: &Members) -> bool {
    let count = list.members.len();
    let is_chip = list.members.first().is_some_and(|own| !is_desktop(own));
    let has_no_room = (is_chip && count == CHIP_CAPACITY) || count >= DESKTOP_CAPACITY;
    list.list.map_or(has_no_room, |state| state == ListState::Full)
}

pub(super) fn is_desktop(member: &Member) -> bool {
    member.firmware.as_ref().is_some_and(|firmware| firmware.board == "desktop")
}

pub(super) fn address_of(member: &Member) -> Option<SocketAddr> {
    member.address().map(Into::into)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn listing(count: usize, uptime: u64, state: Value) -> Listing {
        let member = |n| {
            let labels = json!({ "room": format!("room-{n}"), "role": "lamp", "floor": "ground" });
            json!({ "lastSeen": uptime, "firmware": { "id": "1" }, "labels": labels })
        };
        let list = json!({ "members": (0..count).map(member).collect::<Value>(), "list": state });
        Listing { source: ([10, 0, 0, 1], 80).into(), list: serde_json::from_value(list).unwrap() }
    }

    #[test]
    fn a_node_that_does_not_say_is_judged_by_its_size_and_its_age() {
        let extent = |count, uptime| listing(count, uptime, Value::Null).extent();
        assert_eq!(extent(64, 60_000), Extent::Complete);
        assert_eq!(extent(65, 60_000), Extent::Full);
        assert_eq!(extent(70, 60_000), Extent::Complete);
        assert_eq!(extent(3, 2000), Extent::Unsettled);
        assert_eq!(listing(65, 2000, json!("complete")).extent(), Extent::Complete);
        assert_eq!(listing(3, 60_000, json!("some later word")).extent(), Extent::Unsettled);
    }

    #[test]
    fn many_labels_may_have_overflowed_a_node_that_does_not_say() {
        assert!(!listing(5, 0, Value::Null).may_hide_gaps());
        assert!(listing(49, 0, Value::Null).may_hide_gaps());
        assert!(!listing(49, 0, json!("complete")).may_hide_gaps());
    }
}
