//! Translates between the stock LED strip and Home Assistant's JSON light schema.

use serde_json::{Value, json};
use spore_client::Event;

use crate::bridge::mqtt::light::{Colour, Command, Switch};

const SOLID: &str = "solid";
/// Each pattern, and whether it shows the chosen colour.
const EFFECTS: [(&str, bool); 7] = [
    (SOLID, true),
    ("wipe", true),
    ("chase", true),
    ("fade", true),
    ("rainbow", false),
    ("rainbow_cycle", false),
    ("fire", false),
];

#[derive(Default)]
pub(crate) struct Light {
    /// A classic strip reports nothing, and only its colour event is documented in full.
    pub(super) classic: bool,
    /// What "on" returns to.
    last_pattern: Option<String>,
    last_colour: Option<Colour>,
}

impl Light {
    pub(super) fn config(&self, command_topic: String, state_topic: String) -> Value {
        let mut config = json!({
            "name": "LED strip",
            "schema": "json",
            "command_topic": command_topic,
            "supported_color_modes": ["rgb"],
            "brightness": true,
            "flash": false,
            "transition": false,
        });
        if !self.classic {
            config["state_topic"] = json!(state_topic);
            config["effect"] = json!(true);
            config["effect_list"] = json!(EFFECTS.map(|(name, _)| name));
        }
        config
    }

    /// Home Assistant's form of the strip's status.
    pub(super) fn state_from(&mut self, status: &Value) -> Option<String> {
        let (pattern, colour) =
            (status["pattern"].as_str()?, Colour::parse(status["color"].as_str()?)?);
        let switch = if pattern == "off" { Switch::Off } else { Switch::On };
        if switch == Switch::On {
            self.last_pattern = Some(pattern.to_owned());
        }
        let state = json!({
            "state": switch,
            "brightness": status["brightness"].as_u64()?,
            "color_mode": "rgb",
            "color": colour,
            "effect": self.last_pattern.as_deref().unwrap_or(SOLID),
        });
        Some(state.to_string())
    }

    /// The event that does what Home Assistant asks.
    pub(crate) fn event_for(&mut self, command: &str) -> Result<Event, String> {
        let command: Command = serde_json::from_str(command)
            .map_err(|cause| format!("this is not a light command ({cause})"))?;
        let (name, mut payload) = match self.classic {
            true => {
                ("api/neopattern/color", json!({ "color": self.classic_colour(&command).hex() }))
            }
            false => ("api/neopattern", json!({ "pattern": self.pattern(&command) })),
        };
        if command.state == Switch::On {
            command.color.inspect(|colour| payload["color"] = json!(colour.hex()));
            command.brightness.inspect(|brightness| payload["brightness"] = json!(brightness));
        }
        Ok(Event { name: name.to_owned(), payload: payload.to_string() })
    }

    fn pattern<'a>(&'a self, command: &'a Command) -> &'a str {
        let last = self.last_pattern.as_deref().unwrap_or(SOLID);
        match &command.effect {
            _ if command.state == Switch::Off => "off",
            Some(effect) => effect,
            None if command.color.is_some() && EFFECTS.contains(&(last, false)) => SOLID,
            None => last,
        }
    }

    fn classic_colour(&mut self, command: &Command) -> Colour {
        self.last_colour = command.color.or(self.last_colour);
        match command.state {
            Switch::On => self.last_colour.unwrap_or(Colour { r: 255, g: 255, b: 255 }),
            Switch::Off => Colour { r: 0, g: 0, b: 0 },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn payload(light: &mut Light, command: Value) -> Value {
        serde_json::from_str(&light.event_for(&command.to_string()).unwrap().payload).unwrap()
    }

    #[test]
    fn on_returns_to_the_last_pattern_unless_that_would_hide_a_new_colour() {
        let mut light = Light::default();
        for pattern in ["fire", "off"] {
            light.state_from(&json!({ "pattern": pattern, "color": "#FFFFFF", "brightness": 64 }));
        }
        assert_eq!(payload(&mut light, json!({ "state": "ON" })), json!({ "pattern": "fire" }));
        assert_eq!(
            payload(&mut light, json!({ "state": "ON", "color": { "r": 255, "g": 8, "b": 0 } })),
            json!({ "pattern": "solid", "color": "#FF0800" })
        );
    }

    #[test]
    fn a_classic_strip_goes_off_by_going_black_and_comes_back_in_its_colour() {
        let mut light = Light { classic: true, ..Light::default() };
        payload(&mut light, json!({ "state": "ON", "color": { "r": 0, "g": 0, "b": 9 } }));
        assert_eq!(payload(&mut light, json!({ "state": "OFF" })), json!({ "color": "#000000" }));
        assert_eq!(
            payload(&mut light, json!({ "state": "ON", "brightness": 7 })),
            json!({ "color": "#000009", "brightness": 7 })
        );
    }
}
