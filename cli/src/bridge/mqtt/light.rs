//! A light on MQTT, in Home Assistant's JSON schema.

use serde::{Deserialize, Serialize};
use serde_json::json;
use spore_protocol::api::Entity;

#[derive(Deserialize)]
pub(super) struct Command {
    pub state: Switch,
    pub brightness: Option<u8>,
    pub color: Option<Colour>,
    pub effect: Option<String>,
}

#[derive(PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Colour {
    pub r: u8,
    pub g: u8,
    pub b: u8,
}

impl Colour {
    pub(super) fn parse(hex: &str) -> Option<Self> {
        let [_, r, g, b] = u32::from_str_radix(hex.strip_prefix('#')?, 16).ok()?.to_be_bytes();
        Some(Self { r, g, b })
    }

    pub(super) fn hex(self) -> String {
        format!("#{:02X}{:02X}{:02X}", self.r, self.g, self.b)
    }
}

impl Command {
    /// As a light entity takes it.
    pub(super) fn to_value(&self) -> String {
        let mut value = json!({ "on": self.state == Switch::On });
        self.brightness.inspect(|brightness| value["brightness"] = json!(brightness));
        self.color.inspect(|colour| value["color"] = json!(colour.hex()));
        self.effect.iter().for_each(|effect| value["effect"] = json!(effect));
        value.to_string()
    }
}

pub(super) fn colour_mode(light: &Entity) -> &'static str {
    match (light.has_color, light.has_brightness) {
        (true, _) => "rgb",
        (false, true) => "brightness",
        (false, false) => "onoff",
    }
}

pub(super) fn state(light: &Entity) -> Option<String> {
    let value = &light.value;
    let switch = if value["on"].as_bool()? { Switch::On } else { Switch::Off };
    let mut state = json!({ "state": switch, "color_mode": colour_mode(light) });
    value["brightness"].as_u64().inspect(|brightness| state["brightness"] = json!(brightness));
    value["color"].as_str().and_then(Colour::parse).inspect(|it| state["color"] = json!(it));
    value["effect"].as_str().inspect(|effect| state["effect"] = json!(effect));
    Some(state.to_string())
}
