//! One node's entities as topics: their list, states and commands.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spore_client::entities::{Entities, Entity};
use spore_client::{Event, Node};
use spore_protocol::api::EntityKind;
use spore_protocol::entity::Fixed;

use super::common::Common;
use super::home_assistant::Device;
use super::ledger::Holder;
use super::light;
use super::topic::{OFFLINE, ONLINE, Topics};

/// Keeps a topic within what MQTT can carry, whoever wrote a list.
const MAX_NAME: usize = 1024;
/// Marks a stock service's entity in a list.
const STOCK: &str = "stock";

/// The payload of a node's `entities` topic. It tells a later run which topics to clear.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct List {
    /// As the node describes them, without their values.
    entities: Vec<Value>,
    /// The node's id in Home Assistant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub device: Option<String>,
}

impl List {
    pub(super) fn read(payload: &[u8]) -> Self {
        serde_json::from_slice(payload).unwrap_or_default()
    }

    fn of(entities: &Entities, device: Option<&str>) -> Self {
        let describe = |entity: &Entity| {
            let Value::Object(mut fields) = json!(entity) else { return None };
            fields.retain(|name, _| !["value", STOCK].contains(&name.as_str()));
            fields.extend(entity.stock.map(|_| (STOCK.to_owned(), json!(true))));
            Some(Value::Object(fields))
        };
        let entities = entities.iter().filter_map(describe).collect();
        Self { entities, device: device.map(str::to_owned) }
    }

    /// The names and kinds of those that are announced to Home Assistant under their own names.
    pub(super) fn announced(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entities.iter().filter(|it| it[STOCK] != true).filter_map(name_and_kind)
    }

    /// The retained ones, the list's own included.
    pub(super) fn topics(&self, topics: &Topics, node: &str) -> BTreeSet<String> {
        let with_state =
            self.entities.iter().filter_map(name_and_kind).filter(|(_, kind)| *kind != "button");
        let each = with_state.map(|(name, _)| topics.entity(node, name));
        let list = (!self.entities.is_empty()).then(|| topics.entities(node));
        each.flat_map(|it| [it.state, it.status]).chain(list).collect()
    }
}

fn name_and_kind(entity: &Value) -> Option<(&str, &str)> {
    entity["name"].as_str().filter(|name| name.len() <= MAX_NAME).zip(entity["kind"].as_str())
}

pub(super) struct NodeEntities {
    common: Arc<Common>,
    /// The node's name in the topics.
    node: String,
    entities: Entities,
}

impl NodeEntities {
    pub(super) fn new(common: Arc<Common>, node: &str) -> Self {
        Self { common, node: node.to_owned(), entities: Entities::default() }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.entities.find(name).is_some()
    }

    /// Publishes these entities, and withdraws the others.
    pub(super) fn replace(&mut self, entities: Entities, device: Option<&Device>) {
        let Common { topics, outbox, ledger, .. } = &*self.common;
        let list = List::of(&entities, device.map(Device::id));
        ledger.set(outbox, Holder::Node(self.node.clone()), list.topics(topics, &self.node));
        if !entities.is_empty() {
            outbox.retain(topics.entities(&self.node), json!(list).to_string());
        }
        device.into_iter().for_each(|device| device.announce_entities(&entities));
        entities.iter().for_each(|entity| publish(&self.common, &self.node, entity));
        self.entities = entities;
    }

    pub(super) fn observe(&mut self, event: &Event) {
        if let Some(entity) = self.entities.observe(event) {
            publish(&self.common, &self.node, entity);
        }
    }

    pub(super) async fn set(&mut self, node: &Node, name: &str, value: &str) -> Result<(), String> {
        let entity = self.entities.find(name).ok_or_else(|| self.entities.lack_of(name))?;
        let value = translate(entity, value).unwrap_or_else(|| value.to_owned());
        let after = node.command_entity(entity, &value).await.map_err(|it| it.to_string())?;
        // Otherwise an event follows, in its order among the others.
        if !after.is_listed_by_node() {
            publish(&self.common, &self.node, &after);
            self.entities.update(after);
        }
        Ok(())
    }
}

/// What Home Assistant sends, as the entity takes it. `None` if it needs no change.
fn translate(entity: &Entity, value: &str) -> Option<String> {
    match entity.kind {
        EntityKind::Light => {
            serde_json::from_str::<light::Command>(value).ok().map(|it| it.to_value())
        }
        // A number that was converted, as from °F, lies between two steps.
        EntityKind::Number => {
            let [min, max, step] =
                [&entity.min, &entity.max, &entity.step].map(|it| it.as_ref()?.as_f64());
            let (min, max, step, wanted) = (min?, max?, step?, value.parse::<f64>().ok()?);
            let nearest = nearest_step(wanted, min, max, step);
            let decimals = usize::from(entity.decimals?.min(Fixed::PLACES));
            (min..=max).contains(&wanted).then(|| format!("{nearest:.decimals$}"))
        }
        _ => None,
    }
}

/// `max` need not be on a step, and then the last one lies below it.
fn nearest_step(wanted: f64, min: f64, max: f64, step: f64) -> f64 {
    let nearest = min + ((wanted - min) / step).round() * step;
    // Half of a node's last decimal allows for a float's error.
    if nearest > max + 5e-7 { nearest - step } else { nearest }
}

/// The state goes first, so that an entity never comes back with its old value.
fn publish(common: &Common, node: &str, entity: &Entity) {
    if !entity.reports_value() {
        return;
    }
    let state = match &entity.value {
        Value::Null => None,
        Value::Bool(on) => Some(if *on { "on" } else { "off" }.to_owned()),
        Value::String(text) => Some(text.clone()),
        _ if entity.kind == EntityKind::Light => light::state(entity),
        value => Some(value.to_string()),
    };
    let topics = common.topics.entity(node, &entity.name);
    let status = if state.is_some() { ONLINE } else { OFFLINE };
    state.into_iter().for_each(|state| common.outbox.retain(topics.state.clone(), state));
    common.outbox.retain(topics.status, status.to_owned());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_rounded_to_a_step_within_its_range() {
        assert_eq!(nearest_step(255.0, 0.0, 255.0, 10.0), 250.0);
        assert_eq!(format!("{:.1}", nearest_step(0.3, 0.0, 0.3, 0.1)), "0.3");
    }
}
