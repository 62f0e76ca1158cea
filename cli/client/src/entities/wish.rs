//! What a value asks for, so that it can be compared with what the entity holds afterwards.

use serde::Deserialize;
use serde_json::Value;
use spore_protocol::api::EntityKind;
use spore_protocol::entity::{OFF, ON, TOGGLE};

use super::model::Entity;

pub(super) enum Wish {
    Switch(bool),
    Light(LightWish),
    Number(f64),
    Text(String),
    /// Only the node knows what the value means.
    Unknown,
}

/// The parts of a light that are to change.
#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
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
            EntityKind::Switch => switch(value, entity.value.as_bool()).map(Self::Switch),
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
    /// `None` unless the light can take it.
    pub(super) fn read(light: &Entity, value: &str) -> Option<Self> {
        let (value, mut wish) = (value.trim(), Self::default());
        if let Some(brightness) = value.parse().ok().filter(|_| light.has_brightness) {
            wish.brightness = Some(brightness);
        } else if let Some(on) = switch(value, light.value["on"].as_bool()) {
            wish.on = Some(on);
        } else if value.starts_with('{') {
            wish = serde_json::from_str(value).ok()?;
        } else if value.starts_with('#') {
            wish.color = Some(value.to_owned());
        } else {
            wish.effect = Some(value.to_owned());
        }
        // Any other part switches the light on, but for a brightness of 0.
        if wish.brightness == Some(0) {
            (wish.on, wish.brightness) = (Some(false), None);
        }
        wish.on = wish.on.or(Some(true));
        let is_colour = |text: &String| {
            text.strip_prefix('#').is_some_and(|it| it.len() == 6 && hex::decode(it).is_ok())
        };
        let is_valid = wish.color.as_ref().is_none_or(is_colour)
            && wish.effect.as_ref().is_none_or(|effect| light.effects.contains(effect));
        is_valid.then_some(wish)
    }

    fn is_met_by(&self, held: &Value) -> bool {
        if self.on == Some(false) {
            return held["on"] == false;
        }
        held["on"] == true
            && self.brightness.is_none_or(|brightness| held["brightness"] == brightness)
            && self.color.as_ref().is_none_or(|color| is_word(&held["color"], color))
            && self.effect.as_ref().is_none_or(|effect| is_word(&held["effect"], effect))
    }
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
