//! The stock services as entities, beside their own routes and events.

use serde_json::{Value, json};

use crate::harness::{Board, Node, Watcher, assert_valid, item, wait_until};

fn entity(node: &Node, name: &str) -> Value {
    item(&node.get("/api/entities")["entities"], "name", name).unwrap()
}

fn set(node: &Node, name: &str, value: &str) -> Value {
    node.post("/api/entities", &format!("name={name}&value={value}")).ok()["entity"]["value"].take()
}

pub fn the_relay_is_a_switch(board: Board) {
    let node = board.start();
    let (mut older, mut newer) = (Watcher::open(&node), Watcher::open(&node));
    assert_eq!(entity(&node, "relay")["value"], false);
    assert_eq!(set(&node, "relay", "toggle"), true);
    assert_eq!(older.event("relay/state"), json!({"state": "on"}).to_string());
    wait_until("its state event", || {
        let state = serde_json::from_str(&newer.event("entity/state")).unwrap();
        assert_valid("entity-state", &state);
        state == json!({"name": "relay", "kind": "switch", "value": true})
    });
    node.post("/api/relay", "state=off").ok();
    assert_eq!(entity(&node, "relay")["value"], false);
    older.fire("entity/set", json!({"name": "relay", "value": "on"}));
    wait_until("the relay to close", || node.get("/api/relay/status")["state"] == "on");
    node.unchanged_by(|| {
        node.post("/api/entities", "name=relay&value=ajar").refused_naming(400, &["toggle"]);
        node.post("/api/entities", "name=lamp&value=on")
            .refused_naming(404, &["relay, strip, temperature"]);
    });
}

pub fn the_strip_is_a_light_that_remembers_its_pattern(board: Board) {
    let node = board.start();
    let light =
        |on, effect| json!({"on": on, "brightness": 64, "color": "#FFFFFF", "effect": effect});
    let pattern = || node.get("/api/neopattern/status")["pattern"].take();
    assert_eq!(entity(&node, "strip")["value"], light(false, "solid"));
    node.post("/api/neopattern", "pattern=fire").ok();
    assert_eq!(entity(&node, "strip")["value"], light(true, "fire"));
    assert_eq!((set(&node, "strip", "off"), pattern()), (light(false, "fire"), json!("off")));
    assert_eq!((set(&node, "strip", "on"), pattern()), (light(true, "fire"), json!("fire")));
    for effect in entity(&node, "strip")["effects"].as_array().unwrap() {
        assert_eq!(set(&node, "strip", effect.as_str().unwrap())["on"], true);
        assert_eq!(pattern(), *effect);
    }
    set(&node, "strip", r#"{"color":"%23FF8001","brightness":200}"#);
    let status = node.get("/api/neopattern/status");
    assert_eq!((&status["color"], &status["brightness"]), (&json!("#FF8001"), &json!(200)));
}

pub fn the_sensor_is_named_for_its_quantity(board: Board) {
    let node = board.start();
    wait_until("the entity to have the latest sample", || {
        let value = entity(&node, "temperature")["value"].as_f64();
        value.is_some() && value == node.get("/api/sensor/status")["value"].as_f64()
    });
    let sensor = entity(&node, "temperature");
    assert_eq!((&sensor["unit"], &sensor["class"]), (&json!("°C"), &json!("temperature")));
}
