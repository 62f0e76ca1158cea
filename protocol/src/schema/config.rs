//! The config document and a request to change it, from the table of settings.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Value, json};

use super::bounds;
use crate::config::{
    Kind, LABEL_NAME_LEN, LABEL_PREFIX, LABEL_VALUE, LABELS_CAPACITY, SSID_LEN, STORE_CAPACITY,
    settings,
};
use crate::form::MAX_FIELDS;

pub(super) struct Config;

impl JsonSchema for Config {
    fn schema_name() -> Cow<'static, str> {
        "Config".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let mut sections =
            sections(values(|kind| !matches!(kind, Kind::Password | Kind::Secret(_))));
        sections["labels"] = json!({"type": "object", "additionalProperties": {"type": "string"}});
        sections["_meta"] = json!({
            "type": "object",
            "properties": {"version": {"type": "string"}},
        });
        json_schema!({
            "description": "A node's settings, without its passwords. Each service may add a section.",
            "type": "object",
            "properties": sections,
            "additionalProperties": {"type": "object"},
        })
    }
}

/// A change by dotted keys, which is all that a form can hold.
pub(super) fn form_change() -> Value {
    by_dotted_keys(&json!([""]))
}

/// `empty` lists the values that restore a default.
fn by_dotted_keys(empty: &Value) -> Value {
    let description = format!(
        "Settings of the node or of its services; any other key is refused. An empty value \
         restores the default, but the SSID cannot be emptied. The active, inactive and dead \
         thresholds must stay in rising order. Labels take at most {LABELS_CAPACITY} bytes \
         together, and all stored settings {STORE_CAPACITY}."
    );
    json!({
        "type": "object",
        "description": description,
        "minProperties": 1,
        "maxProperties": MAX_FIELDS,
        "properties": changes(empty).collect::<Value>(),
        "patternProperties": {label_key(LABEL_PREFIX): or_default(bounds::of_setting(LABEL_VALUE), empty)},
    })
}

/// A change by dotted keys or by sections.
pub(super) fn json_change() -> Value {
    let empty = &json!(["", null]);
    let mut sections = sections(changes(empty));
    sections["labels"] = json!({
        "type": "object",
        "patternProperties": {label_key(""): or_default(bounds::of_setting(LABEL_VALUE), empty)},
        "additionalProperties": false,
    });
    sections["_meta"] = json!({"description": "Ignored."});
    let mut change = by_dotted_keys(empty);
    for (name, section) in sections.as_object().into_iter().flatten() {
        change["properties"][name] = section.clone();
    }
    change
}

/// The dotted key and the schema of each setting of a wanted kind.
fn values(is_wanted: fn(Kind) -> bool) -> impl Iterator<Item = (String, Value)> {
    settings::ALL.iter().filter(move |setting| is_wanted(setting.kind)).flat_map(|setting| {
        let in_hex = (setting.kind == Kind::Ssid).then(|| {
            let mut schema = bounds::hex(0, SSID_LEN);
            schema["description"] = "The SSID's bytes, where they are not UTF-8.".into();
            (format!("{}_hex", setting.key), schema)
        });
        [(setting.key.to_owned(), bounds::of_setting(setting.kind))].into_iter().chain(in_hex)
    })
}

fn changes(empty: &Value) -> impl Iterator<Item = (String, Value)> {
    values(|_| true).map(|(key, schema)| (key, or_default(schema, empty)))
}

fn or_default(schema: Value, empty: &Value) -> Value {
    json!({"anyOf": [schema, {"enum": empty}]})
}

fn sections(values: impl Iterator<Item = (String, Value)>) -> Value {
    let mut sections = json!({});
    for (key, schema) in values {
        if let Some((section, name)) = key.split_once('.') {
            sections[section]["type"] = "object".into();
            sections[section]["properties"][name] = schema;
        }
    }
    sections
}

fn label_key(prefix: &str) -> String {
    format!("^{}[A-Za-z0-9_-]{{1,{LABEL_NAME_LEN}}}$", prefix.replace('.', r"\."))
}
