//! Browses for `_spore._tcp`, which some routers relay where they would drop a broadcast.

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use mdns_sd::{IfKind, ServiceDaemon, ServiceEvent};
use spore_protocol::mdns::SERVICE;

use super::sighting::{Sighting, Via};

/// Ends the daemon's thread together with the search.
struct Daemon(ServiceDaemon);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.shutdown();
    }
}

/// `None` where the system allows no mDNS socket; UDP may still find nodes.
pub(super) fn browse() -> Option<BoxStream<'static, Sighting>> {
    let daemon = Daemon(ServiceDaemon::new().ok()?);
    daemon.0.disable_interface(IfKind::IPv6).ok()?;
    let events = daemon.0.browse(SERVICE).ok()?;
    let sightings = stream::unfold((daemon, events), |(daemon, events)| async {
        loop {
            if let ServiceEvent::ServiceResolved(service) = events.recv_async().await.ok()?
                && let Some(ip) = service.get_addresses_v4().into_iter().min()
            {
                let hostname = service.get_hostname().trim_end_matches(".local.").to_owned();
                let address = (ip, service.get_port()).into();
                return Some((Sighting { hostname, address, via: Via::Mdns }, (daemon, events)));
            }
        }
    });
    Some(sightings.boxed())
}
