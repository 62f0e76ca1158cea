//! Topic names. Whatever a node is called, it stays inside its own topics.

use std::fmt::Write;
use std::str::FromStr;

/// Stands for every node in a command's topic.
const ALL: &str = "all";
const BRIDGE: &str = "bridge";

/// The payloads of the bridge's state, and of an entity's status.
pub(super) const ONLINE: &str = "online";
pub(super) const OFFLINE: &str = "offline";

/// The topics under one prefix.
#[derive(Clone, Debug)]
pub(crate) struct Topics {
    prefix: String,
}

pub(super) struct EntityTopics {
    pub state: String,
    /// `online` or `offline`.
    pub status: String,
    pub set: String,
}

/// What a message from the broker is about.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Subject {
    BridgeState,
    /// A bridge says which nodes it serves.
    Announcement,
    Status {
        node: String,
    },
    /// `node` is `None` for every node.
    Send {
        node: Option<String>,
        event: String,
    },
    SetLight {
        node: String,
    },
    /// The list of a node's entities.
    Entities {
        node: String,
    },
    /// `node` is `None` for every node that has the entity.
    SetEntity {
        node: Option<String>,
        entity: String,
    },
}

impl FromStr for Topics {
    type Err = &'static str;

    fn from_str(prefix: &str) -> Result<Self, Self::Err> {
        let prefix = prefix.trim_end_matches('/');
        if prefix.is_empty() || prefix.len() > 128 {
            return Err("a prefix has 1 to 128 bytes");
        }
        if prefix.starts_with('$') || prefix.contains(is_forbidden) {
            return Err("a prefix cannot start with $, or hold +, # or a control character");
        }
        Ok(Self { prefix: prefix.to_owned() })
    }
}

impl Topics {
    pub(super) fn prefix(&self) -> &str {
        &self.prefix
    }

    pub(super) fn bridge_state(&self) -> String {
        format!("{}/{BRIDGE}/state", self.prefix)
    }

    pub(super) fn announcement(&self) -> String {
        format!("{}/{BRIDGE}/nodes", self.prefix)
    }

    /// `rest` is ours, and is not escaped.
    pub(super) fn node(&self, node: &str, rest: &str) -> String {
        let level = match node {
            ALL | BRIDGE => format!("%{:02X}{}", node.as_bytes()[0], &node[1..]),
            _ => escape(node, |c| c == '/' || is_forbidden(c)),
        };
        format!("{}/{level}/{rest}", self.prefix)
    }

    pub(super) fn status(&self, node: &str) -> String {
        self.node(node, "status")
    }

    pub(super) fn event(&self, node: &str, event: &str) -> String {
        self.node(node, &format!("event/{}", escape(event, is_forbidden)))
    }

    pub(super) fn entities(&self, node: &str) -> String {
        self.node(node, "entities")
    }

    pub(super) fn entity(&self, node: &str, entity: &str) -> EntityTopics {
        let level = escape(entity, |c| c == '/' || is_forbidden(c));
        let [state, status, set] =
            ["state", "status", "set"].map(|it| self.node(node, &format!("entity/{level}/{it}")));
        EntityTopics { state, status, set }
    }

    /// The filters that match every [`Subject`].
    pub(super) fn filters(&self) -> [String; 7] {
        let any_node = |rest| format!("{}/+/{rest}", self.prefix);
        [
            any_node("send/#"),
            any_node("set/light"),
            any_node("entity/+/set"),
            any_node("status"),
            any_node("entities"),
            self.bridge_state(),
            self.announcement(),
        ]
    }

