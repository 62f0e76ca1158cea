//! An entity, whichever routes it was read from.

use std::collections::BTreeSet;
use std::ops::Deref;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;
use spore_protocol::api::{self, EntityKind};

use crate::reply::Reply;

/// Far above what a node can have. Each costs a bridge topics and series.
const MOST_ENTITIES: usize = 256;
const LONGEST_NAME: usize = 128;

/// A service that had routes and events of its own before there were entities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stock {
    Relay,
    Strip,
    Sensor,
}

/// How an entity is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    /// Through the routes for entities.
    Own,
    /// Through its stock service's routes, on native firmware.
    Released,
    Classic,
}

/// Serializes as the node sent it, unknown fields included.
#[derive(Clone, Debug)]
pub struct Entity {
    reply: Reply<api::Entity>,
    pub(super) access: Access,
    /// The stock service that it stands for, if any.
    pub stock: Option<Stock>,
}

/// A node's entities, each with a name of its own. Serializes as `GET /api/entities` does.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Entities {
    entities: Vec<Entity>,
}

/// Serializes as the reply to `POST /api/entities` does.
#[derive(Clone, Debug, Serialize)]
pub struct Change {
    success: bool,
    pub entity: Entity,
}

impl Stock {
    pub const ALL: [Self; 3] = [Self::Relay, Self::Strip, Self::Sensor];

    /// The route that reads its state.
    pub fn route(self) -> &'static str {
        match self {
            Self::Relay => "/api/relay/status",
            Self::Strip => "/api/neopattern/status",
            Self::Sensor => "/api/sensor/status",
        }
    }

    /// The event that reports a change, in the same shape as the route.
    pub fn event(self) -> &'static str {
        match self {
            Self::Relay => "relay/state",
            Self::Strip => "neopattern/state",
            Self::Sensor => "sensor/reading",
        }
    }

    pub fn is_among(self, paths: &[String], is_classic: bool) -> bool {
        paths.iter().any(|path| match (self, is_classic) {
            (Self::Strip, true) => path.starts_with("/api/neopattern"),
            (Self::Sensor, true) => false,
            _ => path == self.route(),
        })
    }

    pub(super) fn service_and_kind(self) -> (&'static str, EntityKind) {
        match self {
            Self::Relay => ("relay", EntityKind::Switch),
            Self::Strip => ("neopattern", EntityKind::Light),
            Self::Sensor => ("sensor", EntityKind::Sensor),
        }
    }

    /// An app's own service may have the same name, and even the route, but more entities.
    pub(super) fn is(self, entity: &Entity, all: &[Entity], paths: &[String]) -> bool {
        self.service_and_kind() == (&entity.service, entity.kind)
            && self.is_among(paths, false)
            && all.iter().filter(|other| other.service == entity.service).count() == 1
    }
}

impl Entity {
    pub(super) fn read(raw: Value, access: Access) -> Option<Self> {
        let value = api::Entity::deserialize(&raw).ok()?;
        let has_name = (1..=LONGEST_NAME).contains(&value.name.len());
        has_name.then_some(Self { reply: Reply { value, raw }, access, stock: None })
    }

    pub(super) fn of_stock(self, stock: Option<Stock>) -> Self {
        Self { stock, ..self }
    }

    pub(super) fn hold(&mut self, value: Value) {
        if let Value::Object(fields) = &mut self.reply.raw {
            fields.insert("value".to_owned(), value.clone());
        }
        self.reply.value.value = value;
    }

    /// As on the wire, also for a kind that is newer than this program.
    pub fn kind_name(&self) -> &str {
        self.reply.raw["kind"].as_str().unwrap_or_default()
    }

    /// False for a button and for a classic node's strip, whose `null` does not mean "unavailable".
    pub fn reports_value(&self) -> bool {
        self.kind != EntityKind::Button
            && (self.access, self.stock) != (Access::Classic, Some(Stock::Strip))
    }

    /// Whether the node itself lists it, and so says when it is unavailable.
    pub fn is_listed_by_node(&self) -> bool {
        self.access == Access::Own
    }

