//! The nodes that this computer has seen. A cluster forgets an absent member within minutes, and
//! without this memory nobody would notice that it is gone.

mod clusters;
mod file;
mod names;
mod node;

pub(crate) use self::clusters::Remembered;
pub(crate) use self::file::{KnownNodes, Trouble};
pub(crate) use self::node::{KnownNode, Seen};
