//! Other bridges that have the same prefix, and which nodes to leave to them.
//!
//! Each bridge announces the nodes that it serves: when it connects, when they change, when it
//! hears a newcomer, and when some bridge goes offline. Of two that want a node, the earlier has it.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use spore_client::NodeId;
use tokio::time::Instant;

/// How long a running bridge has to announce itself.
pub(super) const ANSWER_TIME: Duration = Duration::from_secs(2);
const MAX_OTHERS: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Announcement {
    pub id: String,
    /// One more than that of any bridge that it found running, so no clocks are compared.
    pub rank: u32,
    /// It has just connected, and asks the others to announce themselves.
    pub asks: bool,
    /// By name, each with its board if that is known.
    pub nodes: BTreeMap<String, Option<NodeId>>,
}

#[derive(Default)]
pub(super) struct Others(BTreeMap<String, Other>);

struct Other {
    announcement: Announcement,
    /// When it counts as gone, unless it is heard before.
    expires: Option<Instant>,
}

impl Others {
    /// Returns whether this bridge is new to us.
    pub(super) fn hear(&mut self, announcement: Announcement) -> bool {
        if self.0.len() >= MAX_OTHERS && !self.0.contains_key(&announcement.id) {
            return false;
        }
        self.0.insert(announcement.id.clone(), Other { announcement, expires: None }).is_none()
    }

    /// For when one of them may have gone. Those that are still there will announce themselves.
    pub(super) fn doubt(&mut self, now: Instant) {
        self.0.values_mut().for_each(|other| other.expires = Some(now + ANSWER_TIME));
    }

    /// Returns whether any has gone.
    pub(super) fn expire(&mut self, now: Instant) -> bool {
        let before = self.0.len();
        self.0.retain(|_, other| other.expires.is_none_or(|time| time > now));
        self.0.len() < before
    }

    pub(super) fn next_expiry(&self) -> Option<Instant> {
        self.0.values().filter_map(|other| other.expires).min()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether any of them serves a node of this name.
    pub(super) fn serve(&self, name: &str) -> bool {
        self.0.values().any(|other| other.announcement.nodes.contains_key(name))
    }

    /// Whether one that came before `own` serves this name, or this board under another name.
    pub(super) fn come_first(&self, own: &Announcement, name: &str, board: Option<NodeId>) -> bool {
        let is_it = |theirs: &NodeId| board.is_some_and(|board| board.matches(*theirs));
        let announcements = self.0.values().map(|other| &other.announcement);
        announcements.filter(|other| (other.rank, &other.id) < (own.rank, &own.id)).any(|other| {
            other.nodes.contains_key(name) || other.nodes.values().flatten().any(is_it)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn board(chip_id: u32) -> Option<NodeId> {
        Some(NodeId { chip_id, mac: None })
    }

    fn bridge(id: &str, rank: u32) -> Announcement {
        Announcement { id: id.into(), rank, asks: false, nodes: [("lamp".into(), board(1))].into() }
    }

    #[test]
    fn the_earlier_bridge_has_a_node_by_name_and_by_board() {
        let mut others = Others::default();
        others.hear(bridge("m", 1));
        let yields = |own, name, chip_id| others.come_first(&own, name, board(chip_id));
        assert!(yields(bridge("a", 2), "lamp", 2) && yields(bridge("a", 2), "desk", 1));
        assert!(!yields(bridge("a", 2), "desk", 2) && !yields(bridge("z", 0), "lamp", 1));
        assert!(yields(bridge("z", 1), "lamp", 1) && !yields(bridge("a", 1), "lamp", 1));
    }

    #[test]
    fn only_a_doubted_bridge_that_stays_silent_is_gone() {
        let (mut others, now) = (Others::default(), Instant::now());
        assert!(others.hear(bridge("a", 0)) && others.hear(bridge("b", 1)));
        others.doubt(now);
        assert!(!others.hear(bridge("b", 1)) && !others.expire(now));
        assert!(others.expire(now + ANSWER_TIME));
        assert_eq!(others.0.keys().collect::<Vec<_>>(), ["b"]);
    }
}
