//! Starts nodes with the real `spore` binary and talks to them over plain sockets.

mod board;
mod http;
mod login;
mod node;
mod openapi;
mod peer;
#[path = "../contract/validate.rs"]
mod validate;
mod websocket;

pub use board::Board;
pub use http::{Reply, Request, read_reply};
pub use login::{Login, operator_key};
pub use node::Node;
pub use openapi::operations;
pub use peer::Peer;
pub use spore_testkit::wait::{PATIENCE, wait_for, wait_until};
pub use validate::assert_valid;
pub use websocket::{Frames, Watcher, frame, upgrade};

/// The item of a JSON list whose `key` is `value`.
pub fn item(list: &serde_json::Value, key: &str, value: &str) -> Option<serde_json::Value> {
    list.as_array()?.iter().find(|item| item[key] == value).cloned()
}
