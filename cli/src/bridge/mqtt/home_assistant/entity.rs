//! The stock services, and the entities that stand for them.

use crate::bridge::mqtt::topic::Topics;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Entity {
    Relay,
    Light,
    Sensor,
}

impl Entity {
    pub(super) const ALL: [Self; 3] = [Self::Relay, Self::Light, Self::Sensor];

    /// In topics and ids.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Relay => "relay",
            Self::Light => "light",
            Self::Sensor => "sensor",
        }
    }

    /// The route that reads its state.
    pub(super) fn route(self) -> &'static str {
        match self {
            Self::Relay => "/api/relay/status",
            Self::Light => "/api/neopattern/status",
            Self::Sensor => "/api/sensor/status",
        }
    }

    /// The event that reports a change, in the same shape as the route.
    pub(super) fn event(self) -> &'static str {
        match self {
            Self::Relay => "relay/state",
            Self::Light => "neopattern/state",
            Self::Sensor => "sensor/reading",
        }
    }

    pub(super) fn is_on(self, paths: &[String], is_classic: bool) -> bool {
        paths.iter().any(|path| match is_classic {
            false => path == self.route(),
            // The only classic service with documented events.
            true => self == Self::Light && path.starts_with("/api/neopattern"),
        })
    }

    pub(super) fn state_topic(self, topics: &Topics, node: &str) -> String {
        topics.node(node, &format!("state/{}", self.name()))
    }

    pub(super) fn config_topic(self, discovery: &Topics, device_id: &str) -> String {
        let platform = if self == Self::Relay { "switch" } else { self.name() };
        format!("{}/{platform}/{device_id}__{}/config", discovery.prefix(), self.name())
    }
}

pub(crate) fn state_topics(topics: &Topics, node: &str) -> [String; 3] {
    Entity::ALL.map(|entity| entity.state_topic(topics, node))
}

pub(crate) fn config_topics(discovery: &Topics, device_id: &str) -> [String; 3] {
    Entity::ALL.map(|entity| entity.config_topic(discovery, device_id))
}
