//! What is known of one node.

use spore_client::Node;
use spore_protocol::api::{NodeStatus, Tasks, path};

#[derive(Default)]
pub(super) enum Reading {
    #[default]
    NotYetAsked,
    Down,
    Up(Box<Figures>),
}

pub(super) struct Figures {
    /// Where it answered.
    pub address: String,
    pub status: NodeStatus,
    /// Older classic nodes have none, and a node short of memory refuses to list them.
    pub tasks: Option<Tasks>,
}

impl Reading {
    /// Asks over one connection at a time, because the chip has only four.
    pub(super) async fn take(node: &Node) -> Self {
        let Ok(mut status) = node.status().await.map(|reply| reply.value) else {
            return Self::Down;
        };
        status.api = Vec::new();
        let tasks = node.get(path::TASKS_STATUS).await.ok().map(|reply| reply.value);
        Self::Up(Box::new(Figures { address: node.label(), status, tasks }))
    }
}
