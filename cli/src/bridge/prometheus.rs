//! Polls each node on a schedule of its own, and answers scrapes from what it last heard.

mod metrics;
mod server;

use std::convert::Infallible;
use std::time::Duration;

use spore_protocol::api::{NodeStatus, Tasks, path};
use tokio::net::TcpListener;
use tokio::time::{MissedTickBehavior, sleep};

use self::metrics::Metrics;
use crate::follow::{Roster, Shared, Workers};
use crate::output::Output;
use spore_client::Node;

/// Between the first polls of two nodes. The offset then stays, so the air is never crowded.
const STAGGER: Duration = Duration::from_millis(20);

/// What is known of one node.
#[derive(Default)]
enum Reading {
    #[default]
    NotYetAsked,
    Down,
    Up(Box<Figures>),
}

struct Figures {
    status: NodeStatus,
    /// Older classic nodes have none, and a node short of memory refuses to list them.
    tasks: Option<Tasks>,
}

/// A node's address, and its last reading.
type Polled = Workers<(String, Shared<Reading>)>;

pub(crate) async fn run(
    listener: TcpListener,
    mut roster: Roster,
    interval: Duration,
    out: Output,
) -> Infallible {
    let polled = Shared::<Polled>::default();
    let following = roster.follow(out, interval, |peers, _| {
        let mut delay = Duration::ZERO;
        polled.with(|polled| {
            polled.sync(peers, |_, peer| {
                let reading = Shared::default();
                delay += STAGGER;
                let work = poll(peer.node.clone(), reading.clone(), delay, interval);
                ((peer.node.label(), reading), work)
            })
        });
    });
    let scraped = polled.clone();
    let serving = server::serve(listener, move || scraped.with(|polled| render(polled)));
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
        let latest = read(&node).await.map_or(Reading::Down, Reading::Up);
        reading.with(|reading| *reading = latest);
    }
}

/// One connection at a time: the chip has four.
async fn read(node: &Node) -> Option<Box<Figures>> {
    let mut status = node.status().await.ok()?.value;
    status.api = Vec::new();
    let tasks = node.get(path::TASKS_STATUS).await.ok().map(|reply| reply.value);
    Some(Box::new(Figures { status, tasks }))
}

fn render(polled: &Polled) -> String {
    let mut metrics = Metrics::default();
    for (name, (address, reading)) in polled.iter() {
        reading.with(|reading| metrics.add(name, address, reading));
    }
    metrics.into_text()
}
