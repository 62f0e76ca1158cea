//! What a rollout tells while it runs.

use std::time::Duration;

use spore_client::Node;

use crate::verdict::Outcome;

/// `index` stands for the node that was [planned](Self::Planned) under that number.
pub enum Progress {
    /// This node is to get an image of `size` bytes.
    Planned {
        index: usize,
        node: Node,
        size: usize,
    },
    /// These nodes switch now. `batch` is `None` for canaries.
    Wave {
        batch: Option<usize>,
        nodes: Vec<Node>,
    },
    /// The node has this much of its image.
    Taken {
        index: usize,
        bytes: usize,
    },
    Phase {
        index: usize,
        phase: Phase,
    },
    Note {
        index: usize,
        text: String,
    },
    /// A node that is `updated` may be concluded again, if it falls back later.
    Concluded {
        index: usize,
        outcome: Outcome,
    },
    Warning(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Its other slot holds its way back, which is kept until the canaries have passed.
    WaitingForCanary,
    Staging,
    Staged,
    Uploading,
    /// A classic node is restarted, so that it takes an upload again.
    Restarting,
    Rebooting,
    Soaking(Duration),
}
