//! One node's entities: their announcements and states.

use std::sync::Arc;

use serde_json::{Value, json};
use spore_client::{Event, Node, NodeError};
use spore_protocol::api::NodeStatus;

use super::entity::Entity;
use super::light::Light;
use crate::bridge::mqtt::common::Common;
use crate::bridge::mqtt::topic::Topics;
use crate::version;

pub(crate) struct Device {
    common: Arc<Common>,
    discovery: Topics,
    id: String,
    /// The node's name in the topics, which may have changed since the id was made.
    name: String,
    entities: Vec<Entity>,
    light: Light,
}

impl Device {
    pub(crate) fn new(common: Arc<Common>, discovery: Topics, id: &str, name: &str) -> Self {
        let (id, name) = (id.to_owned(), name.to_owned());
        Self { common, discovery, id, name, entities: Vec::new(), light: Light::default() }
    }

    pub(crate) fn id(&self) -> &str {
        &self.id
    }

    /// Publishes the entities that the node has and their states, and withdraws the others.
    pub(crate) async fn announce(
        &mut self,
        node: &Node,
        status: &NodeStatus,
    ) -> Result<(), NodeError> {
        let (paths, is_classic) = (node.paths(status).await?, status.firmware.is_none());
        self.entities = Entity::ALL.into_iter().filter(|it| it.is_on(&paths, is_classic)).collect();
        self.light.classic = is_classic;
        for entity in Entity::ALL {
            let topic = entity.config_topic(&self.discovery, &self.id);
            if !self.entities.contains(&entity) {
                self.common.outbox.clear(topic);
                self.common.outbox.clear(self.state_topic(entity));
                continue;
            }
            let state = match status.firmware {
                Some(_) => node.get(entity.route()).await?.value,
                None => Value::Null,
            };
            let mut config = self.common_config(node, status, entity);
            extend(&mut config, self.own_config(entity, &state));
            self.common.outbox.retain(topic, config.to_string());
            self.publish(entity, &state);
        }
        Ok(())
    }

    pub(crate) fn observe(&mut self, event: &Event) {
        if let Some(&entity) = self.entities.iter().find(|entity| entity.event() == event.name)
            && let Ok(state) = serde_json::from_str(&event.payload)
        {
            self.publish(entity, &state);
        }
    }

    /// `None` unless the node has one.
    pub(crate) fn light(&mut self) -> Option<&mut Light> {
        self.entities.contains(&Entity::Light).then_some(&mut self.light)
    }

    fn publish(&mut self, entity: Entity, state: &Value) {
        let payload = match entity {
            Entity::Relay => state["state"].as_str().map(str::to_owned),
            Entity::Light => self.light.state_from(state),
            Entity::Sensor => state["value"].as_number().map(ToString::to_string),
        };
        if let Some(payload) = payload {
            self.common.outbox.retain(self.state_topic(entity), payload);
        }
    }

    fn state_topic(&self, entity: Entity) -> String {
        entity.state_topic(&self.common.topics, &self.name)
    }

    fn common_config(&self, node: &Node, status: &NodeStatus, entity: Entity) -> Value {
        let topics = &self.common.topics;
        let mut device = json!({
            "identifiers": [self.id],
            "name": self.name,
            "configuration_url": format!("http://{}/", node.label()),
        });
        if let Some(firmware) = &status.firmware {
            let version = format!("{} {}", firmware.app, firmware.version);
            extend(&mut device, json!({ "model": firmware.board, "sw_version": version }));
        } else if version::of(None, &status.labels).is_some() {
            device["sw_version"] = json!(version::in_words(None, &status.labels));
        }
        if let Some(room) = status.labels.get("room") {
            device["suggested_area"] = json!(room);
        }
        json!({
            "unique_id": format!("{}__{}", self.id, entity.name()),
            "device": device,
            "origin": { "name": "SPORE", "sw_version": env!("CARGO_PKG_VERSION") },
            "availability_mode": "all",
            "availability": [
                { "topic": topics.bridge_state() },
                {
                    "topic": topics.status(&self.name),
                    "value_template": "{{ 'online' if value_json is defined and value_json.status == 'active' else 'offline' }}",
                },
            ],
        })
    }

    fn own_config(&self, entity: Entity, state: &Value) -> Value {
        let state_topic = self.state_topic(entity);
        let command_topic = |rest| self.common.topics.node(&self.name, rest);
        match entity {
            Entity::Relay => json!({
                "name": "Relay",
                "state_topic": state_topic,
                "command_topic": command_topic("send/api/relay"),
                "payload_on": "on",
                "payload_off": "off",
            }),
            Entity::Light => self.light.config(command_topic("set/light"), state_topic),
            Entity::Sensor => sensor_config(state_topic, state),
        }
    }
}

fn sensor_config(state_topic: String, state: &Value) -> Value {
    let mut config = json!({ "state_topic": state_topic, "state_class": "measurement" });
    let text = |field: &str| state[field].as_str().unwrap_or_default();
    // Home Assistant refuses a class with a unit that it does not expect. Given a class, it names
    // the entity in the user's language.
    match (text("quantity"), text("unit")) {
        (class @ "temperature", "°C" | "°F" | "K")
        | (class @ "humidity", "%")
        | (class @ "pressure", "Pa" | "hPa" | "kPa")
        | (class @ "illuminance", "lx")
        | (class @ "voltage", "V" | "mV") => config["device_class"] = json!(class),
        (quantity, _) => config["name"] = json!(quantity),
    }
    if !text("unit").is_empty() {
        config["unit_of_measurement"] = json!(text("unit"));
    }
    config
}

fn extend(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}
