//! Following the chosen nodes for as long as a stream runs, those that join later included.

use std::time::Duration;

use anyhow::Result;
use futures_util::future::{AbortHandle, abortable};
use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, StreamExt};
use spore_client::fleet::{NodeResult, Purpose, Results};
use spore_client::follow::{Peers, Roster};
use spore_client::{Node, NodeError};
use tokio::sync::{Notify, watch};

use crate::context::Context;
use crate::select::Selection;

const REFRESH: Duration = Duration::from_secs(2);
/// A rollout makes every node tell of every other.
const QUICKEST_REFRESH: Duration = Duration::from_millis(250);
const RETRY: Duration = Duration::from_secs(15);

/// What a stream does with each node.
pub(crate) trait Follower {
    /// The first thing that a node gives, which shows that it can be followed.
    type Start;

    async fn open(&self, node: &Node) -> Result<Self::Start, NodeError>;

    /// Called once, with the nodes that are there at the start.
    fn begin(&self, _opened: &Results<Self::Start>) {}

    /// Ends only on an error that waiting would not cure. Without `start`, it opens the node itself.
    async fn follow(&self, node: &Node, start: Option<Self::Start>) -> Result<()>;
}

/// `news` may be notified when a node tells of a new member, which is then followed sooner.
pub(crate) async fn run<F: Follower>(
    follower: &F,
    selection: &Selection,
    news: &Notify,
    cx: &Context,
) -> Result<()> {
    let (targets, roster) = choose(selection, cx).await?;
    let opened = targets.then(async |node, ()| Ok(follower.open(node).await?)).await;
    opened.require_one()?;
    opened.failed().for_each(|(node, error)| cx.out.warn(format_args!("{node}: {error:#}")));
    follower.begin(&opened);

    let is_alone = roster.is_none();
    let start = |node: Node, mut start: Option<F::Start>| {
        let followed = node.clone();
        let work = async move {
            let mut told = None;
            loop {
                let Err(error) = follower.follow(&node, start.take()).await else { return Ok(()) };
                if !error.is::<NodeError>() {
                    return Err(error);
                } else if is_alone {
                    return Err(error.context(node.to_string()));
                }
                // One node with a strange key, or without the route, must not end the others' stream.
                if told.replace(error.to_string()) != told {
                    cx.out.warn(format_args!("{node} is not followed for now: {error}"));
                }
                tokio::time::sleep(RETRY).await;
            }
        };
        let (work, stop) = abortable(work);
        ((followed, stop), work.map(|ended| ended.unwrap_or(Ok(()))))
    };
    let first =
        opened.nodes.into_iter().map(|NodeResult { node, outcome }| start(node, outcome.ok()));
    let (mut followed, mut work): (Vec<(Node, AbortHandle)>, FuturesUnordered<_>) = first.unzip();

    let (publish, mut latest) = watch::channel(Peers::new());
    let mut refreshing = std::pin::pin!(keep_refreshing(roster, &publish, news, cx));
    loop {
        tokio::select! {
            never = &mut refreshing => return never,
            Some(ended) = work.next() => ended?,
            Ok(()) = latest.changed() => {
                let peers = latest.borrow_and_update().clone();
                let is_gone = |(node, _): &mut (Node, _)| !peers.values().any(|peer| peer.node.is(node));
                for (node, stop) in followed.extract_if(.., is_gone) {
                    cx.out.note(format_args!("No longer following {node}"));
                    stop.abort();
                }
                for peer in peers.into_values().filter(|peer| peer.is_active()) {
                    if !followed.iter().any(|(node, _)| node.is(&peer.node)) {
                        cx.out.note(format_args!("Following {} too", peer.node));
                        let (entry, more) = start(peer.node, None);
                        followed.push(entry);
                        work.push(more);
                    }
                }
            }
        }
    }
}

async fn choose(selection: &Selection, cx: &Context) -> Result<(Results<()>, Option<Roster>)> {
    if !selection.selects_members() {
        let only = cx.targets(selection, Purpose::Read).await?;
        for (node, ()) in only.succeeded() {
            node.meet_peers().await;
        }
        return Ok((only, None));
    }
    let entry = cx.cluster_entry(Purpose::Read).await?;
    let fleet = cx.fleet_of(&entry, selection, Purpose::Read).await?;
    let mut targets = Results::of_fleet(&fleet).await?;
    cx.out.warn_of_gaps(targets.coverage.as_ref());
    // The roster keeps these very handles up to date.
    targets.nodes.iter_mut().for_each(|target| target.node = target.node.without_search());
    Ok((targets, Some(Roster::starting_with(&cx.client, entry.entry, entry.node, fleet))))
}

async fn keep_refreshing(
    roster: Option<Roster>,
    publish: &watch::Sender<Peers>,
    news: &Notify,
    cx: &Context,
) -> Result<()> {
    let Some(mut roster) = roster else { return std::future::pending().await };
    loop {
        tokio::time::sleep(QUICKEST_REFRESH).await;
        let _ = tokio::time::timeout(REFRESH, news.notified()).await;
        // Each follower says when it loses its node, so a failure here is no news.
        if roster.refresh().await.is_ok() {
            roster.take_warnings().into_iter().for_each(|warning| cx.out.warn(warning));
            publish.send_replace(roster.peers());
        }
    }
}
