//! Finds nodes without being told of any: by UDP on each interface, and by mDNS.

mod mdns;
mod sighting;
mod udp;

use std::num::NonZeroU16;
use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use spore_base::home::Home;
use spore_base::settings::Settings;
use spore_protocol::datagram;
use tokio::time::sleep;

pub use self::sighting::{Sighting, Via};
use crate::sim_record;

const SWITCH: &str = "SPORE_DISCOVERY";

/// Why a search may have found nothing.
pub const ADVICE: &str = "broadcasts do not cross a VLAN, a VPN or a guest network, so give \
                                 a node's address with --node or API_NODE";

/// Long enough to overhear a classic node of generation 3, which answers no question and speaks
/// every 5 s.
pub const HEARTBEAT_TIME: Duration = Duration::from_secs(6);

pub type Search = BoxStream<'static, Sighting>;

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

    /// The UDP port of the cluster that the user has asked for, if any.
    pub(crate) fn chosen_port(&self) -> Result<Option<u16>> {
        Ok(self.settings.parsed::<NonZeroU16>("CLUSTER_PORT")?.map(NonZeroU16::get))
    }

    pub(crate) fn port(&self) -> Result<u16> {
        Ok(self.chosen_port()?.unwrap_or(datagram::PORT))
    }

    pub(crate) fn home(&self) -> &Home {
        &self.home
    }

    /// Each answer as it arrives, repeats and other clusters included, for at most `limit`.
    pub fn search(&self, limit: Duration) -> Result<Search> {
        let mut searches = vec![self.search_simulator(limit)];
        if self.is_on()? {
            searches.extend(udp::ask_everywhere(self.port()?));
            searches.extend(mdns::browse());
        }
        Ok(stream::select_all(searches).take_until(sleep(limit)).boxed())
    }

    pub(crate) fn search_simulator(&self, limit: Duration) -> Search {
        let search = sim_record::running(&self.home).and_then(udp::ask_on_loopback);
        stream::iter(search).flatten().take_until(sleep(limit)).boxed()
    }
}
