//! Polls each node on a schedule of its own, and keeps what it last heard.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use spore_client::Node;
use spore_client::fleet::Completeness;
use spore_client::follow::{Peers, Shared, Workers};
use tokio::time::{MissedTickBehavior, sleep};

use super::metrics::Metrics;
use super::reading::Reading;

/// Between the first polls of two nodes. The offset then stays, so the air is never crowded.
const STAGGER: Duration = Duration::from_millis(20);

pub(super) struct Exporter {
    interval: Duration,
    polled: Workers<Shared<Reading>>,
    /// When each missing node was last seen.
    missing: BTreeMap<String, SystemTime>,
    /// `None` while no node gives the member list.
    list: Option<Completeness>,
}

impl Exporter {
    pub(super) fn new(interval: Duration) -> Self {
        Self { interval, polled: Workers::default(), missing: BTreeMap::new(), list: None }
    }

    pub(super) fn set_peers(&mut self, peers: &Peers, list: Option<&Completeness>) {
        self.list = list.cloned();
        self.missing =
            peers.iter().filter_map(|(name, peer)| Some((name.clone(), peer.missing?))).collect();
        let mut present = peers.clone();
        present.retain(|_, peer| peer.missing.is_none());
        let mut delay = Duration::ZERO;
        self.polled.sync(&present, |_, peer| {
            let reading = Shared::default();
            delay += STAGGER;
            (reading.clone(), poll(peer.node.clone(), reading, delay, self.interval))
        });
    }

    pub(super) fn render(&self) -> String {
        let mut metrics = Metrics::default();
        metrics.add_cluster(self.list.is_some(), self.list == Some(Completeness::Complete));
        for (name, reading) in self.polled.iter() {
            reading.with(|reading| metrics.add(name, reading));
        }
        for (name, last_seen) in &self.missing {
            metrics.add_missing(name, *last_seen);
        }
        metrics.into_text()
    }
}

async fn poll(node: Node, reading: Shared<Reading>, delay: Duration, interval: Duration) {
    sleep(delay).await;
    let mut ticks = tokio::time::interval(interval);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        ticks.tick().await;
        let latest = Reading::take(&node).await;
        reading.with(|reading| *reading = latest);
    }
}
