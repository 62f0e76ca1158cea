//! A message from the broker that is to become an event on a node.

use std::sync::Arc;

use serde_json::json;
use tokio::time::Instant;

/// A node closes the socket on a larger message.
pub(super) const MAX_FRAME: usize = 2048;

#[derive(Clone)]
pub(super) struct Command {
    /// `None` for a light command from Home Assistant.
    pub event: Option<Arc<str>>,
    pub payload: Arc<str>,
    pub arrived: Instant,
}

impl Command {
    pub(super) fn new(event: Option<String>, payload: &[u8]) -> Result<Self, String> {
        let too_large =
            |size| format!("it takes {size} bytes, and a node reads at most {MAX_FRAME}");
        // Checked first, so that a huge payload is not copied.
        if payload.len() > MAX_FRAME {
            return Err(too_large(payload.len()));
        }
        let payload = std::str::from_utf8(payload).map_err(|_| "the payload is not UTF-8")?;
        match json!({ "event": event, "payload": payload }).to_string().len() {
            ..=MAX_FRAME => Ok(Self {
                event: event.map(Into::into),
                payload: payload.into(),
                arrived: Instant::now(),
            }),
            size => Err(too_large(size)),
        }
    }
}