    /// Such as `21.5 °C`, or `on, brightness 64`. It holds the node's text as it came.
    pub fn value_in_words(&self) -> String {
        let on_or_off = |on| if on { "on" } else { "off" }.to_owned();
        match &self.value {
            Value::Null if self.reports_value() => "unavailable".to_owned(),
            Value::Null => "not reported".to_owned(),
            Value::Bool(on) => on_or_off(*on),
            Value::Number(number) => {
                let number = match self.decimals.zip(number.as_f64()) {
                    Some((decimals, number)) => format!("{number:.0$}", decimals.min(9).into()),
                    None => number.to_string(),
                };
                [number].into_iter().chain(self.unit.clone()).collect::<Vec<_>>().join(" ")
            }
            Value::String(text) if self.kind == EntityKind::Text => format!("'{text}'"),
            Value::String(option) => option.clone(),
            light if self.kind == EntityKind::Light => {
                let parts = [
                    light["on"].as_bool().map(on_or_off),
                    light["brightness"].as_u64().map(|it| format!("brightness {it}")),
                    light["color"].as_str().map(str::to_owned),
                    light["effect"].as_str().map(str::to_owned),
                ];
                parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
            }
            other => other.to_string(),
        }
    }

    /// The values that it takes, in words. `None` if it can only be read.
    pub fn choices(&self) -> Option<String> {
        Some(match self.kind {
            EntityKind::Switch => "on, off, toggle".to_owned(),
            EntityKind::Button => "press".to_owned(),
            EntityKind::Select => self.options.join(", "),
            EntityKind::Text => match self.max_length {
                Some(length) => format!("text of up to {length} bytes"),
                None => "text".to_owned(),
            },
            EntityKind::Number => match (&self.min, &self.max, &self.step) {
                (Some(min), Some(max), Some(step)) => format!("{min} to {max}, in steps of {step}"),
                (Some(min), Some(max), None) => format!("{min} to {max}"),
                _ => "a number".to_owned(),
            },
            EntityKind::Light => {
                let parts = [
                    Some("on, off"),
                    self.reports_value().then_some("toggle"),
                    self.has_brightness.then_some("0 to 255"),
                    self.has_color.then_some("#RRGGBB"),
                ];
                let effects = self.effects.iter().map(String::as_str);
                parts.into_iter().flatten().chain(effects).collect::<Vec<_>>().join(", ")
            }
            _ => return None,
        })
    }
}

impl Deref for Entity {
    type Target = api::Entity;

    fn deref(&self) -> &api::Entity {
        &self.reply
    }
}

impl Serialize for Entity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.reply.serialize(serializer)
    }
}

impl Entities {
    /// Of two with one name, a command would reach only the first.
    pub(super) fn new(all: impl IntoIterator<Item = Entity>) -> Self {
        let mut names = BTreeSet::new();
        let distinct = all.into_iter().filter(|it| names.insert(it.name.clone()));
        Self { entities: distinct.take(MOST_ENTITIES).collect() }
    }

    pub fn find(&self, name: &str) -> Option<&Entity> {
        self.iter().find(|entity| entity.name == name)
    }

    /// What to tell a user who asked for a name that is not among these.
    pub fn lack_of(&self, name: &str) -> String {
        let names: Vec<_> = self.iter().map(|entity| entity.name.as_str()).collect();
        match names.is_empty() {
            true => format!("there is no entity '{name}'; this node has no entities"),
            false => format!("there is no entity '{name}'; its entities are {}", names.join(", ")),
        }
    }

    /// Puts in a newer reading of one of them.
    pub fn update(&mut self, newer: Entity) {
        if let Some(entity) = self.entities.iter_mut().find(|it| it.name == newer.name) {
            *entity = newer;
        }
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Entity> {
        self.entities.iter_mut()
    }
}

impl Deref for Entities {
    type Target = [Entity];

    fn deref(&self) -> &[Entity] {
        &self.entities
    }
}

impl Change {
    pub(super) fn new(entity: Entity) -> Self {
        Self { success: true, entity }
    }
}
