//! What a value asks for, so that it can be compared with what the entity holds afterwards.

use serde_json::{Map, Value};
use spore_protocol::api::EntityKind;
use spore_protocol::entity::{OFF, ON, TOGGLE};

use super::model::Entity;

/// In the order in which a bare value is tried.
const PARTS: [&str; 4] = ["brightness", "on", "color", "effect"];

pub(super) enum Wish {
    Switch(bool),
    Light(LightWish),
    Number(f64),
    Text(String),
    /// Only the node knows what the value means.
    Unknown,
}

/// The parts of a light that are to change.
#[derive(Default)]
pub(super) struct LightWish {
    pub on: Option<bool>,
    pub brightness: Option<u8>,
    pub color: Option<String>,
    pub effect: Option<String>,
}

impl Wish {
    /// `entity` is as it was before the command.
    pub(super) fn read(entity: &Entity, value: &str) -> Self {
        let wish = match entity.kind {
            EntityKind::Switch => switch(value, was_on(entity, &entity.value)).map(Self::Switch),
            EntityKind::Light => LightWish::read(entity, value).map(Self::Light),
            EntityKind::Number => value.parse().ok().map(Self::Number),
            EntityKind::Select | EntityKind::Text => Some(Self::Text(value.to_owned())),
            _ => None,
        };
        wish.unwrap_or(Self::Unknown)
    }

    pub(super) fn is_met_by(&self, held: &Value) -> bool {
        match self {
            Self::Switch(on) => held == on,
            Self::Light(light) => light.is_met_by(held),
            // A node keeps six decimals.
            Self::Number(wanted) => held.as_f64().is_some_and(|held| (held - wanted).abs() < 1e-6),
            Self::Text(text) => held == text,
            Self::Unknown => !held.is_null(),
        }
    }
}

impl LightWish {
    /// `None` unless the light can take it. It reads a value as a node does.
    pub(super) fn read(light: &Entity, value: &str) -> Option<Self> {
        let mut wish = Self::default();
        match serde_json::from_str::<Map<String, Value>>(value) {
            Ok(parts) => parts.iter().try_for_each(|(part, value)| match value {
                Value::String(text) => wish.take(light, part, text),
                value => wish.take(light, part, &value.to_string()),
            }),
            Err(_) => PARTS.iter().find_map(|part| wish.take(light, part, value)),
        }?;
        wish.on.is_some().then_some(wish)
    }

    /// Each part switches the light on, unless one switches it off.
    fn take(&mut self, light: &Entity, part: &str, text: &str) -> Option<()> {
        let is_colour =
            || text.strip_prefix('#').is_some_and(|it| it.len() == 6 && hex::decode(it).is_ok());
        let mut on = true;
        match part {
            "brightness" if light.has_brightness => match text.parse().ok()? {
                0 => on = false,
                brightness => self.brightness = Some(brightness),
            },
            "on" => on = switch(text, was_on(light, &light.value["on"]))?,
            "color" if light.has_color && is_colour() => self.color = Some(text.to_owned()),
            "effect" if light.effects.iter().any(|it| it == text) => {
                self.effect = Some(text.to_owned());
            }
            _ => return None,
        }
        self.on = Some(on && self.on != Some(false));
        Some(())
    }

    fn is_met_by(&self, held: &Value) -> bool {
        // Older firmware keeps no effect while it is off.
        let effect = self.effect.as_ref().filter(|_| self.on == Some(true));
        held["on"].as_bool() == self.on
            && self.brightness.is_none_or(|brightness| held["brightness"] == brightness)
            && self.color.as_ref().is_none_or(|color| is_word(&held["color"], color))
            && effect.is_none_or(|effect| is_word(&held["effect"], effect))
    }
}

/// For `toggle`, which takes an unavailable entity to be off.
fn was_on(entity: &Entity, on: &Value) -> Option<bool> {
    entity.reports_value().then(|| on == true)
}

pub(super) fn switch(value: &str, before: Option<bool>) -> Option<bool> {
    match value.trim().to_ascii_lowercase().as_str() {
        ON | "true" | "1" => Some(true),
        OFF | "false" | "0" => Some(false),
        TOGGLE => before.map(|on| !on),
        _ => None,
    }
}

fn is_word(held: &Value, word: &str) -> bool {
    held.as_str().is_some_and(|held| held.eq_ignore_ascii_case(word))
}