    pub(super) fn subject(&self, topic: &str) -> Option<Subject> {
        let (level, rest) = topic.strip_prefix(&self.prefix)?.strip_prefix('/')?.split_once('/')?;
        let event = rest.strip_prefix("send/").filter(|name| !name.is_empty()).map(unescape);
        let entity = rest.strip_prefix("entity/").and_then(|rest| rest.strip_suffix("/set"));
        if let Some(entity) = entity.filter(|_| level != BRIDGE) {
            let node = (level != ALL).then(|| unescape(level));
            return Some(Subject::SetEntity { node, entity: unescape(entity) });
        }
        Some(match (level, rest, event) {
            (BRIDGE, "state", _) => Subject::BridgeState,
            (BRIDGE, "nodes", _) => Subject::Announcement,
            (ALL, _, Some(event)) => Subject::Send { node: None, event },
            (ALL | BRIDGE, ..) => return None,
            (_, _, Some(event)) => Subject::Send { node: Some(unescape(level)), event },
            (_, "status", _) => Subject::Status { node: unescape(level) },
            (_, "entities", _) => Subject::Entities { node: unescape(level) },
            (_, "set/light", _) => Subject::SetLight { node: unescape(level) },
            _ => return None,
        })
    }
}

/// Wildcards, and what makes a broker hang up: control characters and Unicode's noncharacters.
fn is_forbidden(c: char) -> bool {
    matches!(c, '+' | '#' | '\u{FDD0}'..='\u{FDEF}')
        || c.is_control()
        || c as u32 & 0xFFFE == 0xFFFE
}

/// Percent-encodes, as in a URL.
fn escape(text: &str, special: impl Fn(char) -> bool) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if c == '%' || special(c) {
            for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                let _ = write!(escaped, "%{byte:02X}");
            }
        } else {
            escaped.push(c);
        }
    }
    escaped
}

pub(super) fn unescape(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn topics() -> Topics {
        "home/attic/".parse().unwrap()
    }

    #[test]
    fn a_slash_separates_in_an_event_and_not_in_a_hostname() {
        assert_eq!(topics().event("a/b", "api/x+#%"), "home/attic/a%2Fb/event/api/x%2B%23%25");
    }

    #[test]
    fn a_node_cannot_take_the_names_of_the_bridge() {
        assert_eq!(topics().status("bridge"), "home/attic/%62ridge/status");
        let send =
            |node: Option<&str>| Subject::Send { node: node.map(Into::into), event: "x".into() };
        assert_eq!(topics().subject(&topics().node("all", "send/x")), Some(send(Some("all"))));
        assert_eq!(topics().subject("home/attic/all/send/x"), Some(send(None)));
    }

    #[test]
    fn bad_prefixes_are_refused() {
        for prefix in ["", "/", "a/+", "a#", "$SYS", "a\nb"] {
            assert!(prefix.parse::<Topics>().is_err(), "{prefix:?}");
        }
    }

    fn name() -> impl Strategy<Value = String> {
        let pieces = vec!["/", "+", "#", "%", "%2F", "all", "send", "\0", "é", "\u{FFFF}", "x"];
        prop::collection::vec(prop::sample::select(pieces), 1..5).prop_map(|pieces| pieces.concat())
    }

    proptest! {
        #[test]
        fn any_name_comes_back_and_no_event_reads_as_a_command(node in name(), event in name()) {
            let published = topics().event(&node, &event);
            prop_assert!(!published.contains(is_forbidden));
            prop_assert_eq!(topics().subject(&published), None);
            let command = topics().subject(&published.replacen("/event/", "/send/", 1));
            prop_assert_eq!(command, Some(Subject::Send { node: Some(node), event }));
        }

        #[test]
        fn an_entity_stays_in_its_own_topics(node in name(), entity in name()) {
            let EntityTopics { state, status, set } = topics().entity(&node, &entity);
            prop_assert!(!set.contains(is_forbidden));
            prop_assert_eq!(set.split('/').count(), 6);
            prop_assert_eq!([topics().subject(&state), topics().subject(&status)], [None, None]);
            let command = Subject::SetEntity { node: Some(node), entity };
            prop_assert_eq!(topics().subject(&set), Some(command));
        }
    }
}
