//! What a field or a setting may be, as JSON Schema.
//!
//! A node counts bytes where JSON Schema counts characters, so lengths are exact only for ASCII.

use serde_json::{Value, json};

use crate::api::field::{Field, Kind};
use crate::config::{self, HOSTNAME_LEN, PASSPHRASE_LEN, SSID_LEN, WIFI_KEY_DIGITS};
use crate::datagram::ADDRESS_LEN;

const NO_CONTROL_CHARACTERS: &str = r"^[^\x00-\x1F\x7F]*$";

pub(super) fn of_field(field: &Field) -> Value {
    let mut schema = match field.kind {
        Kind::Text => json!({"type": "string"}),
        Kind::Name { max } => {
            json!({"type": "string", "minLength": 1, "maxLength": max, "pattern": NO_CONTROL_CHARACTERS})
        }
        Kind::Payload { max } => json!({"type": "string", "maxLength": max}),
        Kind::Address => json!({
            "description": "A hostname, a MAC, a chip id, or a label as KEY=VALUE.",
            "type": "string",
            "maxLength": ADDRESS_LEN,
            "pattern": r"^([A-Za-z0-9_:-]{1,32}|[^=\x00-\x1F\x7F]+=[^\x00-\x1F\x7F]+)$",
        }),
        Kind::Hex { min, max } => hex(min, max),
        Kind::Number { min, max } => number(min, max),
        Kind::Flag => json!({"type": "boolean"}),
        Kind::Setting(setting) => of_setting(setting.kind),
    };
    if !field.values.is_empty() {
        schema["enum"] = field.values.into();
    }
    schema
}

pub(super) fn of_setting(kind: config::Kind) -> Value {
    use config::Kind::*;
    match kind {
        Number { min, max, .. } => number(min, max),
        Choice(words) => json!({"type": "string", "enum": words}),
        Flag => json!({"type": "boolean"}),
        Text(max) | Secret(max) | Checked { max_bytes: max, .. } => {
            json!({"type": "string", "maxLength": max, "pattern": NO_CONTROL_CHARACTERS})
        }
        Fixed { places: 0, min, max, .. } => {
            json!({"type": "integer", "minimum": min, "maximum": max})
        }
        Fixed { places, min, max, .. } => {
            let [min, max] = [min, max].map(|it| f64::from(it) / 10f64.powi(places.into()));
            json!({"type": "number", "minimum": min, "maximum": max})
        }
        Hostname => json!({
            "type": "string",
            "maxLength": HOSTNAME_LEN,
            "pattern": "^([A-Za-z0-9_]([A-Za-z0-9_-]*[A-Za-z0-9_])?)?$",
        }),
        Ssid => json!({"type": "string", "maxLength": SSID_LEN}),
        Password => json!({"type": "string", "anyOf": [
            {"const": ""},
            {
                "minLength": PASSPHRASE_LEN.start(),
                "maxLength": PASSPHRASE_LEN.end(),
                "pattern": r"^[^\x00]*$",
            },
            hex(WIFI_KEY_DIGITS / 2, WIFI_KEY_DIGITS / 2),
        ]}),
    }
}

/// `min` and `max` count bytes.
pub(super) fn hex(min: usize, max: usize) -> Value {
    let count = if min == max { max.to_string() } else { format!("{min},{max}") };
    json!({"type": "string", "pattern": format!("^([0-9A-Fa-f]{{2}}){{{count}}}$")})
}

fn number(min: u32, max: u32) -> Value {
    json!({"type": "integer", "minimum": min, "maximum": max})
}
