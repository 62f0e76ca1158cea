//! What a setting tells a button to do: which event goes where.

use spore_node::entity::is_name;
use spore_node::{Context, EventError, Level, Setting, is_address, json};

const LONGEST: usize = 128;
const HERE: &str = ".";
const EVERYWHERE: &str = "*";

pub const fn setting(key: &'static str) -> Setting {
    let form = "'WHERE set ENTITY VALUE' or 'WHERE fire EVENT [PAYLOAD]', with a hostname, \
                LABEL=VALUE, . or * for WHERE and any JSON well-formed";
    Setting::checked(key, LONGEST as u8, |text| Action::parse(text).is_some(), form)
}

/// Does what the setting says, if anything. Nobody waits for an answer, so failures are logged.
#[inline(never)]
pub fn carry_out(setting: &Setting, cx: &mut Context<'_>) {
    // A copy, since sending needs all of `cx`.
    let Ok(text) = heapless::String::<LONGEST>::try_from(cx.text(setting)) else { return };
    let Some(action) = Action::parse(&text) else { return };
    let (key, to) = (setting.key, action.to);
    if let Err(error) = action.send(cx) {
        cx.log(Level::Warn, format_args!("{key}: {error}"));
    } else if is_address(to) && cx.count_nodes(to) == 0 {
        cx.log(Level::Warn, format_args!("{key}: no active member has the address {to}"));
    }
}

#[derive(Debug, PartialEq, Eq)]
struct Action<'a> {
    to: &'a str,
    /// Whether `name` is that of an entity, and not of an event.
    is_for_entity: bool,
    name: &'a str,
    value: &'a str,
}

impl<'a> Action<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (to, rest) = first_word(text);
        let (verb, rest) = first_word(rest);
        let (name, value) = first_word(rest);
        let is_complete = match verb {
            "set" => is_name(name) && !value.is_empty(),
            "fire" => (1..=64).contains(&name.len()),
            _ => false,
        };
        // Most often a shell has eaten its quotes.
        let is_broken = value.starts_with('{') && json::Value::parse(value.as_bytes()).is_none();
        let is_place = to == HERE || to == EVERYWHERE || is_address(to);
        let action = Self { to, is_for_entity: verb == "set", name, value };
        (is_place && is_complete && !is_broken).then_some(action)
    }

    fn send(&self, cx: &mut Context<'_>) -> Result<(), EventError> {
        let mut buffer = [0; 2 * LONGEST + 16];
        let (event, payload) = if self.is_for_entity {
            let mut json = json::Writer::new(&mut buffer);
            json.object("").text("name", self.name).text("value", self.value).end_object();
            ("entity/set", json.finish().ok_or(EventError::TooLarge)?)
        } else {
            (self.name, self.value)
        };
        match self.to {
            HERE => cx.fire(event, payload),
            EVERYWHERE => cx.broadcast(event, payload).and_then(|()| cx.fire(event, payload)),
            address => cx.send_event(address, event, payload),
        }
    }
}

/// The word, and what follows it without the spaces around.
#[inline(never)]
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_ascii();
    let end = text.bytes().position(|byte| byte == b' ').unwrap_or(text.len());
    let (word, rest) = text.split_at_checked(end).unwrap_or_default();
    (word, rest.trim_ascii())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_value_is_the_rest_of_the_line() {
        for (text, to, is_for_entity, name, value) in [
            ("lamp set relay toggle", "lamp", true, "relay", "toggle"),
            (" room=hall  set sign Back  at 5 ", "room=hall", true, "sign", "Back  at 5"),
            (r#"* fire api/relay {"state": "on"}"#, "*", false, "api/relay", r#"{"state": "on"}"#),
            (". fire ring", ".", false, "ring", ""),
        ] {
            assert_eq!(Action::parse(text), Some(Action { to, is_for_entity, name, value }));
        }
    }

    #[test]
    fn likely_mistakes_are_refused() {
        for text in [
            "lamp",
            "lamp relay toggle",
            "set relay toggle",
            "lamp set relay",
            "lamp set relay=on",
            "lamp set api/relay on",
            "lamp.local set relay on",
            "lamp-* set relay on",
            "room= set relay on",
            "lamp fire",
            "lamp fire api/relay {state:on}",
        ] {
            assert_eq!(Action::parse(text), None, "{text}");
        }
    }
}
