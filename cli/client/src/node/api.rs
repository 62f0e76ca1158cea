//! The requests in which native and classic nodes differ.

use serde_json::{Value, json};
use spore_protocol::api::{Endpoints, NodeStatus, Tasks, path};

use super::handle::Node;
use crate::error::NodeError;
use crate::reply::Reply;

impl Node {
    /// Milliseconds since boot. `None` from an older classic node, which does not say.
    pub async fn uptime(&self) -> Result<Option<u64>, NodeError> {
        if let Some(uptime) = self.status().await?.uptime {
            return Ok(Some(uptime));
        }
        match self.get::<Tasks>(path::TASKS_STATUS).await {
            Ok(tasks) => Ok(Some(tasks.system.uptime)),
            Err(NodeError::Unsupported(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The paths that it serves. Later classic firmware leaves them out of its `status`.
    pub async fn paths(&self, status: &NodeStatus) -> Result<Vec<String>, NodeError> {
        if !status.api.is_empty() {
            return Ok(status.api.iter().map(|route| route.uri.clone()).collect());
        }
        match self.get::<Endpoints>(path::NODE_ENDPOINTS).await {
            Ok(reply) => Ok(reply.value.endpoints.into_iter().map(|it| it.uri).collect()),
            Err(NodeError::Unsupported(_)) => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }

    /// From its config, for a node whose status does not have it.
    pub(crate) async fn configured_udp_port(&self) -> Option<u16> {
        let config = self.get::<Value>(path::CONFIG).await.ok()?.value;
        config["network"]["udp_port"].as_u64()?.try_into().ok()
    }

    /// Fires an event on this node alone.
    pub async fn fire(&self, event: &str, payload: &str) -> Result<Value, NodeError> {
        match self.post(path::NODE_EVENT, &[("event", event), ("payload", payload)]).await {
            // A classic node takes events only over its WebSocket.
            Err(NodeError::Unsupported(_)) => {
                let mut socket = self.events().await?;
                socket.fire(event, payload).await?;
                socket.close().await;
                Ok(json!({ "ok": true }))
            }
            reply => reply.map(|reply| reply.value),
        }
    }

    /// Fires an event on this node, which sends it to its peers.
    pub async fn fire_everywhere(&self, event: &str, payload: &str) -> Result<Value, NodeError> {
        let form = [("event", event), ("payload", payload), ("cluster", "true")];
        match self.post(path::NODE_EVENT, &form).await {
            Err(NodeError::Unsupported(_)) => {
                check_classic_limit(event, payload)?;
                // Opened first, so that a node without one has not told its peers by then.
                let mut socket = self.events().await?;
                let reply: Reply<Value> = self.post(path::CLUSTER_EVENT, &form[..2]).await?;
                socket.fire(event, payload).await?;
                socket.close().await;
                Ok(reply.value)
            }
            reply => reply.map(|reply| reply.value),
        }
    }
}

/// A classic node would broadcast the event, and its peers would read only the start of it.
fn check_classic_limit(event: &str, payload: &str) -> Result<(), NodeError> {
    const LIMIT: usize = 511;
    let size = format!("CLUSTER_EVENT:{}", json!({ "event": event, "data": payload })).len();
    if size <= LIMIT {
        return Ok(());
    }
    let cause = format!(
        "the event needs a datagram of {size} bytes, and the limit is {LIMIT}; nothing was sent, \
         so shorten the payload"
    );
    Err(NodeError::Refused { status: 413, cause })
}
