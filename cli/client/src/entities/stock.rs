//! The stock services of released and classic nodes, as entities.

use serde_json::{Value, json};
use spore_protocol::entity::is_name;

use super::SetError;
use super::model::{Access, Entities, Entity, Stock};
use super::wish::{self, LightWish};
use crate::error::NodeError;
use crate::node::Node;

const SOLID: &str = "solid";
const EFFECTS: [&str; 7] = [SOLID, "wipe", "rainbow", "rainbow_cycle", "chase", "fade", "fire"];
/// These do not show the chosen colour.
const COLOURFUL: [&str; 3] = ["rainbow", "rainbow_cycle", "fire"];
const CLASSIC_EFFECTS: [&str; 6] =
    ["rainbow_cycle", "theater_chase", "color_wipe", "scanner", "fade", "fire"];

pub(super) async fn read(
    node: &Node,
    paths: &[String],
    access: Access,
) -> Result<Entities, NodeError> {
    let mut entities = Vec::new();
    let is_classic = access == Access::Classic;
    for stock in Stock::ALL.into_iter().filter(|it| it.is_among(paths, is_classic)) {
        let status = match (stock, is_classic) {
            // The shape of its status is not documented.
            (Stock::Strip, true) => Value::Null,
            _ => node.get(stock.route()).await?.value,
        };
        let mut entity = match stock {
            Stock::Relay => json!({ "name": "relay" }),
            Stock::Strip => json!({
                "name": "strip",
                "hasBrightness": true,
                "hasColor": true,
                "effects": if is_classic { &CLASSIC_EFFECTS[..] } else { &EFFECTS },
            }),
            Stock::Sensor => {
                let quantity = status["quantity"].as_str().filter(|it| is_name(it));
                let mut sensor = json!({ "name": quantity.unwrap_or("sensor") });
                let unit = status["unit"].as_str().filter(|unit| !unit.is_empty());
                unit.inspect(|unit| sensor["unit"] = json!(unit));
                quantity.inspect(|class| sensor["class"] = json!(class));
                sensor
            }
        };
        let (service, kind) = stock.service_and_kind();
        entity["kind"] = json!(kind);
        entity["service"] = json!(service);
        entity["value"] = value(stock, &status, &Value::Null);
        entities.extend(Entity::read(entity, access).map(|it| it.of_stock(Some(stock))));
    }
    Ok(Entities::new(entities))
}

/// The entity's value, from the service's status or its event.
pub(super) fn value(stock: Stock, status: &Value, before: &Value) -> Value {
    match stock {
        Stock::Relay => json!(status["state"].as_str().and_then(|it| wish::switch(it, None))),
        Stock::Sensor => json!(status["value"].as_number()),
        Stock::Strip => {
            let Some(pattern) = status["pattern"].as_str() else { return Value::Null };
            let on = pattern != "off";
            json!({
                "on": on,
                "brightness": status["brightness"],
                "color": status["color"],
                "effect": if on { pattern } else { before["effect"].as_str().unwrap_or(SOLID) },
            })
        }
    }
}

pub(super) async fn command(node: &Node, entity: &Entity, text: &str) -> Result<Entity, SetError> {
    let invalid = || {
        SetError::Invalid(match entity.choices() {
            Some(choices) => format!("{} cannot be '{text}'; it takes {choices}", entity.name),
            None => format!("{} is a sensor, and can only be read", entity.name),
        })
    };
    let (stock, status) = match entity.stock {
        Some(Stock::Relay) => {
            // The node toggles, since the state that we have may be old.
            let state = match wish::switch(text, None) {
                Some(true) => "on",
                Some(false) => "off",
                None if text.trim().eq_ignore_ascii_case("toggle") => "toggle",
                None => return Err(invalid()),
            };
            let mut status = node.post::<Value>("/api/relay", &[("state", state)]).await?.value;
            // The shape of a classic node's answer is not documented.
            if entity.access == Access::Classic {
                status = node.get(Stock::Relay.route()).await?.value;
            }
            (Stock::Relay, status)
        }
        Some(Stock::Strip) => {
            let wish = LightWish::read(entity, text).ok_or_else(invalid)?;
            if entity.access == Access::Classic {
                let (event, payload) = classic_event(&wish);
                node.fire(event, &payload.to_string()).await?;
                return Ok(entity.clone());
            }
            let brightness = wish.brightness.map(|it| it.to_string());
            let mut form = vec![("pattern", pattern(&wish, &entity.value))];
            form.extend(wish.color.as_deref().map(|color| ("color", color)));
            form.extend(brightness.as_deref().map(|brightness| ("brightness", brightness)));
            (Stock::Strip, node.post("/api/neopattern", &form).await?.value)
        }
        _ => return Err(invalid()),
    };
    let mut after = entity.clone();
    after.hold(value(stock, &status, &entity.value));
    Ok(after)
}

fn pattern<'a>(wish: &'a LightWish, before: &'a Value) -> &'a str {
    let last = before["effect"].as_str().unwrap_or(SOLID);
    match &wish.effect {
        _ if wish.on == Some(false) => "off",
        Some(effect) => effect,
        None if wish.color.is_some() && COLOURFUL.contains(&last) => SOLID,
        None => last,
    }
}

/// A classic strip goes off by going black. Its last colour is not known, so "on" is white.
fn classic_event(wish: &LightWish) -> (&'static str, Value) {
    const FILL: &str = "api/neopattern/color";
    let (event, mut payload) = match (&wish.effect, &wish.color, wish.brightness) {
        _ if wish.on == Some(false) => return (FILL, json!({ "color": "#000000" })),
        (Some(effect), ..) => ("api/neopattern", json!({ "pattern": effect })),
        (None, None, Some(_)) => ("api/neopattern", json!({})),
        (None, ..) => (FILL, json!({ "color": "#FFFFFF" })),
    };
    wish.color.iter().for_each(|color| payload["color"] = json!(color));
    wish.brightness.inspect(|brightness| payload["brightness"] = json!(brightness));
    (event, payload)
}
