//! The Prometheus bridge. It answers scrapes from what it last heard, so they cost the nodes nothing.

mod exporter;
mod metrics;
mod reading;
mod server;

use std::convert::Infallible;
use std::time::Duration;

use spore_client::follow::{Roster, Shared};
use tokio::net::TcpListener;

use self::exporter::Exporter;
use super::members;
use crate::output::Output;

pub(crate) async fn run(
    listener: TcpListener,
    roster: Roster,
    interval: Duration,
    out: Output,
) -> Infallible {
    let exporter = Shared::new(Exporter::new(interval));
    let following = members::follow(roster, interval, out, |peers, list| {
        exporter.with(|exporter| exporter.set_peers(peers, list));
    });
    let scraped = exporter.clone();
    let serving = server::serve(listener, move || scraped.with(|exporter| exporter.render()));
    tokio::select! {
        never = following => never,
        never = serving => never,
    }
}
