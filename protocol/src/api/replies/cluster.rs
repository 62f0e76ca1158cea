//! The member list.

use std::collections::BTreeMap;
use std::net::SocketAddrV4;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::lenient::{self, keywords};
use super::{Firmware, Resources, Route};

/// The cluster as one node sees it. A native node lists itself first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Members {
    pub members: Vec<Member>,
    /// Whether `members` may lack a node. Absent when the node does not say.
    #[serde(
        default,
        deserialize_with = "lenient::or_default",
        skip_serializing_if = "Option::is_none"
    )]
    pub list: Option<ListState>,
    /// The cluster port in the answering node's config.
    #[serde(
        default,
        deserialize_with = "lenient::or_default",
        skip_serializing_if = "Option::is_none"
    )]
    pub udp_port: Option<u16>,
    /// Boards that are heard but not listed, because they have the identity of one that is.
    #[serde(
        default,
        deserialize_with = "lenient::or_default",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub clashes: Vec<Clash>,
}

keywords! {
    /// Whether a member list holds every active node, or else why it may not.
    ListState { Complete = "complete", Joining = "joining", Behind = "behind", Full = "full" }
}

/// Where a board is that cannot be told from another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Clash {
    #[serde(deserialize_with = "lenient::or_default")]
    pub ip: String,
    /// The HTTP port, absent when it is 80.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub port: Option<u16>,
}

impl Clash {
    /// Where its API is, unless `ip` is no address.
    pub fn address(&self) -> Option<SocketAddrV4> {
        Some(SocketAddrV4::new(self.ip.parse().ok()?, self.port.unwrap_or(80)))
    }
}

/// A node's member list in brief.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct ClusterSummary {
    /// The cluster port in the node's config.
    #[serde(deserialize_with = "lenient::or_default")]
    pub udp_port: u16,
    /// The number of active members, the node itself included.
    #[serde(deserialize_with = "lenient::or_default")]
    pub active: u32,
    /// A hash of the active members' addresses and chip ids. Nodes with the same view give the same.
    #[serde(deserialize_with = "lenient::or_default")]
    pub digest: u32,
    #[serde(deserialize_with = "lenient::or_default")]
    pub list: ListState,
}

/// A node of the cluster.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Member {
    #[serde(deserialize_with = "lenient::or_default")]
    pub hostname: String,
    #[serde(deserialize_with = "lenient::or_default")]
    pub ip: String,
    /// The HTTP port, absent when it is 80.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub port: Option<u16>,
    /// Such as `5C:CF:7F:01:02:03`. Absent for a member that does not tell its peers.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub mac: Option<String>,
    /// When it was last heard, in milliseconds on the answering node's uptime clock.
    #[serde(deserialize_with = "lenient::or_default")]
    pub last_seen: u64,
    /// Milliseconds.
    #[serde(deserialize_with = "lenient::or_default")]
    pub latency: u32,
    #[serde(deserialize_with = "lenient::or_default")]
    pub status: MemberStatus,
    /// Absent until its chip id is known. An incomplete member's other figures may be zero or empty.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub resources: Option<Resources>,
    #[serde(deserialize_with = "lenient::labels")]
    pub labels: BTreeMap<String, String>,
    /// Absent for a classic member.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub firmware: Option<Firmware>,
    /// Milliseconds since its boot. Absent for a classic member.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub uptime: Option<u64>,
    #[serde(deserialize_with = "lenient::routes")]
    pub api: Vec<Route>,
    /// In a list that was asked for with `compact=true`: `api` is empty, and stands for the first member's.
    #[doc(hidden)]
    #[serde(deserialize_with = "lenient::or_default", skip_serializing)]
    #[schemars(skip)]
    pub same_api: bool,
    /// The answering node lacks its current labels and firmware. Ask the member itself.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "std::ops::Not::not")]
    pub incomplete: bool,
}

impl Member {
    /// Where its API is, unless `ip` is no address.
    pub fn address(&self) -> Option<SocketAddrV4> {
        Some(SocketAddrV4::new(self.ip.parse().ok()?, self.port.unwrap_or(80)))
    }
}

keywords! {
    /// How recently a member was heard.
    MemberStatus { Active = "active", Inactive = "inactive", Dead = "dead" }
}
