//! Finding the cluster when no node was named.

use std::collections::HashSet;
use std::pin::pin;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use futures_util::{Stream, StreamExt, future};
use serde_json::Value;
use spore_base::units;
use spore_protocol::api::path;
use tokio::time::sleep;

use crate::client::Client;
use crate::discovery::{ADVICE, Sighting, Via};
use crate::fleet::{self, Filter, Fleet, Purpose};
use crate::node::Node;

pub(super) const SEARCH_TIME: Duration = Duration::from_secs(3);
/// How long further nodes have to speak up after the first. The question is asked twice more.
const OTHERS_TIME: Duration = Duration::from_millis(900);
const MOST_CANDIDATES: usize = 256;
const PARALLEL: usize = 16;

/// Whom a change could be meant for.
pub enum Choices {
    One(Node),
    Several(Vec<Choice>),
}

pub struct Choice {
    pub node: Node,
    /// What tells it from the others. It may be empty.
    pub detail: String,
}

pub(super) async fn first_to_answer(client: &Client) -> Result<Node> {
    first(&mut pin!(answering(client)?)).await
}

/// One node only if nothing suggests that there is another: no answer, no list and no memory.
pub(super) async fn nodes(client: &Client) -> Result<Choices> {
    let mut choices = Vec::new();
    for (node, fleet) in fleets(client).await? {
        let before = choices.len();
        for peer in fleet.into_iter().flat_map(|it| it.members.into_iter().chain(it.missing)) {
            let detail = match peer.missing {
                Some(_) => "missing".to_owned(),
                None if peer.is_active() => String::new(),
                None => peer.member.status.to_string(),
            };
            choices.push(Choice { node: peer.node, detail });
        }
        if !choices[before..].iter().any(|choice| choice.node.is(&node)) {
            choices.push(Choice { node, detail: String::new() });
        }
    }
    choices.sort_by_cached_key(|choice| (choice.node.name(), choice.node.address()));
    choices.dedup_by(|a, b| a.node.is(&b.node));
    Ok(Choices::from(choices))
}

pub(super) async fn clusters(client: &Client) -> Result<Choices> {
    let mut clusters = Vec::<(Node, Vec<Node>)>::new();
    for (node, fleet) in fleets(client).await? {
        let members = fleet.into_iter().flat_map(|fleet| fleet.members);
        let members: Vec<_> = members.map(|peer| peer.node).collect();
        // Lists that overlap are views of one cluster, of which the widest is taken.
        let overlaps = |other: &&mut (Node, Vec<Node>)| {
            other.1.iter().any(|theirs| members.iter().any(|ours| ours.is(theirs)))
        };
        match clusters.iter_mut().find(overlaps) {
            Some(other) if other.1.len() < members.len() => *other = (node, members),
            Some(_) => {}
            None => clusters.push((node, members)),
        }
    }
    let choice = |(node, members): (Node, Vec<Node>)| {
        let detail = format!("a cluster of {}", units::count(members.len().max(1), "node"));
        Choice { node, detail }
    };
    Ok(Choices::from(clusters.into_iter().map(choice).collect::<Vec<_>>()))
}

impl From<Vec<Choice>> for Choices {
    fn from(choices: Vec<Choice>) -> Self {
        match <[Choice; 1]>::try_from(choices) {
            Ok([only]) => Self::One(only.node),
            Err(several) => Self::Several(several),
        }
    }
}

/// Each answering node that no earlier one lists, with its cluster if it can tell that.
async fn fleets(client: &Client) -> Result<Vec<(Node, Option<Fleet>)>> {
    let mut answering = pin!(answering(client)?);
    let mut nodes = vec![first(&mut answering).await?];
    let others = answering.take_until(sleep(OTHERS_TIME)).filter_map(|it| future::ready(it.ok()));
    nodes.extend(others.collect::<Vec<_>>().await);

    let mut fleets = Vec::<(Node, Option<Fleet>)>::new();
    for node in nodes {
        let mut listed = fleets.iter().flat_map(|(_, fleet)| fleet).flat_map(|it| &it.members);
        if !listed.any(|peer| peer.node.is(&node)) {
            let fleet = fleet::survey(client, &node, &Filter::default(), Purpose::Read).await;
            fleets.push((node, fleet.ok()));
        }
    }
    Ok(fleets)
}

async fn first(answering: &mut (impl Stream<Item = Result<Node>> + Unpin)) -> Result<Node> {
    let mut failure = None;
    while let Some(checked) = answering.next().await {
        match checked {
            Ok(node) => return Ok(node),
            Err(error) => failure = Some(error),
        }
    }
    Err(failure.unwrap_or_else(|| {
        anyhow!("no node answered on the LAN; {ADVICE}, or try `spore sim up` without a board")
    }))
}

/// Each node of the cluster that was asked for, once it has answered a request too.
fn answering(client: &Client) -> Result<impl Stream<Item = Result<Node>>> {
    let (port, mut tried) = (client.discovery.port()?, HashSet::new());
    let sightings = client.discovery.search(SEARCH_TIME)?;
    let sightings =
        sightings.filter(move |it| future::ready(tried.insert((it.address, it.via == Via::Udp))));
    let checks = sightings.take(2 * MOST_CANDIDATES).map(move |sighting| async move {
        let node = client.node(sighting.address).named(&sighting.hostname);
        node.identify().await.with_context(|| format!("found only {node}"))?;
        let other = match cluster_port(client, &sighting, port).await {
            Some(theirs) if theirs == port => return Ok(node),
            Some(theirs) => {
                format!("is in the cluster on port {theirs}; set CLUSTER_PORT={theirs}")
            }
            None => "does not say which cluster it is in; give it with --node".to_owned(),
        };
        Err(anyhow!(
            "no node answered on UDP port {port}. {node} {other} if that is the one you mean"
        ))
    });
    Ok(checks.buffer_unordered(PARALLEL))
}

/// The UDP port of a sighted node's cluster. A search asks on `searched`, and by mDNS in all.
pub(super) async fn cluster_port(
    client: &Client,
    sighting: &Sighting,
    searched: u16,
) -> Option<u16> {
    if sighting.via == Via::Udp {
        return Some(searched);
    }
    let node = client.node(sighting.address);
    if let Some(cluster) = node.status().await.ok()?.value.cluster {
        return Some(cluster.udp_port);
    }
    // An older node has it only in its config.
    let config = node.get::<Value>(path::CONFIG).await.ok()?.value;
    config["network"]["udp_port"].as_u64()?.try_into().ok()
}
