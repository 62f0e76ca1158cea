//! What a node answers.

use std::ops::Deref;

use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use serde_json::Value;
use spore_protocol::api::{Members, NodeStatus, Refusal, Route, path};

use crate::error::NodeError;
use crate::identity::Mac;

/// Each member costs a bridge a task and a connection.
pub(crate) const MOST_MEMBERS: usize = 1024;
/// The routes of 255 members take about 600 KB.
const MOST_COPIED_BYTES: usize = 8 << 20;
/// The member list without each member's routes, which are most of it. Classic nodes send them anyway.
pub(crate) const BRIEF_MEMBERS: &str = "/api/cluster/members?brief=true";
/// The member list with the answering node's routes only once. Older nodes repeat them anyway.
pub(crate) const COMPACT_MEMBERS: &str = "/api/cluster/members?compact=true";

/// A reply as a typed value. It serializes as the node sent it, unknown fields included.
#[derive(Clone, Debug)]
pub struct Reply<T> {
    pub value: T,
    pub raw: Value,
}

impl<T> Deref for Reply<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Serialize for Reply<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.raw.serialize(serializer)
    }
}

/// A complete answer, whatever it says.
pub struct Answer {
    pub path: String,
    pub status: u16,
    pub body: Vec<u8>,
    /// Absent from classic nodes and older native ones, which do not say who answers.
    pub(crate) sender: Option<Mac>,
}

impl Answer {
    /// The body as JSON, or else as a string; or the refusal that it holds.
    pub fn accepted(self) -> Result<Value, NodeError> {
        // serde_json refuses nesting beyond 128 levels.
        let json = serde_json::from_slice::<Value>(&self.body).ok();
        let text = String::from_utf8_lossy(&self.body);
        let refused = |cause: String| NodeError::Refused { status: self.status, cause };
        match self.status {
            200..300 => match json.as_ref().and_then(Refusal::find) {
                Some(refusal) => Err(refused(refusal.error)),
                None => Ok(json.unwrap_or_else(|| text.into())),
            },
            404 | 405 | 501 if json.is_none() || self.says_no_route() => {
                Err(NodeError::Unsupported(self.path))
            }
            // What a classic node's web server says when nothing handles a route.
            500 if self.body.is_empty() => Err(NodeError::Unsupported(self.path)),
            status @ 400.. if json.is_some() || !text.trim_start().starts_with('<') => {
                let cause = Refusal::read(&self.body).error;
                Err(refused(if cause.is_empty() {
                    format!("refused with HTTP {status}")
                } else {
                    cause
                }))
            }
            status => Err(NodeError::NotSpore(format!("HTTP {status} for {}", self.path))),
        }
    }

    /// A route that exists may answer 404 too, as for an unknown task.
    fn says_no_route(&self) -> bool {
        let cause = Refusal::read(&self.body).error;
        cause.starts_with("no such route") || cause.eq_ignore_ascii_case("not found")
    }

    pub fn parse<T: DeserializeOwned>(self) -> Result<Reply<T>, NodeError> {
        let path = self.path.clone();
        let raw = self.accepted()?;
        match T::deserialize(&raw) {
            Ok(value) => Ok(Reply { value, raw }),
            Err(_) => Err(NodeError::NotSpore(format!("{path} did not give the expected JSON"))),
        }
    }

    pub(crate) fn into_status(self) -> Result<Reply<NodeStatus>, NodeError> {
        let status: Reply<NodeStatus> = self.parse().map_err(essential)?;
        if !status.is_from_a_node() {
            let cause = format!("{} lacks a node's figures", path::NODE_STATUS);
            return Err(NodeError::NotSpore(cause));
        }
        Ok(status)
    }

    pub(crate) fn into_members(self) -> Result<Members, NodeError> {
        // A list is long, so it is read without the detour through `Value` where that works.
        let mut list = match serde_json::from_slice::<Members>(&self.body) {
            Ok(list) if self.status == 200 => list,
            _ => self.parse().map_err(essential)?.value,
        };
        if list.members.len() > MOST_MEMBERS {
            return Err(NodeError::NotSpore(format!("it lists over {MOST_MEMBERS} members")));
        }
        if let Some((own, others)) = list.members.split_first_mut() {
            // A short reply must not be able to fill the memory.
            let copies = others.iter().filter(|member| member.same_api).count();
            let size = |route: &Route| size_of::<Route>() + route.uri.len() + route.method.len();
            if copies.saturating_mul(own.api.iter().map(size).sum()) > MOST_COPIED_BYTES {
                return Err(NodeError::NotSpore("it lists too many routes".to_owned()));
            }
            for member in others.iter_mut().filter(|member| member.same_api) {
                member.api.clone_from(&own.api);
                member.same_api = false;
            }
        }
        Ok(list)
    }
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read(members: Value) -> Result<Members, NodeError> {
        let body = json!({ "members": members }).to_string().into_bytes();
        Answer { path: String::new(), status: 200, body, sender: None }.into_members()
    }

    #[test]
    fn a_compact_list_reads_as_the_full_one_within_a_limit() {
        let own = json!({ "api": [{ "uri": "/a", "method": "GET" }] });
        let other = json!({ "api": [{ "uri": "/b", "method": "GET" }] });
        let same = json!({ "api": [], "sameApi": true });
        assert_eq!(
            read(json!([own, other, same, {}])).unwrap(),
            read(json!([own, other, own, {}])).unwrap()
        );

        let mut members = vec![same; 100];
        members[0] = json!({ "api": [{ "uri": "a".repeat(100_000) }] });
        assert!(read(members.into()).is_err());
    }
}
