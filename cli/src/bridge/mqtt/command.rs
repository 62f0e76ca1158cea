//! A message from the broker that is meant for a node.

use std::sync::Arc;

use serde_json::json;
use tokio::time::Instant;

/// A node closes the socket on a larger message.
pub(super) const MAX_FRAME: usize = 2048;

#[derive(Clone)]
pub(super) enum Target {
    Event(Arc<str>),
    Entity(Arc<str>),
    /// A node that lacks it says nothing.
    EntityIfAny(Arc<str>),
    /// The stock strip, for a command in Home Assistant's form.
    Light,
}

#[derive(Clone)]
pub(super) struct Command {
    pub target: Target,
    pub payload: Arc<str>,
    pub arrived: Instant,
}

impl Command {
    pub(super) fn new(target: Target, payload: &[u8]) -> Result<Self, String> {
        let too_large =
            |size| format!("it takes {size} bytes, and a node reads at most {MAX_FRAME}");
        // Checked first, so that a huge payload is not copied.
        if payload.len() > MAX_FRAME {
            return Err(too_large(payload.len()));
        }
        let payload = std::str::from_utf8(payload).map_err(|_| "the payload is not UTF-8")?;
        let name = match &target {
            Target::Event(name) | Target::Entity(name) | Target::EntityIfAny(name) => &**name,
            Target::Light => "",
        };
        match json!({ "event": name, "payload": payload }).to_string().len() {
            ..=MAX_FRAME => Ok(Self { target, payload: payload.into(), arrived: Instant::now() }),
            size => Err(too_large(size)),
        }
    }
}
