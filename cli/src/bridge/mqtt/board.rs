//! How the bridge names a board in what it publishes and stores.

use serde::{Deserialize, Serialize};

use spore_client::follow::Peer;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Board {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chip_id: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mac: Option<String>,
}

impl Board {
    pub(crate) fn of(peer: &Peer) -> Self {
        let chip_id = peer.member.resources.as_ref().map(|resources| resources.chip_id);
        Self { chip_id, mac: peer.member.mac.clone() }
    }

    /// `None` if too little is known to tell.
    pub(crate) fn is(&self, other: &Self) -> Option<bool> {
        match (&self.mac, &other.mac) {
            (Some(ours), Some(theirs)) => Some(ours.eq_ignore_ascii_case(theirs)),
            _ => Some(self.chip_id? == other.chip_id?),
        }
    }
}
