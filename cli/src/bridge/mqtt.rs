//! The MQTT bridge: one connection to the broker, one WebSocket to each node, and an outbox between.

mod broker;
mod command;
mod common;
mod entities;
mod failure;
mod home_assistant;
mod ledger;
mod light;
mod link;
mod others;
mod outbox;
mod publisher;
mod router;
mod session;
mod status;
mod tls;
mod topic;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use spore_base::home::Home;
use spore_client::fleet::Completeness;
use spore_client::follow::{Roster, Shared};
use tokio::sync::Notify;

pub(crate) use self::broker::Broker;
use self::common::Common;
use self::publisher::Publisher;
use self::router::Router;
use self::session::Session;
pub(crate) use self::tls::TlsFiles;
pub(crate) use self::topic::Topics;
use super::members;
use crate::output::Output;

pub(crate) struct Options {
    pub broker: Broker,
    pub topics: Topics,
    /// Where to announce devices to Home Assistant, if at all.
    pub discovery: Option<Topics>,
    /// Between two readings of the member list.
    pub interval: Duration,
}

pub(crate) async fn run(
    options: Options,
    roster: Roster,
    home: &Home,
    out: Output,
    stop: impl Future<Output = ()>,
) -> Result<()> {
    let common = Arc::new(Common::new(options.topics, out));
    let id = format!("spore{:016x}", getrandom::u64().unwrap_or(0));
    let publisher = Publisher::new(Arc::clone(&common), options.discovery, home);
    let router = Shared::new(Router::new(Arc::clone(&common), publisher, &id));

    let listed = Notify::new();
    let following = members::follow(roster, options.interval, out, |peers, list| {
        router.with(|router| router.set_peers(peers, list == Some(&Completeness::Complete)));
        listed.notify_one();
    });
    let session = Session { common: &common, router: &router, broker: &options.broker, id: &id };
    tokio::select! {
        never = following => match never {},
        never = keep_updated(&router, &common.wake_router) => match never {},
        never = common.report_drops() => match never {},
        // Once the bridge says that it is online, it knows where to send a command.
        ended = session.run(listed.notified(), stop) => ended,
    }
}

async fn keep_updated(router: &Shared<Router>, wake: &Notify) -> Infallible {
    loop {
        match router.with(|router| router.deadline()) {
            Some(deadline) => _ = tokio::time::timeout_at(deadline, wake.notified()).await,
            None => wake.notified().await,
        }
        router.with(Router::update);
    }
}
