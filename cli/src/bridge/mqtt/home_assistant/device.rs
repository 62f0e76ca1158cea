//! One node's announcements, and the states of its stock services.

use std::sync::Arc;

use serde_json::{Value, json};
use spore_client::entities::{Entities, Entity, Stock};
use spore_client::{Event, Node, NodeError};
use spore_protocol::api::NodeStatus;

use super::strip::Light;
use super::{config, stock};
use crate::bridge::mqtt::common::Common;
use crate::bridge::mqtt::ledger::Holder;
use crate::bridge::mqtt::topic::Topics;
use crate::version;

pub(crate) struct Device {
    common: Arc<Common>,
    discovery: Topics,
    id: String,
    /// The node's name in the topics, which may have changed since the id was made.
    name: String,
    /// The part of each announcement that is about the node.
    description: Value,
    stock: Vec<Stock>,
    light: Light,
}

impl Device {
    pub(crate) fn new(common: Arc<Common>, discovery: Topics, id: &str, name: &str) -> Self {
        Self {
            common,
            discovery,
            id: id.to_owned(),
            name: name.to_owned(),
            description: Value::Null,
            stock: Vec::new(),
            light: Light::default(),
        }
    }

    pub(crate) fn id(&self) -> &str {
        &self.id
    }

    /// Publishes the stock services that the node has and their states, and withdraws the others.
    pub(crate) async fn announce(
        &mut self,
        node: &Node,
        status: &NodeStatus,
        entities: &[Entity],
    ) -> Result<(), NodeError> {
        let (paths, is_classic) = (node.paths(status).await?, status.firmware.is_none());
        self.description = self.describe(node, status);
        self.stock = Stock::ALL.into_iter().filter(|it| it.is_among(&paths, is_classic)).collect();
        self.light.classic = is_classic;
        for service in Stock::ALL {
            let topic = stock::config_topic(service, &self.discovery, &self.id);
            if !self.stock.contains(&service) {
                self.common.outbox.clear(topic);
                self.common.outbox.clear(self.state_topic(service));
                continue;
            }
            let state = match status.firmware {
                Some(_) => node.get(service.route()).await?.value,
                None => Value::Null,
            };
            let entity = entities.iter().find(|it| it.stock == Some(service));
            // Of the three, only the sensor can fail.
            let failing = entity.filter(|it| service == Stock::Sensor && it.is_listed_by_node());
            let id = format!("{}__{}", self.id, stock::name(service));
            let mut config = self.common_config(&id, failing);
            extend(&mut config, self.stock_config(service, &state, is_classic));
            self.common.outbox.retain(topic, config.to_string());
            self.publish(service, &state);
        }
        Ok(())
    }

    /// Publishes the app's own entities, and withdraws those that it no longer has.
    pub(crate) fn announce_entities(&self, entities: &Entities) {
        let topics = entities.iter().filter_map(|entity| self.config_topic(entity)).collect();
        self.common.ledger.set(&self.common.outbox, Holder::Device(self.id.clone()), topics);
        entities.iter().for_each(|entity| self.announce_entity(entity));
    }

    fn announce_entity(&self, entity: &Entity) {
        let Some(topic) = self.config_topic(entity) else { return };
        let id = config::unique_id(&self.id, &entity.name);
        let mut config = self.common_config(&id, Some(entity).filter(|it| it.reports_value()));
        extend(
            &mut config,
            config::of(entity, &self.common.topics.entity(&self.name, &entity.name)),
        );
        self.common.outbox.retain(topic, config.to_string());
    }

    pub(crate) fn observe(&mut self, event: &Event) {
        if let Some(&service) = self.stock.iter().find(|service| service.event() == event.name)
            && let Ok(state) = serde_json::from_str(&event.payload)
        {
            self.publish(service, &state);
        }
    }

    /// `None` unless the node has the stock strip.
    pub(crate) fn light(&mut self) -> Option<&mut Light> {
        self.stock.contains(&Stock::Strip).then_some(&mut self.light)
    }

    /// `None` for a stock service's entity, which has its announcement already.
    fn config_topic(&self, entity: &Entity) -> Option<String> {
        let topic = config::topic(&self.discovery, &self.id, &entity.name, entity.kind_name());
        topic.filter(|_| entity.stock.is_none())
    }

    fn publish(&mut self, service: Stock, state: &Value) {
        let payload = match service {
            Stock::Relay => state["state"].as_str().map(str::to_owned),
            Stock::Strip => self.light.state_from(state),
            Stock::Sensor => state["value"].as_number().map(ToString::to_string),
        };
        if let Some(payload) = payload {
            self.common.outbox.retain(self.state_topic(service), payload);
        }
    }

    fn state_topic(&self, service: Stock) -> String {
        stock::state_topic(service, &self.common.topics, &self.name)
    }

    fn describe(&self, node: &Node, status: &NodeStatus) -> Value {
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
        device
    }

    /// With `entity`, it is also unavailable while that is.
    fn common_config(&self, unique_id: &str, entity: Option<&Entity>) -> Value {
        let topics = &self.common.topics;
        let mut availability = vec![
            json!({ "topic": topics.bridge_state() }),
            json!({
                "topic": topics.status(&self.name),
                "value_template": "{{ 'online' if value_json is defined and value_json.status == 'active' else 'offline' }}",
            }),
        ];
        let own = entity.map(|it| json!({ "topic": topics.entity(&self.name, &it.name).status }));
        availability.extend(own);
        json!({
            "unique_id": unique_id,
            "device": self.description,
            "origin": { "name": "SPORE", "sw_version": env!("CARGO_PKG_VERSION") },
            "availability_mode": "all",
            "availability": availability,
        })
    }

    fn stock_config(&self, service: Stock, state: &Value, is_classic: bool) -> Value {
        let state_topic = self.state_topic(service);
        let command_topic = |rest| self.common.topics.node(&self.name, rest);
        match service {
            Stock::Relay => {
                // A classic relay has no documented events, so it is driven as any entity is.
                let own = self.common.topics.entity(&self.name, stock::name(service));
                let (state_topic, command_topic) = match is_classic {
                    true => (own.state, own.set),
                    false => (state_topic, command_topic("send/api/relay")),
                };
                json!({
                    "name": "Relay",
                    "state_topic": state_topic,
                    "command_topic": command_topic,
                    "payload_on": "on",
                    "payload_off": "off",
                })
            }
            Stock::Strip => self.light.config(command_topic("set/light"), state_topic),
            Stock::Sensor => stock::sensor_config(state_topic, state),
        }
    }
}

fn extend(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}
