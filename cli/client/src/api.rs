//! The requests in which native and classic nodes differ.

use serde_json::{Value, json};
use spore_protocol::api::{Member, Members, NodeStatus, Tasks, path};

use crate::{Node, NodeError, Reply};

/// Each member costs a bridge a task and a connection.
const MOST_MEMBERS: usize = 1024;

impl Node {
    /// Also the test of whether this is a SPORE node at all.
    pub async fn status(&self) -> Result<Reply<NodeStatus>, NodeError> {
        let status: Reply<NodeStatus> = self.get(path::NODE_STATUS).await.map_err(essential)?;
        if !status.is_from_a_node() {
            return Err(NodeError::NotSpore(format!(
                "{} lacks a node's figures",
                path::NODE_STATUS
            )));
        }
        Ok(status)
    }

    pub async fn members(&self) -> Result<Vec<Member>, NodeError> {
        self.members_at(path::CLUSTER_MEMBERS).await
    }

    /// For who has no use for their routes, which are most of a list. Only a native node omits them.
    pub async fn members_in_brief(&self, is_native: bool) -> Result<Vec<Member>, NodeError> {
        let query = if is_native { "?brief=true" } else { "" };
        self.members_at(&format!("{}{query}", path::CLUSTER_MEMBERS)).await
    }

    async fn members_at(&self, target: &str) -> Result<Vec<Member>, NodeError> {
        let members = self.get::<Members>(target).await.map_err(essential)?.value.members;
        if members.len() > MOST_MEMBERS {
            return Err(NodeError::NotSpore(format!("it lists over {MOST_MEMBERS} members")));
        }
        Ok(members)
    }

    /// Checks that this is a node, and learns its hostname.
    pub async fn identified(&self) -> Result<Self, NodeError> {
        let hostname = match self.status().await?.value.hostname {
            Some(hostname) => hostname,
            // A classic node's status has none, but it lists itself.
            None => {
                let mut members = self.members().await.unwrap_or_default().into_iter();
                members.find(|member| self.is(member)).map(|own| own.hostname).unwrap_or_default()
            }
        };
        Ok(self.clone().named(&hostname))
    }

    pub fn is(&self, member: &Member) -> bool {
        member.address().is_some_and(|address| self.address == address.into())
    }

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

    /// Fires an event once on every node of the cluster, this one included.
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

/// Every node has this route, so something that lacks it is no node.
fn essential(error: NodeError) -> NodeError {
    match error {
        NodeError::Unsupported(path) => NodeError::NotSpore(format!("it has no {path}")),
        NodeError::Refused { status: status @ (400 | 404 | 405), .. } => {
            NodeError::NotSpore(format!("HTTP {status} for a route that every node has"))
        }
        error => error,
    }
}
