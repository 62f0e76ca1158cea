//! One owned type for each reply and frame. Their doc comments become the schemas' descriptions.

mod cluster;
mod entities;
mod lenient;
mod monitoring;
mod network;
mod node;
mod outcome;
mod tasks;
#[cfg(test)]
mod tests;
mod update;
mod websocket;

pub use cluster::*;
pub use entities::*;
pub use monitoring::*;
pub use network::*;
pub use node::*;
pub use outcome::*;
pub use tasks::*;
pub use update::*;
pub use websocket::*;
