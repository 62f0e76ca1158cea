//! Home Assistant's MQTT discovery: <https://www.home-assistant.io/integrations/mqtt/>.
//!
//! Announcements and states are retained, so they outlast a restart of Home Assistant.

mod light;

use std::fmt::Write;

use serde_json::{Value, json};
use spore_protocol::api::NodeStatus;

use self::light::Light;
use super::{Bridge, Topics};
use spore_client::{Event, Node, NodeError};

/// A stock service, and the entity that stands for it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Entity {
    Relay,
    Light,
    Sensor,
}

impl Entity {
    const ALL: [Self; 3] = [Self::Relay, Self::Light, Self::Sensor];

    /// Ours in topics and ids, and Home Assistant's.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Relay => ("relay", "switch"),
            Self::Light => ("light", "light"),
            Self::Sensor => ("sensor", "sensor"),
        }
    }

    /// The route that reads its state, and the event that reports a change in the same shape.
    fn sources(self) -> (&'static str, &'static str) {
        match self {
            Self::Relay => ("/api/relay/status", "relay/state"),
            Self::Light => ("/api/neopattern/status", "neopattern/state"),
            Self::Sensor => ("/api/sensor/status", "sensor/reading"),
        }
    }

    fn is_on(self, status: &NodeStatus) -> bool {
        status.api.iter().any(|route| match status.firmware {
            Some(_) => route.uri == self.sources().0,
            // The only classic service with documented events.
            None => self == Self::Light && route.uri.starts_with("/api/neopattern"),
        })
    }

    fn state_topic(self, bridge: &Bridge, node: &str) -> String {
        bridge.topics.node(node, &format!("state/{}", self.names().0))
    }
}

pub(crate) struct HomeAssistant {
    discovery: Topics,
}

impl HomeAssistant {
    pub(crate) fn new(discovery: Topics) -> Self {
        Self { discovery }
    }

    /// Publishes the entities that a node has and their states, and withdraws the others.
    pub(super) async fn announce(
        &self,
        bridge: &Bridge,
        name: &str,
        node: &Node,
        status: &NodeStatus,
        device: &mut Device,
    ) -> Result<(), NodeError> {
        device.entities = Entity::ALL.into_iter().filter(|entity| entity.is_on(status)).collect();
        device.light.classic = status.firmware.is_none();
        for entity in Entity::ALL {
            if !device.entities.contains(&entity) {
                self.withdraw_entity(bridge, name, entity);
                continue;
            }
            let state = match status.firmware {
                Some(_) => node.get(entity.sources().0).await?.value,
                None => Value::Null,
            };
            let mut config = common_config(bridge, name, node, status, entity);
            extend(&mut config, own_config(bridge, name, entity, &state, &device.light));
            bridge.outbox.retain(self.config_topic(bridge, name, entity), config.to_string());
            device.publish(bridge, name, entity, &state);
        }
        Ok(())
    }

    pub(super) fn withdraw(&self, bridge: &Bridge, name: &str) {
        Entity::ALL.into_iter().for_each(|entity| self.withdraw_entity(bridge, name, entity));
    }

    fn withdraw_entity(&self, bridge: &Bridge, name: &str, entity: Entity) {
        bridge.outbox.clear(self.config_topic(bridge, name, entity));
        bridge.outbox.clear(entity.state_topic(bridge, name));
    }

    fn config_topic(&self, bridge: &Bridge, name: &str, entity: Entity) -> String {
        let (ours, platform) = entity.names();
        format!("{}/{platform}/{}__{ours}/config", self.discovery.prefix(), device_id(bridge, name))
    }
}

/// What the bridge remembers of a node's entities. Empty without `--home-assistant`.
#[derive(Default)]
pub(super) struct Device {
    entities: Vec<Entity>,
    light: Light,
}

impl Device {
    pub(super) fn observe(&mut self, bridge: &Bridge, name: &str, event: &Event) {
        if let Some(&entity) = self.entities.iter().find(|entity| entity.sources().1 == event.name)
            && let Ok(state) = serde_json::from_str(&event.payload)
        {
            self.publish(bridge, name, entity, &state);
        }
    }

    /// The event that does what Home Assistant asks of the light.
    pub(super) fn light_event(&mut self, command: &str) -> Result<Event, String> {
        if !self.entities.contains(&Entity::Light) {
            return Err("no light of this node was announced".to_owned());
        }
        self.light.event_for(command)
    }

    fn publish(&mut self, bridge: &Bridge, name: &str, entity: Entity, state: &Value) {
        let payload = match entity {
            Entity::Relay => state["state"].as_str().map(str::to_owned),
            Entity::Light => self.light.state_from(state),
            Entity::Sensor => state["value"].as_number().map(ToString::to_string),
        };
        if let Some(payload) = payload {
            bridge.outbox.retain(entity.state_topic(bridge, name), payload);
        }
    }
}

fn common_config(
    bridge: &Bridge,
    name: &str,
    node: &Node,
    status: &NodeStatus,
    entity: Entity,
) -> Value {
    let id = device_id(bridge, name);
    let mut device = json!({
        "identifiers": [id],
        "name": name,
        "configuration_url": format!("http://{}/", node.label()),
    });
    if let Some(firmware) = &status.firmware {
        let version = format!("{} {}", firmware.app, firmware.version);
        extend(&mut device, json!({ "model": firmware.board, "sw_version": version }));
    }
    if let Some(room) = status.labels.get("room") {
        device["suggested_area"] = json!(room);
    }
    json!({
        "unique_id": format!("{id}__{}", entity.names().0),
        "device": device,
        "origin": { "name": "SPORE", "sw_version": env!("CARGO_PKG_VERSION") },
        "availability_mode": "all",
        "availability": [
            { "topic": bridge.topics.bridge_state() },
            {
                "topic": bridge.topics.status(name),
                "value_template": "{{ 'online' if value_json is defined and value_json.status == 'active' else 'offline' }}",
            },
        ],
    })
}

fn own_config(bridge: &Bridge, name: &str, entity: Entity, state: &Value, light: &Light) -> Value {
    let state_topic = entity.state_topic(bridge, name);
    match entity {
        Entity::Relay => json!({
            "name": "Relay",
            "state_topic": state_topic,
            "command_topic": bridge.topics.node(name, "send/api/relay"),
            "payload_on": "on",
            "payload_off": "off",
        }),
        Entity::Light => light.config(bridge.topics.node(name, "set/light"), state_topic),
        Entity::Sensor => {
            let mut config = json!({ "state_topic": state_topic, "state_class": "measurement" });
            let text = |field: &str| state[field].as_str().unwrap_or_default();
            // Home Assistant refuses a class with a unit that it does not expect. Given a class,
            // it names the entity in the user's language.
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
    }
}

fn extend(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}

/// Distinct for each cluster and node, from the only characters that a discovery topic may have.
fn device_id(bridge: &Bridge, name: &str) -> String {
    let encode = |text: &str| {
        text.bytes().fold(String::new(), |mut id, byte| {
            match byte {
                b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' => id.push(byte.into()),
                _ => _ = write!(id, "_{byte:02X}"),
            }
            id
        })
    };
    format!("{}__{}", encode(bridge.topics.prefix()), encode(name))
}
