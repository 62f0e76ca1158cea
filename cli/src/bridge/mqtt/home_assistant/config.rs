//! What Home Assistant is told of an app's entity. It drops one whose announcement has a field
//! that it dislikes, so such a field is left out or brought into range.
//!
//! No text from a node goes into a template, which Home Assistant would run.

use serde_json::{Value, json};
use spore_client::entities::Entity;
use spore_protocol::api::EntityKind;

use super::{classes, ids};
use crate::bridge::mqtt::light;
use crate::bridge::mqtt::topic::{EntityTopics, Topics};
use crate::output::safe;

/// The kinds have the names of Home Assistant's platforms.
const PLATFORMS: [&str; 8] =
    ["sensor", "binary_sensor", "switch", "light", "number", "select", "button", "text"];
const SMALLEST_STEP: f64 = 0.001;
const LONGEST_TEXT: u32 = 255;

/// No stock service's id, of this device or a namesake, has this form.
pub(super) fn unique_id(device_id: &str, name: &str) -> String {
    format!("{device_id}__entity__{}", ids::encode(name))
}

/// `None` for a kind that is newer than this program.
pub(crate) fn topic(discovery: &Topics, device_id: &str, name: &str, kind: &str) -> Option<String> {
    let id = unique_id(device_id, name);
    PLATFORMS.contains(&kind).then(|| format!("{}/{kind}/{id}/config", discovery.prefix()))
}

/// The fields that depend on the entity alone.
pub(super) fn of(entity: &Entity, topics: &EntityTopics) -> Value {
    let unit = entity.unit.as_deref().map(|it| classes::spelled(&safe(it.trim())));
    let unit = unit.filter(|unit| !unit.is_empty());
    let class = entity.class.as_deref();
    let class = class.filter(|it| classes::fits(entity.kind, it, unit.as_deref().unwrap_or("")));
    let class = class.filter(|class| !entity.total || classes::may_be_total(class));
    let mut config = match entity.kind {
        EntityKind::Sensor => json!({
            "unit_of_measurement": unit,
            "state_class": classes::state_class(class, entity.total),
            "suggested_display_precision": entity.decimals,
        }),
        EntityKind::BinarySensor | EntityKind::Switch => {
            json!({ "payload_on": "on", "payload_off": "off" })
        }
        EntityKind::Light => json!({
            "schema": "json",
            "supported_color_modes": [light::colour_mode(entity)],
            "brightness": entity.has_brightness,
            "effect": !entity.effects.is_empty(),
            "effect_list": Some(&entity.effects).filter(|it| !it.is_empty()),
            "flash": false,
            "transition": false,
        }),
        EntityKind::Number => {
            let [min, max, step] =
                [&entity.min, &entity.max, &entity.step].map(|it| it.as_ref()?.as_f64());
            json!({
                "unit_of_measurement": unit,
                "min": min,
                "max": max,
                "step": step.map(|step| step.max(SMALLEST_STEP)),
            })
        }
        EntityKind::Select => select(&entity.options),
        EntityKind::Button => json!({ "payload_press": "press" }),
        EntityKind::Text => json!({ "max": entity.max_length.map(|it| it.min(LONGEST_TEXT)) }),
        _ => json!({}),
    };
    config["name"] = json!(title(&entity.name));
    config["device_class"] = json!(class);
    config["state_topic"] = json!(entity.reports_value().then_some(&topics.state));
    config["command_topic"] = json!(entity.choices().map(|_| &topics.set));
    if let Value::Object(fields) = &mut config {
        fields.retain(|_, value| !value.is_null());
    }
    config
}

/// Home Assistant reads the state `none` as "unknown", so that option is shown in brackets.
fn select(options: &[String]) -> Value {
    let is_none = |option: &String| option.eq_ignore_ascii_case("none");
    if !options.iter().any(is_none) {
        return json!({ "options": options });
    }
    let shown = options.iter().map(|it| if is_none(it) { format!("({it})") } else { it.clone() });
    json!({
        "options": shown.collect::<Vec<_>>(),
        "value_template": "{{ '(' ~ value ~ ')' if value | lower == 'none' else value }}",
        "command_template": "{{ value[1:-1] if value | lower == '(none)' else value }}",
    })
}

/// `set_point` becomes `Set point`.
fn title(name: &str) -> String {
    let words = safe(name).replace('_', " ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
