//! What a node's services offer, by name.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Number, Value};

use super::lenient::{self, keywords};

/// Every entity of a node.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Entities {
    pub entities: Vec<Entity>,
}

keywords! {
    /// What an entity is, which decides its value and its commands.
    EntityKind {
        Sensor = "sensor",
        BinarySensor = "binary_sensor",
        Switch = "switch",
        Light = "light",
        Number = "number",
        Select = "select",
        Button = "button",
        Text = "text"
    }
}

/// One thing that a service shows or lets others control.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Entity {
    /// Lower-case letters, digits and `_`. No two on a node are the same.
    pub name: String,
    pub kind: EntityKind,
    /// The service that offers it.
    pub service: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// A device class of Home Assistant's, such as `temperature` or `motion`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// The decimal places of a number, or of a sensor that declares them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimals: Option<u8>,
    /// A sensor that counts up, and may start again from zero.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub total: bool,
    /// Of a number, like `max` and `step`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<Number>,
    /// Of a select.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<String>,
    /// A light whose value has `brightness`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_brightness: bool,
    /// A light whose value has `color`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_color: bool,
    /// Of a light whose value has `effect`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<String>,
    /// Of a text, in bytes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Option<u32>,
    /// `null` while it is unavailable, and for a button. A boolean for a binary sensor or a switch,
    /// a number for a sensor or a number, and a string for a select or a text. For a light, an
    /// object with `on`, and those that it has of `brightness` (0 to 255), `color` (`#RRGGBB`) and
    /// `effect`.
    pub value: Value,
}

/// An entity took a command.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct EntityOutcome {
    #[serde(default, deserialize_with = "lenient::or_default")]
    pub success: bool,
    /// With the value that its service had published by the end of the command.
    pub entity: Entity,
}

/// The payload of the event `entity/state`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct EntityState {
    pub name: String,
    pub kind: EntityKind,
    /// As in the list of entities.
    pub value: Value,
}
