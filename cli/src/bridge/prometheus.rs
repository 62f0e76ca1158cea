//! Polls each node on a schedule of its own, and answers scrapes from what it last heard.

mod metrics;
mod reading;
mod server;

use std::convert::Infallible;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::time::{MissedTickBehavior, sleep};

use self::metrics::Metrics;
use self::reading::Reading;
use crate::output::Output;
use spore_client::Node;
use spore_client::follow::{Roster, Shared, Workers};

/// Between the first polls of two nodes. The offset then stays, so the air is never crowded.
const STAGGER: Duration = Duration::from_millis(20);

/// A node's address, and its last reading.
type Polled = Workers<(String, Shared<Reading>)>;

pub(crate) async fn run(
    listener: TcpListener,
    mut roster: Roster,
    interval: Duration,
    out: Output,
) -> Infallible {
    let polled = Shared::<Polled>::default();
    let cluster_is_up = Shared::<bool>::default();
    let following = roster.follow(
        |notice| out.notice(notice),
        interval,
        |peers, answered| {
            cluster_is_up.with(|is_up| *is_up = answered);
            let mut delay = Duration::ZERO;
            polled.with(|polled| {
                polled.sync(peers, |_, peer| {
                    let reading = Shared::default();
                    delay += STAGGER;
                    let work = poll(peer.node.clone(), reading.clone(), delay, interval);
                    ((peer.node.label(), reading), work)
                })
            });
        },
    );
    let (scraped, is_up) = (polled.clone(), cluster_is_up.clone());
    let serving = server::serve(listener, move || {
        scraped.with(|polled| render(polled, is_up.with(|is_up| *is_up)))
    });
    tokio::select! {
        never = following => never,
        never = serving => never,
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

fn render(polled: &Polled, cluster_is_up: bool) -> String {
    let mut metrics = Metrics::default();
    metrics.add_cluster(cluster_is_up);
    for (name, (address, reading)) in polled.iter() {
        reading.with(|reading| metrics.add(name, address, reading));
    }
    metrics.into_text()
}
