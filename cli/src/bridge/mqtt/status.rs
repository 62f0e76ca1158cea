//! The payload of a node's `status` topic.

use serde_json::{Value, json};
use spore_client::follow::Peer;
use spore_protocol::api::Member;

use super::home_assistant::{Owner, Record};
use super::link::Trouble;

const MISSING: &str = "missing";

/// Without the figures that change at every poll, so that a message means news.
pub(super) fn payload(peer: &Peer, trouble: Option<Trouble>, device: Option<&Record>) -> String {
    let Value::Object(mut fields) = json!(peer.member) else { return String::new() };
    let kept = ["hostname", "ip", "port", "status", "labels", "firmware"];
    fields.retain(|field, _| kept.contains(&field.as_str()));
    if let Some(Trouble { status, cause }) = trouble.filter(|_| peer.is_active()) {
        fields.insert("status".into(), json!(status));
        fields.insert("cause".into(), json!(cause));
    }
    if let Some(last_seen) = peer.missing {
        let last_seen = humantime::format_rfc3339_seconds(last_seen).to_string();
        fields.insert("status".into(), json!(MISSING));
        fields.insert("lastSeen".into(), json!(last_seen));
    }
    if let Some(Record { id, owner }) = device {
        let mut device = json!(owner.board);
        // Indexing makes an object of the `null` of an unknown board.
        device["id"] = json!(id);
        fields.insert("device".into(), device);
    }
    Value::Object(fields).to_string()
}

/// A status that another bridge published, or this one before it restarted.
pub(super) struct Stored {
    name: String,
    status: Value,
}

impl Stored {
    pub(super) fn read(name: &str, payload: &[u8]) -> Self {
        Self { name: name.to_owned(), status: serde_json::from_slice(payload).unwrap_or_default() }
    }

    /// `None` from a bridge that made every id from the node's name.
    pub(super) fn device_id(&self) -> Option<&str> {
        self.status["device"]["id"].as_str()
    }

    pub(super) fn owner(&self) -> Owner {
        let member: Member = serde_json::from_value(self.status.clone()).unwrap_or_default();
        let board = serde_json::from_value(self.status["device"].clone()).ok();
        Owner::new(&self.name, &member, board)
    }

    pub(super) fn is_missing(&self) -> bool {
        self.status["status"] == MISSING
    }

    /// If it says `active`, the same status with `inactive`.
    pub(super) fn doubted(&self) -> Option<String> {
        let mut status = Some(self.status.clone()).filter(|it| it["status"] == "active")?;
        status["status"] = json!("inactive");
        Some(status.to_string())
    }
}
