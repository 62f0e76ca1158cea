//! `spore key rotate`.
//!
//! First every node takes the new key, and speaks with both. Only when none is left behind do they
//! retire the old one. So the cluster is whole at every step, and a rerun goes on from any of them.

use anyhow::{Context as _, Result, anyhow, bail};
use serde_json::Value;
use spore_base::units;
use spore_client::Node;
use spore_client::fleet::{Fleet, NodeResult, Purpose, Results, Trust};
use spore_protocol::api::Lock;
use spore_protocol::key::OperatorKey;

use super::change::{self, can_be_locked, current_key, holds, success};
use super::waiting::Waiting;
use crate::context::Context;
use crate::output::PrintResults;
use crate::select::Selection;

pub(super) async fn run(force: bool, cx: &Context) -> Result<()> {
    let current = current_key(cx)?;
    let waiting = Waiting::load(&cx.home)?;
    let fleet = cx.fleet(&Selection::default(), Purpose::Change).await?;
    let locks = survey(&fleet, &waiting, force, cx).await?;
    let held: Vec<_> = locks.succeeded().map(|(_, lock)| lock).collect();
    if held.is_empty() {
        bail!(
            "no member that answers is locked with one of your keys; see `spore key status --all`"
        );
    }
    let key = choose_key(&held, current, cx)?;

    let mut moved = locks.then(async |node, lock| move_to(&key, node, &lock, cx).await).await;
    let obstacle = match moved.failed().count() {
        0 => fleet.completeness.doubt().map(|_| "some nodes may have been left out".to_owned()),
        behind => Some(format!("{} not moved", units::count(behind, "node"))),
    };
    if let Some(obstacle) = obstacle.filter(|_| !force) {
        moved.failure = Some(format!(
            "{obstacle}, so the others still accept the old key and the cluster stays whole; run \
             `spore key rotate` again to finish, or with --force to stop waiting"
        ));
        return moved.print_lines(cx.out, |_| format!("holds key {}, and the old one", key.id()));
    }
    waiting.finish(&fleet)?;
    let retired = moved.then(async |node, _| change::retire(node, &key).await).await;
    retired.print_lines(cx.out, |_| format!("locked with key {}", key.id()))
}

/// How a node came to be asked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Listed,
    Missing,
    /// Only its hostname and its last address are known.
    Recorded,
}

/// The lock of each node that takes part. One that does not answer may be locked, so it does.
async fn survey(
    fleet: &Fleet,
    waiting: &Waiting,
    force: bool,
    cx: &Context,
) -> Result<Results<Lock>> {
    // A member whose details have not arrived has no firmware either, and may be native.
    let listed = fleet.chosen()?.into_iter().filter(|it| can_be_locked(it) || it.member.incomplete);
    let missing = fleet.missing.iter().filter(|peer| can_be_locked(peer));
    let nodes: Vec<_> = (listed.map(|peer| (peer.node, Origin::Listed)))
        .chain(missing.map(|peer| (peer.node.clone(), Origin::Missing)))
        .chain(
            waiting.unknown_to(fleet, &cx.client).into_iter().map(|node| (node, Origin::Recorded)),
        )
        .collect();
    let origins: Vec<_> = nodes.iter().map(|(_, origin)| *origin).collect();
    let nodes = nodes.into_iter().map(|(node, origin)| NodeResult { node, outcome: Ok(origin) });
    let nodes = Results { nodes: nodes.collect(), coverage: Some(fleet.coverage()), failure: None };
    let trust = Trust::of(fleet);
    let read = async |node: &Node, origin| {
        let lock = read_lock(node, origin, fleet).await?;
        // The new secret is masked only with the old one, which may have been stolen.
        if let Some(id) = &lock.key_id
            && cx.keys.find(id)?.is_some()
        {
            let checked = trust.check(node, "the new key").await;
            checked.map_err(|refusal| anyhow!("{refusal} to `spore key install`"))?;
        }
        Ok(lock)
    };
    let mut locks = nodes.then(read).await;

    for (result, origin) in std::mem::take(&mut locks.nodes).into_iter().zip(origins) {
        let node = &result.node;
        match result.outcome.as_ref().map(|lock| &lock.key_id) {
            Ok(None) => cx.out.warn(format_args!("{node} is open, and stays so")),
            Ok(Some(id)) if cx.keys.find(id)?.is_none() => {
                cx.out
                    .warn(format_args!("{node} holds key {id}, which is not yours, and keeps it"));
            }
            // It is named among the missing, and no longer fails the command.
            Err(_) if force && origin == Origin::Missing => {}
            outcome => {
                if let (Ok(_), Some(coverage)) = (outcome, &mut locks.coverage) {
                    coverage.missing.retain(|peer| !peer.node.is(node));
                }
                locks.nodes.push(result);
            }
        }
    }
    Ok(locks)
}

async fn read_lock(node: &Node, origin: Origin, fleet: &Fleet) -> Result<Lock> {
    let status = node.identify().await?.value;
    if origin == Origin::Recorded && status.hostname != node.hostname() {
        bail!("it is still away, and another node has its address now");
    }
    let ports = fleet.udp_port.zip(status.cluster.map(|cluster| cluster.udp_port));
    if let Some((_, port)) =
        ports.filter(|(ours, theirs)| origin != Origin::Listed && ours != theirs)
    {
        bail!(
            "it has left for the cluster on port {port}; run `spore cluster forget {}`",
            node.name()
        );
    }
    Ok(status.lock.unwrap_or_default())
}

/// A new key only when the last rotation is complete: a node can speak with no more than two.
fn choose_key(held: &[&Lock], current: OperatorKey, cx: &Context) -> Result<OperatorKey> {
    let midway = held.iter().find(|lock| lock.previous_key_id.is_some());
    let key = match midway.and_then(|lock| lock.key_id.as_ref()) {
        Some(id) => cx.keys.require(id)?,
        None if held.iter().any(|lock| !holds(lock, &current)) => current,
        None => {
            let key = cx.keys.add()?;
            let file = cx.keys.path()?;
            cx.out.note(format_args!("Made key {}; back up {} again", key.id(), file.display()));
            return Ok(key);
        }
    };
    cx.out.note(format_args!("Finishing the earlier rotation, to key {}", key.id()));
    Ok(key)
}

async fn move_to(key: &OperatorKey, node: &Node, lock: &Lock, cx: &Context) -> Result<Value> {
    if holds(lock, key) {
        return Ok(success("it holds this key already"));
    }
    change::rotate(node, &cx.keys.require(lock.key_id.as_ref().context("it is open")?)?, key).await
}
