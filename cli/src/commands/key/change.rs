//! `spore key install` and `spore key remove`.

use anyhow::{Context as _, Result};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};
use spore_protocol::api::{Lock, Member, MemberStatus, path};
use spore_protocol::config::settings::ADMIT_CLASSIC;
use spore_protocol::key::{KeyChange, OperatorKey, Signed};

use crate::context::Context;
use crate::output::Results;
use crate::select::Selection;
use spore_base::units;
use spore_client::{Node, NodeError};

pub(super) async fn install(
    admit_classic: bool,
    selection: &Selection,
    cx: &Context,
) -> Result<()> {
    let key = super::current(cx)?;
    let mut locks =
        cx.on_nodes(selection, async |node| Ok(node.status().await?.value.lock)).await?;
    let members = members_around(&locks).await;
    if admit_classic && locks.0.iter().any(|it| matches!(it.outcome, Ok(Some(_)))) {
        locks.0.retain(|it| !matches!(it.outcome, Ok(None)));
    }
    let results = locks
        .then(async |node, lock| {
            let lock = lock.context(
                "classic firmware cannot be locked; it stays open, and locked nodes hear it only \
                 after `spore key install --all --admit-classic`",
            )?;
            if admit_classic && !lock.admit_classic {
                node.post::<Value>(path::CONFIG, &[(ADMIT_CLASSIC.key, "true")]).await?;
            }
            bring_to(&key, node, &lock, cx).await
        })
        .await;
    warn_of_a_split(&members, &results, cx);
    results.print_lines(cx.out, |_| format!("locked with key {}", key.id()))
}

fn warn_of_a_split<T>(members: &[Member], results: &Results<T>, cx: &Context) {
    let left_out = |member: &&Member| {
        member.status == MemberStatus::Active && !results.0.iter().any(|it| it.node.is(member))
    };
    let left_out = members.iter().filter(left_out).filter(|it| it.firmware.is_some()).count();
    if left_out > 0 {
        let others = units::count(left_out, "other member");
        cx.out.warn(format_args!("{others} left out; locked nodes ignore open ones, so use --all"));
    }
}

/// The member list of the first target that gives one. It only informs, so it may be empty.
async fn members_around<T>(targets: &Results<T>) -> Vec<Member> {
    for target in targets.0.iter().filter(|target| target.outcome.is_ok()).take(3) {
        if let Ok(members) = target.node.members().await {
            return members;
        }
    }
    Vec::new()
}

async fn bring_to(key: &OperatorKey, node: &Node, lock: &Lock, cx: &Context) -> Result<Value> {
    match &lock.key_id {
        None => Ok(send(node, KeyChange::install(key)).await?),
        Some(id) if *id == key.id().to_string() => Ok(unchanged("it holds this key already")),
        // It missed a rotation.
        Some(id) => {
            send(node, KeyChange::rotate(&cx.keys.require(id)?, key)).await?;
            Ok(send(node, KeyChange::retire(key)).await?)
        }
    }
}

pub(super) async fn remove(selection: &Selection, cx: &Context) -> Result<()> {
    let open = async |node: &Node, ()| {
        let status = node.status().await?.value;
        let Some(id) = status.lock.and_then(|it| it.key_id) else {
            return Ok(unchanged("it is open already"));
        };
        Ok(send(node, KeyChange::remove(&cx.keys.require(&id)?, status.resources.chip_id)).await?)
    };
    let targets = cx.targets(selection).await?;
    let members = members_around(&targets).await;
    let results = targets.then(open).await;
    warn_of_a_split(&members, &results, cx);
    results.print_lines(cx.out, |_| "open")
}

pub(super) async fn send(node: &Node, change: Signed) -> Result<Value, NodeError> {
    let fill = |request: RequestBuilder| {
        request.header("Content-Type", "application/octet-stream").body(change.to_vec())
    };
    let reply = node.send(Method::POST, path::KEY, fill).await;
    node.forget_login();
    reply?.accepted()
}

/// Stands in for the reply of a node that had no need to be asked.
pub(super) fn unchanged(why: &str) -> Value {
    json!({ "status": "success", "message": why, "restarting": false })
}
