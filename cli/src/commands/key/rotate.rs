//! `spore key rotate`.
//!
//! First every node takes the new key, and speaks with both. Only when none is left behind do they
//! retire the old one. So the cluster is whole at every step, and a rerun goes on from any of them.

use anyhow::{Context as _, Result, bail};
use spore_protocol::api::{Lock, Member};
use spore_protocol::key::{KeyChange, OperatorKey};

use super::change::{send, unchanged};
use super::waiting::Waiting;
use crate::context::Context;
use crate::output::{NodeResult, Results};
use crate::select::Selection;
use spore_base::units;
use spore_client::Node;

pub(super) async fn run(force: bool, cx: &Context) -> Result<()> {
    let current = super::current(cx)?;
    let mut waiting = Waiting::load(&cx.home)?;
    let locks = survey(&mut waiting, cx).await?;
    let held: Vec<_> = locks.0.iter().filter_map(|it| it.outcome.as_ref().ok()).collect();
    if held.is_empty() {
        bail!(
            "no member that answers is locked with one of your keys; see `spore key status --all`"
        );
    }
    let key = choose_key(&held, current, cx)?;

    let moved = locks.then(async |node, lock| move_to(&key, node, &lock, cx).await).await;
    let behind = moved.0.iter().filter(|result| result.outcome.is_err()).count();
    let finishing = behind == 0 || force;
    waiting.save(Some(&moved).filter(|_| !finishing))?;
    if !finishing {
        cx.out.warn(format_args!(
            "{} not moved, so the others still accept the old key and the cluster stays whole; \
             run `spore key rotate` again to finish, or with --force to stop waiting",
            units::count(behind, "node"),
        ));
        return moved.print_lines(cx.out, |_| format!("holds key {}, and the old one", key.id()));
    }
    let retired = moved.then(async |node, _| Ok(send(node, KeyChange::retire(&key)).await?)).await;
    retired.print_lines(cx.out, |_| format!("locked with key {}", key.id()))
}

/// The lock of each node that takes part. One that does not answer may be locked, so it does.
async fn survey(waiting: &mut Waiting, cx: &Context) -> Result<Results<Lock>> {
    let members = cx.members(&Selection::default()).await?.into_iter();
    // A member whose details have not arrived yet has no firmware either, and may be native.
    let classic = |member: &Member| member.firmware.is_none() && !member.api.is_empty();
    let listed: Vec<_> = members.filter(|(_, it)| !classic(it)).map(|(node, _)| node).collect();
    let missing = waiting.take_missing(&listed, &cx.client);
    let nodes = listed.into_iter().map(|node| (node, true));
    let nodes = nodes.chain(missing.into_iter().map(|node| (node, false)));
    let locks =
        Results(nodes.map(|(node, listed)| NodeResult { node, outcome: Ok(listed) }).collect())
            .then(async |node, listed| {
                let status = node.status().await?.value;
                if !listed && status.hostname.as_deref() != node.hostname() {
                    bail!("it is still away, and another node has its address now");
                }
                Ok(status.lock.unwrap_or_default())
            })
            .await;
    let mut taking_part = Vec::new();
    for result in locks.0 {
        let node = &result.node;
        match result.outcome.as_ref().map(|lock| &lock.key_id) {
            Ok(None) => cx.out.warn(format_args!("{node} is open, and stays so")),
            Ok(Some(id)) if cx.keys.find(id)?.is_none() => {
                cx.out
                    .warn(format_args!("{node} holds key {id}, which is not yours, and keeps it"));
            }
            _ => taking_part.push(result),
        }
    }
    Ok(Results(taking_part))
}

/// A new key only when the last rotation is complete: a node can speak with no more than two.
fn choose_key(held: &[&Lock], current: OperatorKey, cx: &Context) -> Result<OperatorKey> {
    let midway = held.iter().find(|lock| lock.previous_key_id.is_some());
    let key = match midway.and_then(|lock| lock.key_id.as_ref()) {
        Some(id) => cx.keys.require(id)?,
        None if held.iter().any(|lock| lock.key_id != Some(current.id().to_string())) => current,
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

async fn move_to(
    key: &OperatorKey,
    node: &Node,
    lock: &Lock,
    cx: &Context,
) -> Result<serde_json::Value> {
    let held = cx.keys.require(lock.key_id.as_ref().context("it is open")?)?;
    if held.id() == key.id() {
        return Ok(unchanged("it holds this key already"));
    }
    Ok(send(node, KeyChange::rotate(&held, key)).await?)
}
