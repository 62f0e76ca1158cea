//! Sends one key change, and reads back whether the node has made it.

use anyhow::{Context as _, Result, bail};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};
use spore_client::fleet::Peer;
use spore_client::{Answer, Node, NodeError};
use spore_protocol::api::{Lock, path};
use spore_protocol::key::{KeyChange, OperatorKey, Signed};
use spore_rollout::patiently;

use crate::context::Context;

pub(super) fn current_key(cx: &Context) -> Result<OperatorKey> {
    cx.keys.current()?.context("you have no key yet; make one with `spore key new`")
}

/// A classic node has no lock, so no key change cuts it off any further.
pub(super) fn can_be_locked(peer: &Peer) -> bool {
    peer.member.firmware.is_some() || peer.member.mac.is_some()
}

pub(super) fn holds(lock: &Lock, key: &OperatorKey) -> bool {
    lock.key_id == Some(key.id().to_string())
}

pub(super) async fn install(node: &Node, key: &OperatorKey) -> Result<Value> {
    send(node, KeyChange::install(key), |lock| holds(lock, key)).await
}

pub(super) async fn rotate(node: &Node, old: &OperatorKey, new: &OperatorKey) -> Result<Value> {
    send(node, KeyChange::rotate(old, new), |lock| holds(lock, new)).await
}

pub(super) async fn retire(node: &Node, key: &OperatorKey) -> Result<Value> {
    send(node, KeyChange::retire(key), |lock| holds(lock, key) && lock.previous_key_id.is_none())
        .await
}

pub(super) async fn remove(node: &Node, key: &OperatorKey, chip_id: u32) -> Result<Value> {
    send(node, KeyChange::remove(key, chip_id), |lock| !lock.locked).await
}

async fn send(node: &Node, change: Signed, is_done: impl Fn(&Lock) -> bool) -> Result<Value> {
    let fill = |request: RequestBuilder| {
        request.header("Content-Type", "application/octet-stream").body(change.to_vec())
    };
    let reply = node.send(Method::POST, path::KEY, fill).await.and_then(Answer::accepted);
    node.forget_login();
    let reply = match reply {
        // The node may have acted all the same.
        Err(error @ (NodeError::Timeout(_) | NodeError::Dropped(_))) => Err(error),
        reply => Ok(reply?),
    };
    let status = patiently(node, async || node.status().await).await;
    let status = status.context("it may have taken the key change; see `spore key status`")?;
    match (status.lock.as_ref().is_some_and(is_done), reply) {
        (true, reply) => Ok(reply.unwrap_or_else(|_| success("its reply was lost"))),
        (false, Err(error)) => Err(error).context("its key has not changed"),
        (false, Ok(_)) => {
            bail!("it accepted the key change, but does not show it; see `spore key status`")
        }
    }
}

/// Stands in for the reply of a node that gave none.
pub(super) fn success(why: &str) -> Value {
    json!({ "status": "success", "message": why, "restarting": false })
}
