//! Finds nodes without being told of any: by UDP on each interface, and by mDNS.

mod mdns;
mod udp;

use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::{Stream, StreamExt, stream};
use serde::Serialize;
use spore_protocol::datagram;

use crate::sim_record;
use spore_base::home::Home;
use spore_base::settings::Settings;

const SWITCH: &str = "SPORE_DISCOVERY";

/// Why a search may have found nothing.
pub const ADVICE: &str = "broadcasts do not cross a VLAN, a VPN or a guest network, so give \
                                 a node's address with --node or API_NODE";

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
    Udp,
    Mdns,
}

#[derive(Clone)]
pub struct Discovery {
    settings: Settings,
    home: Home,
}

impl Discovery {
    pub fn new(settings: Settings, home: Home) -> Self {
        Self { settings, home }
    }

    /// Whether the LAN may be searched. A running simulator is asked in any case.
    pub fn is_on(&self) -> Result<bool> {
        match self.settings.get(SWITCH)? {
            None => Ok(true),
            Some(switch) => match switch.value.as_str() {
                "on" => Ok(true),
                "off" => Ok(false),
                _ => bail!("{}: {SWITCH} must be on or off", switch.origin),
            },
        }
    }

    /// Each answer as it arrives, repeats included, for at most `limit`.
    pub fn search(&self, limit: Duration) -> Result<impl Stream<Item = Sighting> + Unpin + use<>> {
        let mut searches = Vec::new();
        if let Some(nodes) = sim_record::running(&self.home) {
            searches.extend(udp::ask_on_loopback(nodes));
        }
        if self.is_on()? {
            let port = self.settings.parsed::<NonZeroU16>("CLUSTER_PORT")?;
            searches.extend(udp::ask_everywhere(port.map_or(datagram::PORT, NonZeroU16::get)));
            searches.extend(mdns::browse());
        }
        Ok(stream::select_all(searches).take_until(Box::pin(tokio::time::sleep(limit))))
    }
}
