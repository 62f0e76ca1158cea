//! Finding the cluster when no node was named.

use std::collections::HashSet;
use std::pin::pin;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use futures_util::{Stream, StreamExt, future};
use spore_base::units;
use tokio::time::sleep;

use crate::client::Client;
use crate::discovery::{ADVICE, HEARTBEAT_TIME, Sighting, Via};
use crate::fleet::{self, Filter, Fleet, Purpose};
use crate::node::Node;

pub(super) const SEARCH_TIME: Duration = HEARTBEAT_TIME;
/// How long further nodes have to speak up after the first. The question is asked twice more.
const OTHERS_TIME: Duration = Duration::from_millis(900);
const MOST_CANDIDATES: usize = 256;
const PARALLEL: usize = 16;

/// Whom a change could be meant for.
pub struct Choice {
    pub node: Node,
    /// What tells it from the others. It may be empty.
    pub detail: String,
}

pub(super) async fn first_to_answer(client: &Client) -> Result<Node> {
    Ok(first(&mut pin!(answering(client)?)).await?.node)
}

/// One node only if nothing suggests that there is another: no answer, no list and no memory.
pub(super) async fn nodes(client: &Client) -> Result<Vec<Choice>> {
    let mut choices = Vec::<Choice>::new();
    for view in views(client).await? {
        let listed = view.fleet.into_iter().flat_map(|it| it.members.into_iter().chain(it.missing));
        let listed = listed.map(|peer| {
            let detail = match peer.missing {
                Some(_) => "missing".to_owned(),
                None if peer.is_active() => String::new(),
                None => peer.member.status.to_string(),
            };
            Choice { node: peer.node, detail }
        });
        for choice in [Choice { node: view.node, detail: String::new() }].into_iter().chain(listed)
        {
            if !choices.iter().any(|earlier| earlier.node.is(&choice.node)) {
                choices.push(choice);
            }
        }
    }
    choices.sort_by_cached_key(|choice| (choice.node.name(), choice.node.address()));
    Ok(choices)
}

pub(super) async fn clusters(client: &Client) -> Result<Vec<Choice>> {
    let mut clusters = Vec::<View>::new();
    for view in views(client).await? {
        match clusters.iter_mut().find(|other| other.is_of_one_cluster_with(&view)) {
            Some(other) if other.members().count() < view.members().count() => *other = view,
            Some(_) => {}
            None => clusters.push(view),
        }
    }
    let choice = |view: View| {
        let size = units::count(view.members().count().max(1), "node");
        let lock = view.key.map_or("open".to_owned(), |key| format!("locked with key {key}"));
        Choice { node: view.node, detail: format!("{lock}; it lists {size}") }
    };
    Ok(clusters.into_iter().map(choice).collect())
}

/// A node that has answered, and its cluster as it sees that.
struct View {
    node: Node,
    /// The id of the key that it is locked with.
    key: Option<String>,
    /// `None` until it has been asked, or if it cannot tell.
    fleet: Option<Fleet>,
}

impl View {
    fn members(&self) -> impl Iterator<Item = &Node> {
        self.fleet.iter().flat_map(|fleet| &fleet.members).map(|peer| &peer.node)
    }

    fn lists(&self, node: &Node) -> bool {
        self.members().any(|member| member.is(node))
    }

    /// An open node lists the locked ones around it, which does not make it one of them.
    fn is_of_one_cluster_with(&self, other: &Self) -> bool {
        match self.key == other.key {
            true => self.lists(&other.node) || other.members().any(|node| self.lists(node)),
            false => self.lists(&other.node) && other.lists(&self.node),
        }
    }
}

/// The view of each answering node, unless an earlier one with the same key lists it.
async fn views(client: &Client) -> Result<Vec<View>> {
    let mut answering = pin!(answering(client)?);
    let mut answers = vec![first(&mut answering).await?];
    let others = answering.take_until(sleep(OTHERS_TIME)).filter_map(|it| future::ready(it.ok()));
    answers.extend(others.collect::<Vec<_>>().await);
    // A locked node's list is the one to go by: it holds only the nodes that it has admitted.
    answers.sort_by_key(|view| view.key.is_none());

    let mut views = Vec::<View>::new();
    for mut view in answers {
        let covers = |earlier: &View| {
            earlier.node.is(&view.node)
                || (earlier.lists(&view.node) && (earlier.key == view.key || view.key.is_none()))
        };
        if !views.iter().any(covers) {
            let everyone = Filter::default();
            view.fleet = fleet::survey(client, &view.node, &everyone, Purpose::Read).await.ok();
            views.push(view);
        }
    }
    Ok(views)
}

async fn first(answering: &mut (impl Stream<Item = Result<View>> + Unpin)) -> Result<View> {
    let mut failure = None;
    while let Some(checked) = answering.next().await {
        match checked {
            Ok(view) => return Ok(view),
            Err(error) => failure = Some(error),
        }
    }
    Err(failure.unwrap_or_else(|| {
        anyhow!("no node answered on the LAN; {ADVICE}, or try `spore sim up` without a board")
    }))
}

/// Each node of the cluster that was asked for, once it has answered a request too.
fn answering(client: &Client) -> Result<impl Stream<Item = Result<View>>> {
    let (port, mut tried) = (client.discovery.port()?, HashSet::new());
    let sightings = client.discovery.search(SEARCH_TIME)?;
    let sightings =
        sightings.filter(move |it| future::ready(tried.insert((it.address, it.via == Via::Udp))));
    let checks = sightings.take(2 * MOST_CANDIDATES).map(move |sighting| async move {
        let node = client.node(sighting.address).named(&sighting.hostname);
        let status = node.identify().await.with_context(|| format!("found only {node}"))?;
        let key = status.value.lock.and_then(|lock| lock.key_id);
        let other = match cluster_port(client, &sighting, port).await {
            Some(theirs) if theirs == port => return Ok(View { node, key, fleet: None }),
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
    match node.status().await.ok()?.value.cluster {
        Some(cluster) => Some(cluster.udp_port),
        None => node.configured_udp_port().await,
    }
}
