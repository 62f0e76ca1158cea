//! Fills the model: the member list, and from each member its figures and events.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use spore_client::Node;
use spore_client::follow::{Backoff, Roster, Shared, Workers};
use tokio::time::{MissedTickBehavior, sleep};

use super::model::Model;

pub(super) async fn run(
    mut roster: Roster,
    interval: Duration,
    model: &Shared<Model>,
) -> Infallible {
    let mut workers = Workers::default();
    loop {
        let mut peers = roster.peers();
        model.with(|model| {
            model.set_peers(&peers);
            model.doubt = roster.completeness().doubt().map(str::to_owned);
        });
        peers.retain(|_, peer| peer.missing.is_none());
        workers.sync(&peers, |name, peer| {
            let (name, node, model) = (name.to_owned(), peer.node.clone(), model.clone());
            let work = async move {
                tokio::join!(poll(&name, &node, interval, &model), listen(&name, &node, &model));
            };
            ((), work)
        });
        sleep(interval).await;
        let trouble = roster.refresh().await.err().map(|error| format!("{error:#}"));
        model.with(|model| model.trouble = trouble);
    }
}

async fn poll(name: &str, node: &Node, interval: Duration, model: &Shared<Model>) {
    let mut ticks = tokio::time::interval(interval);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        ticks.tick().await;
        let status =
            node.status().await.map(|reply| reply.value).map_err(|error| error.to_string());
        model.with(|model| model.nodes.get_mut(name).map(|watched| watched.record(status)));
    }
}

async fn listen(name: &str, node: &Node, model: &Shared<Model>) {
    let mut backoff = Backoff::new();
    loop {
        let socket = node.events().await;
        let refusal = socket.as_ref().err().filter(|error| !error.is_transient());
        let refusal = refusal.map(ToString::to_string);
        model.with(|model| model.nodes.get_mut(name).map(|watched| watched.no_events = refusal));
        if let Ok(mut socket) = socket {
            while let Ok(event) = socket.next().await {
                model.with(|model| model.feed.add(name, event, Instant::now()));
            }
        }
        backoff.wait().await;
    }
}
