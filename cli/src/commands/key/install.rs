//! `spore key install` and `spore key remove`.

use anyhow::{Context as _, Result};
use serde_json::Value;
use spore_base::units;
use spore_client::Node;
use spore_client::fleet::{self, Filter, Peer, Purpose, Results};
use spore_protocol::api::{Lock, NodeStatus, path};
use spore_protocol::config::settings::ADMIT_CLASSIC;
use spore_protocol::key::OperatorKey;

use super::change::{self, can_be_locked, current_key, holds, success};
use crate::context::Context;
use crate::output::PrintResults;
use crate::select::Selection;

pub(super) async fn install(
    admit_classic: bool,
    force: bool,
    selection: &Selection,
    cx: &Context,
) -> Result<()> {
    let key = current_key(cx)?;
    let (targets, trust) = cx.targets_with_trust(selection).await?;
    let mut locks = targets.then(async |node, ()| Ok(node.status().await?.value.lock)).await;
    let native = || locks.succeeded().filter_map(|(_, lock)| lock.as_ref());
    if native().any(|lock| !holds(lock, &key)) && !force && selection.is_everyone() {
        locks.require_everyone("locking the cluster", can_be_locked)?;
    }
    let left_out = count_left_out(&locks, selection, cx).await;
    if admit_classic && native().next().is_some() {
        locks.nodes.retain(|it| !matches!(it.outcome, Ok(None)));
    }
    let results = locks
        .then(async |node, lock| {
            let lock = lock.context(
                "classic firmware cannot be locked; it stays open, and locked nodes hear it only \
                 after `spore key install --all --admit-classic`",
            )?;
            if !holds(&lock, &key) {
                trust.check(node, "the cluster's secret").await?;
            }
            if admit_classic && !lock.admit_classic {
                node.post::<Value>(path::CONFIG, &[(ADMIT_CLASSIC.key, "true")]).await?;
            }
            bring_to(&key, node, &lock, cx).await
        })
        .await;
    warn_of_a_split(left_out, cx);
    results.print_lines(cx.out, |_| format!("locked with key {}", key.id()))
}

async fn bring_to(key: &OperatorKey, node: &Node, lock: &Lock, cx: &Context) -> Result<Value> {
    match &lock.key_id {
        None => change::install(node, key).await,
        Some(_) if holds(lock, key) => Ok(success("it holds this key already")),
        // It missed a rotation.
        Some(id) => {
            change::rotate(node, &cx.keys.require(id)?, key).await?;
            change::retire(node, key).await
        }
    }
}

pub(super) async fn remove(force: bool, selection: &Selection, cx: &Context) -> Result<()> {
    let (targets, trust) = cx.targets_with_trust(selection).await?;
    let statuses = targets.then(async |node, ()| Ok(node.status().await?.value)).await;
    let is_locked = |status: &NodeStatus| status.lock.as_ref().is_some_and(|lock| lock.locked);
    if statuses.succeeded().any(|(_, it)| is_locked(it)) && !force && selection.is_everyone() {
        statuses.require_everyone("opening the cluster", can_be_locked)?;
    }
    let left_out = count_left_out(&statuses, selection, cx).await;
    let results = statuses
        .then(async |node, status| match status.lock.and_then(|lock| lock.key_id) {
            None => Ok(success("it is open already")),
            Some(id) => {
                // A host could give the chip id of a node that is to stay locked.
                trust.check(node, "the signed order to open").await?;
                change::remove(node, &cx.keys.require(&id)?, status.resources.chip_id).await
            }
        })
        .await;
    warn_of_a_split(left_out, cx);
    results.print_lines(cx.out, |_| "open")
}

/// The native members that were not chosen. It only informs, so it may be too low.
async fn count_left_out<T>(targets: &Results<T>, selection: &Selection, cx: &Context) -> usize {
    let Some((node, _)) = targets.succeeded().next().filter(|_| !selection.is_everyone()) else {
        return 0;
    };
    let fleet = fleet::survey(&cx.client, node, &Filter::default(), Purpose::Read).await;
    let is_left_out = |peer: &Peer| {
        peer.is_active()
            && can_be_locked(peer)
            && !targets.nodes.iter().any(|it| it.node.is(&peer.node))
    };
    fleet.into_iter().flat_map(|fleet| fleet.members).filter(is_left_out).count()
}

fn warn_of_a_split(left_out: usize, cx: &Context) {
    if left_out > 0 {
        let others = units::count(left_out, "other member");
        cx.out.warn(format_args!("{others} left out; locked nodes ignore open ones, so use --all"));
    }
}
