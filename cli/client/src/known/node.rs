//! What is remembered of one node.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use spore_protocol::api::{Firmware, Member, MemberStatus};

use crate::identity::NodeId;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct KnownNode {
    #[serde(flatten)]
    pub id: NodeId,
    /// Unique in its cluster, unlike the hostname.
    pub name: String,
    pub hostname: String,
    pub address: SocketAddr,
    pub labels: BTreeMap<String, String>,
    /// Absent for a classic node.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub firmware: Option<Firmware>,
    pub last_seen_ms: u64,
    /// Its peers may list a forgotten node for a while yet, which must not bring it back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub forgotten_ms: Option<u64>,
}

/// A member of a list that was just read.
pub(crate) struct Seen<'a> {
    pub id: NodeId,
    pub address: SocketAddr,
    pub member: &'a Member,
    pub last_seen: SystemTime,
}

impl Seen<'_> {
    pub(super) fn is_active(&self) -> bool {
        self.member.status == MemberStatus::Active
    }
}

impl KnownNode {
    pub(super) fn new(seen: &Seen<'_>) -> Self {
        Self {
            id: seen.id,
            name: String::new(),
            hostname: String::new(),
            address: seen.address,
            labels: BTreeMap::new(),
            firmware: None,
            last_seen_ms: unix_ms(seen.last_seen),
            forgotten_ms: None,
        }
    }

    /// Takes on everything but the time.
    pub(super) fn update(&mut self, seen: &Seen<'_>) {
        self.id = seen.id.or_mac(self.id.mac);
        self.address = seen.address;
        self.hostname.clone_from(&seen.member.hostname);
        if !seen.member.incomplete {
            self.labels.clone_from(&seen.member.labels);
            self.firmware.clone_from(&seen.member.firmware);
            // A trial ends by itself, so it would soon be untrue.
            self.firmware.iter_mut().for_each(|firmware| firmware.state = None);
        }
        self.forgotten_ms.take_if(|at| seen.is_active() && unix_ms(seen.last_seen) > *at);
    }

    pub fn last_seen(&self) -> SystemTime {
        // The limit keeps a damaged time within what can be printed.
        const YEAR_9000: u64 = 221_845_392_000_000;
        SystemTime::UNIX_EPOCH + Duration::from_millis(self.last_seen_ms.min(YEAR_9000))
    }

    pub fn is_forgotten(&self) -> bool {
        self.forgotten_ms.is_some()
    }
}

pub(super) fn unix_ms(time: SystemTime) -> u64 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_millis() as u64
}
