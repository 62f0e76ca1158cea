//! Which nodes belong together. A cluster has no id, so it is recognised by its members. Pure.

#[cfg(test)]
mod tests;

use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::names;
use super::node::{KnownNode, Seen, unix_ms};
use crate::identity::NodeId;

const MOST_CLUSTERS: usize = 32;
/// Each simulator that is started without `--dir` is a new cluster.
const MOST_SIMULATED: usize = 4;
const MOST_NODES: usize = 2048;
/// The longest that a node can be configured to list a silent member.
const LISTED_AT_MOST: Duration = Duration::from_secs(24 * 3600);
/// Peers' clocks differ a little.
const SILENT_PRECISION: Duration = Duration::from_secs(1);

/// The one that was changed last comes last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Clusters(Vec<Cluster>);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Cluster {
    /// Absent where no node has told it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    udp_port: Option<u16>,
    nodes: Vec<KnownNode>,
}

/// What memory adds to a member list.
#[derive(Debug, Default)]
pub(crate) struct Remembered {
    /// Each of the members that were seen, in their order.
    pub listed: Vec<KnownNode>,
    pub missing: Vec<KnownNode>,
}

impl Clusters {
    /// Takes in a member list. The time at which active members were last seen is renewed only once
    /// it is off by `precision`, so that most lists change nothing.
    pub fn update(
        &mut self,
        seen: &[Seen<'_>],
        port: Option<u16>,
        precision: Duration,
    ) -> Remembered {
        let ids: Vec<_> = seen.iter().map(|seen| seen.id).collect();
        let stays = |node: &KnownNode| {
            seen.iter().any(|it| it.id.matches(node.id) && it.address == node.address)
        };
        let index = self.recognise(&ids, port, stays);
        let before = index.map(|index| self.0[index].clone());
        let mut cluster = before.clone().unwrap_or_default();
        cluster.udp_port = port.or(cluster.udp_port);
        let remembered = cluster.update(seen, precision);
        if before.as_ref() != Some(&cluster) {
            index.map(|index| self.0.remove(index));
            // A node is in one cluster at a time.
            for other in &mut self.0 {
                other.nodes.retain(|node| !ids.iter().any(|id| id.matches(node.id)));
            }
            self.0.push(cluster);
            self.0.retain(|cluster| !cluster.nodes.is_empty());
            self.drop_oldest();
        }
        remembered
    }

    /// The nodes of the cluster that has these members.
    pub fn around(&self, members: &[NodeId], port: Option<u16>) -> Vec<KnownNode> {
        let cluster = self.recognise(members, port, |_| true).map(|index| &self.0[index]);
        cluster.into_iter().flat_map(Cluster::present).cloned().collect()
    }

    /// Whether these members are all the nodes of a cluster whose port is known.
    pub fn knows_in_full(&self, members: &[NodeId]) -> bool {
        let cluster = self.recognise(members, None, |_| true).map(|index| &self.0[index]);
        let is_listed = |node: &KnownNode| members.iter().any(|id| id.matches(node.id));
        cluster.is_some_and(|it| it.udp_port.is_some() && it.present().all(is_listed))
    }

    pub fn everyone(&self) -> Vec<KnownNode> {
        self.0.iter().flat_map(Cluster::present).cloned().collect()
    }

    pub fn forget(&mut self, gone: &KnownNode, now: SystemTime) {
        let nodes = self.0.iter_mut().flat_map(|cluster| &mut cluster.nodes);
        for node in nodes.filter(|node| node.id == gone.id && node.name == gone.name) {
            node.forgotten_ms = Some(unix_ms(now));
        }
    }

    /// A few nodes in common prove little, since they may have been moved from one cluster to another.
    /// That would have changed their port, or their address: `stays` says whether a node still has that.
    fn recognise(
        &self,
        members: &[NodeId],
        port: Option<u16>,
        stays: impl Fn(&KnownNode) -> bool,
    ) -> Option<usize> {
        let scores = self.0.iter().enumerate().filter_map(|(index, cluster)| {
            let known = cluster.present().count();
            let is_listed = |node: &&KnownNode| members.iter().any(|id| id.matches(node.id));
            let shared = cluster.present().filter(is_listed).count();
            let has_port = cluster.udp_port.zip(port).is_none_or(|(ours, theirs)| ours == theirs);
            let is_in_place =
                2 * shared >= known.min(members.len()) || cluster.present().any(&stays);
            let is_it = 2 * shared > known || (has_port && is_in_place);
            (shared > 0 && is_it).then_some((shared, usize::MAX - known, index))
        });
        scores.max().map(|(.., index)| index)
    }

    fn drop_oldest(&mut self) {
        let mut surplus = self.0.iter().filter(|it| it.is_simulated()).count();
        self.0.retain(|cluster| {
            let is_dropped = cluster.is_simulated() && surplus > MOST_SIMULATED;
            surplus -= usize::from(is_dropped);
            !is_dropped
        });
        self.0.drain(..self.0.len().saturating_sub(MOST_CLUSTERS));
    }
}

impl Cluster {
    fn present(&self) -> impl Iterator<Item = &KnownNode> {
        self.nodes.iter().filter(|node| !node.is_forgotten())
    }

