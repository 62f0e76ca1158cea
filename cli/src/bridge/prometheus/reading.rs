//! What is known of one node.

use spore_client::Node;
use spore_client::entities::Entities;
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
    /// Empty, too, if they could not be read.
    pub entities: Entities,
}

impl Reading {
    /// Asks over one connection at a time, because the chip has only four.
    pub(super) async fn take(node: &Node) -> Self {
        let Ok(mut status) = node.status().await.map(|reply| reply.value) else {
            return Self::Down;
        };
        let tasks = node.get(path::TASKS_STATUS).await.ok().map(|reply| reply.value);
        let entities = node.entities_by(&status).await.unwrap_or_default();
        status.api = Vec::new();
        Self::Up(Box::new(Figures { address: node.label(), status, tasks, entities }))
    }
}
