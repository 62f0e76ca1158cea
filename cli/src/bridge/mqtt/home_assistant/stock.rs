//! The stock services keep the topics and ids that they had before there were entities.

use serde_json::{Value, json};
use spore_client::entities::Stock;

use crate::bridge::mqtt::topic::Topics;

/// In topics and ids.
pub(super) fn name(stock: Stock) -> &'static str {
    match stock {
        Stock::Relay => "relay",
        Stock::Strip => "light",
        Stock::Sensor => "sensor",
    }
}

pub(super) fn state_topic(stock: Stock, topics: &Topics, node: &str) -> String {
    topics.node(node, &format!("state/{}", name(stock)))
}

pub(super) fn config_topic(stock: Stock, discovery: &Topics, device_id: &str) -> String {
    let platform = if stock == Stock::Relay { "switch" } else { name(stock) };
    format!("{}/{platform}/{device_id}__{}/config", discovery.prefix(), name(stock))
}

pub(crate) fn state_topics(topics: &Topics, node: &str) -> [String; 3] {
    Stock::ALL.map(|stock| state_topic(stock, topics, node))
}

pub(crate) fn config_topics(discovery: &Topics, device_id: &str) -> [String; 3] {
    Stock::ALL.map(|stock| config_topic(stock, discovery, device_id))
}

pub(super) fn sensor_config(state_topic: String, state: &Value) -> Value {
    let mut config = json!({ "state_topic": state_topic, "state_class": "measurement" });
    let text = |field: &str| state[field].as_str().unwrap_or_default();
    // Home Assistant refuses a class with a unit that it does not expect. Given a class, it names
    // the entity in the user's language.
    match (text("quantity"), text("unit")) {
        (class @ "temperature", "°C" | "°F" | "K")
        | (class @ "humidity", "%")
        | (class @ "pressure", "Pa" | "hPa" | "kPa")
        | (class @ "illuminance", "lx")
        | (class @ "voltage", "V" | "mV") => config["device_class"] = json!(class),
        (quantity, _) => config["name"] = json!(quantity),
    }
    if !text("unit").is_empty() {
        config["unit_of_measurement"] = json!(text("unit"));
    }
    config
}