    fn is_simulated(&self) -> bool {
        self.nodes.iter().all(|node| node.address.ip().is_loopback())
    }

    fn update(&mut self, seen: &[Seen<'_>], precision: Duration) -> Remembered {
        let newest = seen.iter().map(|seen| unix_ms(seen.last_seen)).max().unwrap_or(0);
        let expiry = newest.saturating_sub(LISTED_AT_MOST.as_millis() as u64);
        self.nodes.retain(|node| node.forgotten_ms.is_none_or(|at| at > expiry));
        self.nodes.drain(..self.nodes.len().saturating_sub(MOST_NODES));

        let places = self.find_or_add(seen);
        let is_off = |(seen, place): (&Seen<'_>, &usize)| {
            let precision = if seen.is_active() { precision } else { SILENT_PRECISION };
            seen.last_seen > self.nodes[*place].last_seen() + precision
        };
        let renews_times = seen.iter().zip(&places).any(is_off);
        for (seen, place) in seen.iter().zip(&places) {
            let node = &mut self.nodes[*place];
            node.update(seen);
            if renews_times {
                node.last_seen_ms = node.last_seen_ms.max(unix_ms(seen.last_seen));
            }
        }
        names::assign(&mut self.nodes);
        let unlisted = self.nodes.iter().enumerate().filter(|(place, _)| !places.contains(place));
        Remembered {
            listed: places.iter().map(|place| self.nodes[*place].clone()).collect(),
            missing: unlisted
                .map(|(_, node)| node)
                .filter(|it| !it.is_forgotten())
                .cloned()
                .collect(),
        }
    }

    /// The place of each in `nodes`. Boards that have one id are told apart by their addresses.
    fn find_or_add(&mut self, seen: &[Seen<'_>]) -> Vec<usize> {
        let mut places = vec![None; seen.len()];
        for needs_address in [true, false] {
            for (index, seen) in seen.iter().enumerate() {
                let fits = |(place, node): &(usize, &KnownNode)| {
                    node.id.matches(seen.id)
                        && (!needs_address || node.address == seen.address)
                        && !places.contains(&Some(*place))
                };
                let found = || self.nodes.iter().enumerate().find(fits).map(|(place, _)| place);
                places[index] = places[index].or_else(found);
            }
        }
        // Among namesakes that are first seen together, this order decides who gets the name.
        let mut new: Vec<_> = (0..seen.len()).filter(|index| places[*index].is_none()).collect();
        new.sort_by_key(|index| (!seen[*index].is_active(), seen[*index].address));
        for index in new {
            places[index] = Some(self.nodes.len());
            self.nodes.push(KnownNode::new(&seen[index]));
        }
        places.into_iter().flatten().collect()
    }
}
