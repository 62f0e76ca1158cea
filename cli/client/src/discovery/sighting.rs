//! An answer to a search.

use std::net::SocketAddr;

use serde::Serialize;

#[derive(Clone, Debug)]
pub struct Sighting {
    pub hostname: String,
    /// Of its HTTP server.
    pub address: SocketAddr,
    pub via: Via,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Via {
    /// On the cluster's own port.
    Udp,
    /// Which nodes of every cluster answer.
    Mdns,
}
