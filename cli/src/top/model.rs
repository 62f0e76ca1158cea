//! What the dashboard knows.

use std::collections::{BTreeMap, VecDeque};

use spore_client::follow::{Peer, Peers};
use spore_protocol::api::{Firmware, MemberStatus, NodeStatus};

use super::feed::Feed;
use crate::version;

/// The widest sparkline.
pub(super) const HISTORY: usize = 32;

#[derive(Default)]
pub(super) struct Model {
    pub(super) nodes: BTreeMap<String, Watched>,
    pub(super) feed: Feed,
    /// Why the member list is stale.
    pub(super) trouble: Option<String>,
    /// Why the member list may lack nodes.
    pub(super) doubt: Option<String>,
}

pub(super) struct Watched {
    pub(super) peer: Peer,
    /// The last that it gave.
    pub(super) status: Option<NodeStatus>,
    /// Why the last poll failed.
    pub(super) error: Option<String>,
    /// Why it will not stream its events, such as a lock.
    pub(super) no_events: Option<String>,
    /// Oldest first, with a gap for each poll that gave nothing.
    pub(super) heap: VecDeque<Option<i64>>,
    pub(super) signal: VecDeque<Option<i64>>,
}

impl Model {
    pub(super) fn set_peers(&mut self, peers: &Peers) {
        // A name can pass to another board, and the figures of a missing node are long out of date.
        self.nodes.retain(|name, watched| {
            peers.get(name).is_some_and(|peer| {
                peer.node.is(&watched.peer.node)
                    && peer.missing.is_some() == watched.peer.missing.is_some()
            })
        });
        for (name, peer) in peers {
            let watched = self.nodes.entry(name.clone()).or_insert_with(|| Watched::new(peer));
            watched.peer = peer.clone();
        }
    }
}

impl Watched {
    fn new(peer: &Peer) -> Self {
        Self {
            peer: peer.clone(),
            status: None,
            error: None,
            no_events: None,
            heap: VecDeque::new(),
            signal: VecDeque::new(),
        }
    }

    pub(super) fn record(&mut self, poll: Result<NodeStatus, String>) {
        let status = poll.as_ref().ok();
        let heap = status.map(|status| status.resources.free_heap.into());
        let signal = status.and_then(|status| status.health.as_ref()).map(|it| it.rssi.into());
        for (history, sample) in
            [(&mut self.heap, heap), (&mut self.signal, signal.filter(|&it| it != 0))]
        {
            if history.len() == HISTORY {
                history.pop_front();
            }
            history.push_back(sample);
        }
        match poll {
            Ok(status) => {
                self.status = Some(status);
                self.error = None;
            }
            Err(error) => self.error = Some(error),
        }
    }

    /// The cluster's verdict, or `silent` for an active member that does not answer us.
    pub(super) fn state(&self) -> String {
        if let Some(last_seen) = self.peer.last_seen_in_words() {
            return format!("missing, seen {last_seen}");
        }
        match self.peer.member.status {
            MemberStatus::Active if self.error.is_some() => "silent".to_owned(),
            status => status.to_string(),
        }
    }

    pub(super) fn is_well(&self) -> bool {
        self.peer.is_active() && self.error.is_none()
    }

    pub(super) fn firmware(&self) -> Option<&Firmware> {
        self.status.as_ref().map_or(&self.peer.member.firmware, |status| &status.firmware).as_ref()
    }

    pub(super) fn version(&self) -> String {
        version::in_words(self.firmware(), &self.peer.member.labels)
    }

    pub(super) fn labels(&self) -> String {
        version::other_labels(self.firmware(), &self.peer.member.labels)
    }

    pub(super) fn uptime(&self) -> Option<u64> {
        self.status.as_ref().filter(|_| self.error.is_none())?.uptime
    }
}

pub(super) fn latest(history: &VecDeque<Option<i64>>) -> Option<i64> {
    history.back().copied().flatten()
}
