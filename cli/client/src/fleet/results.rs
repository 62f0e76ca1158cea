//! Doing one thing on many nodes, where each may fail by itself.

use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use futures_util::{StreamExt, stream};
use spore_protocol::api::MemberStatus;

use super::model::{Coverage, Fleet, Peer};
use crate::node::Node;

/// How many nodes are asked at once.
pub(super) const PARALLEL: usize = 32;
/// A node that its peers have not heard for a minute should not hold up every command.
const DEAD_MEMBER_TIMEOUT: Duration = Duration::from_secs(1);

pub struct Results<T> {
    pub nodes: Vec<NodeResult<T>>,
    /// `None` if one node was named, and no list was read.
    pub coverage: Option<Coverage>,
    /// Why the command as a whole has failed, whatever happened on each node.
    pub failure: Option<String>,
}

pub struct NodeResult<T> {
    pub node: Node,
    pub outcome: Result<T>,
}

impl Results<()> {
    pub fn of_node(node: Node) -> Self {
        Self { nodes: vec![NodeResult { node, outcome: Ok(()) }], coverage: None, failure: None }
    }

    /// The chosen members. One that is listed as dead has failed already, unless it answers.
    pub async fn of_fleet(fleet: &Fleet) -> Result<Self> {
        let nodes = fleet.chosen()?.into_iter();
        let nodes =
            nodes.map(|peer| NodeResult { node: peer.node, outcome: Ok(peer.member.status) });
        let listed =
            Results { nodes: nodes.collect(), coverage: Some(fleet.coverage()), failure: None };
        let check = async |node: &Node, status| {
            let quick = node.quickly(DEAD_MEMBER_TIMEOUT);
            if status == MemberStatus::Dead && quick.status().await.is_err() {
                bail!("it does not answer, and the cluster lists it as dead");
            }
            Ok(())
        };
        Ok(listed.then(check).await)
    }
}

impl<T> Results<T> {
    /// Takes a further step on each node that has not failed, many at once.
    pub async fn then<U>(self, step: impl AsyncFn(&Node, T) -> Result<U>) -> Results<U> {
        let step = &step;
        let steps = self.nodes.into_iter().enumerate().map(|(index, result)| async move {
            let NodeResult { node, outcome } = result;
            let outcome = match outcome {
                Ok(value) => step(&node, value).await,
                Err(error) => Err(error),
            };
            (index, NodeResult { node, outcome })
        });
        // Unordered, so that one stalling node holds up no other.
        let mut done: Vec<_> = stream::iter(steps).buffer_unordered(PARALLEL).collect().await;
        done.sort_by_key(|(index, _)| *index);
        let nodes = done.into_iter().map(|(_, result)| result).collect();
        Results { nodes, coverage: self.coverage, failure: self.failure }
    }

    pub fn succeeded(&self) -> impl Iterator<Item = (&Node, &T)> + Clone {
        self.nodes.iter().filter_map(|result| Some((&result.node, result.outcome.as_ref().ok()?)))
    }

    pub fn failed(&self) -> impl Iterator<Item = (&Node, &anyhow::Error)> {
        self.nodes.iter().filter_map(|result| Some((&result.node, result.outcome.as_ref().err()?)))
    }

    pub fn all_ok(&self) -> bool {
        self.failure.is_none() && self.failed().next().is_none()
    }

    /// For a stream, which can do without some nodes but not without all: the first error, if so.
    pub fn require_one(&self) -> Result<()> {
        match self.failed().next().filter(|_| self.succeeded().next().is_none()) {
            Some((node, error)) => Err(anyhow!("{node}: {error:#}")),
            None => Ok(()),
        }
    }

    /// For a step that cuts off any node which misses it: fails unless every node is here, but
    /// for missing ones that it does not concern.
    pub fn require_everyone(&self, step: &str, concerns: fn(&Peer) -> bool) -> Result<()> {
        let Some(mut coverage) = self.coverage.clone() else { return Ok(()) };
        coverage.missing.retain(concerns);
        let failed = self.failed().map(|(node, error)| format!("{node}: {error:#}"));
        let absent: Vec<_> = coverage.remarks().into_iter().chain(failed).collect();
        if absent.is_empty() {
            return Ok(());
        }
        bail!(
            "nothing was changed, because {step} cuts off each node that misses it:\n  {}\n\
             Try again when all are back, or give --force. For a node that is gone for good, run \
             `spore cluster forget NAME`",
            absent.join("\n  ")
        )
    }
}
