//! What is known of a cluster at one moment.

use std::time::SystemTime;

use anyhow::{Result, bail};
use serde::ser::{Serialize, SerializeMap, Serializer};
use spore_base::units;
use spore_protocol::api::{Member, MemberStatus};

use super::filter::Filter;
use crate::node::Node;

pub struct Fleet {
    /// Every node that a member lists, whatever its status.
    pub members: Vec<Peer>,
    /// The nodes that were members once, and that their peers have forgotten.
    pub missing: Vec<Peer>,
    /// Listed, but without an address to ask.
    pub unaddressed: Vec<Member>,
    pub completeness: Completeness,
    /// The filter that the survey was made for, with its names resolved.
    pub filter: Filter,
    /// The entry node's clock, which each member's `last_seen` is on.
    pub clock: u64,
    /// The cluster's UDP port, where a node has told it.
    pub udp_port: Option<u16>,
    /// For the user, about something that does not make this survey less true.
    pub warning: Option<String>,
}

#[derive(Clone)]
pub struct Peer {
    /// Unique in the cluster, and stays with this board: the hostname, and where an earlier node
    /// has that, an address too.
    pub name: String,
    pub node: Node,
    /// For a missing node, what is remembered of it, with the status `dead`.
    pub member: Member,
    /// When it was last seen, if its peers have forgotten it.
    pub missing: Option<SystemTime>,
}

/// Whether there may be more nodes, or more that pass the filter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Completeness {
    Complete,
    /// With the reason.
    Uncertain(String),
}

/// Whom a command for several nodes may have left out.
#[derive(Clone)]
pub struct Coverage {
    /// Those that pass the filter.
    pub missing: Vec<Peer>,
    pub completeness: Completeness,
}

impl Fleet {
    /// The members that pass the filter, by name. Never empty.
    pub fn chosen(&self) -> Result<Vec<Peer>> {
        let everyone = self.members.iter().chain(&self.missing);
        if let Some(name) = self.filter.ambiguous_name(everyone.clone().map(|peer| &peer.member)) {
            let alone = Filter::new(&[], &[name.to_owned()]);
            let describe = |peer: &Peer| match peer.missing {
                Some(_) => format!("{}, which is missing", peer.node),
                None => peer.node.to_string(),
            };
            let nodes: Vec<_> = everyone.filter(|peer| peer.passes(&alone)).map(describe).collect();
            bail!(
                "several nodes are named '{name}': {}. Give the address of one, or run `spore cluster \
                 forget` for one that is gone for good",
                nodes.join("; ")
            );
        }
        let mut chosen = self.passing(&self.members);
        chosen.sort_by_cached_key(|peer| (peer.node.hostname(), peer.node.address()));
        if chosen.is_empty() {
            let listed = units::count(self.members.len() + self.unaddressed.len(), "member");
            let notes = self.coverage().remarks().into_iter().map(|remark| format!("; {remark}"));
            bail!(
                "none of the cluster's {listed} matches{}{}; `spore cluster members` lists them",
                self.filter,
                notes.collect::<String>()
            );
        }
        Ok(chosen)
    }

    pub fn coverage(&self) -> Coverage {
        Coverage { missing: self.passing(&self.missing), completeness: self.completeness.clone() }
    }

    fn passing(&self, peers: &[Peer]) -> Vec<Peer> {
        peers.iter().filter(|peer| peer.passes(&self.filter)).cloned().collect()
    }
}

impl Peer {
    pub fn passes(&self, filter: &Filter) -> bool {
        filter.matches_named(&self.member, &self.name)
    }

    pub fn is_active(&self) -> bool {
        self.member.status == MemberStatus::Active
    }

    /// Whether another board has the same id, so that only their addresses tell them apart.
    pub fn shares_its_id(&self) -> bool {
        self.node.is_pinned()
    }

    /// Such as `3m 20s ago`, for a missing node.
    pub fn last_seen_in_words(&self) -> Option<String> {
        let seconds = self.missing?.elapsed().unwrap_or_default().as_secs().max(1);
        Some(format!("{} ago", units::millis(seconds * 1000)))
    }
}

impl Completeness {
    pub fn doubt(&self) -> Option<&str> {
        match self {
            Self::Complete => None,
            Self::Uncertain(doubt) => Some(doubt),
        }
    }
}

impl Coverage {
    /// A sentence for each missing node, and one for any doubt.
    pub fn remarks(&self) -> Vec<String> {
        let missing = self.missing.iter().map(|peer| {
            let when = peer.last_seen_in_words().unwrap_or_default();
            format!("{} is missing, and was last seen {when}", peer.node)
        });
        let doubt = self.completeness.doubt().map(|it| format!("some nodes may be left out: {it}"));
        missing.chain(doubt).collect()
    }
}

/// `complete`, `doubt` and `missing`, to be flattened into a command's document.
impl Serialize for Coverage {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        let doubt = self.completeness.doubt();
        map.serialize_entry("complete", &doubt.is_none())?;
        doubt.iter().try_for_each(|doubt| map.serialize_entry("doubt", doubt))?;
        let missing = self.missing.iter().map(|peer| Missing {
            node: &peer.node,
            last_seen: peer.missing.map(|time| humantime::format_rfc3339_seconds(time).to_string()),
        });
        map.serialize_entry("missing", &missing.collect::<Vec<_>>())?;
        map.end()
    }
}

#[derive(serde::Serialize)]
#[serde(rename_all = "camelCase")]
struct Missing<'a> {
    #[serde(flatten)]
    node: &'a Node,
    last_seen: Option<String>,
}
