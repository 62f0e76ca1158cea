//! A released node's stock services as entities, and what the released bridge made of them.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use spore_testkit::mosquitto::Mosquitto;
use spore_testkit::spore::{Sim, Spore};

use crate::user::{current, data, released, run_on, sim};

fn lamp(spore: &Spore) -> Sim {
    sim(spore, "--nodes 1 --set network.hostname=lamp")
}

#[test]
#[ignore = "needs the released spore in SPORE_RELEASE_BINARY"]
fn a_released_node_has_the_same_entities_as_a_new_one() {
    let (old, spore) = (released(), current());
    for sim in [lamp(&old), lamp(&spore)] {
        let node = sim.nodes[0];
        let list = data(&spore, node, "entities list");
        let brief = |it: &Value| json!([it["name"], it["kind"], it["service"], it["unit"]]);
        assert_eq!(
            list["entities"].as_array().unwrap().iter().map(brief).collect::<Value>(),
            json!([
                ["relay", "switch", "relay", null],
                ["strip", "light", "neopattern", null],
                ["temperature", "sensor", "sensor", "°C"],
            ])
        );
        for (command, held) in [
            ("relay toggle", "relay is on"),
            ("strip fire", "strip is on, brightness 64, #FFFFFF, fire"),
            ("strip 99", "strip is on, brightness 99, #FFFFFF, fire"),
            ("strip #ff8000", "strip is on, brightness 99, #FF8000"),
            ("strip toggle", "strip is off, brightness 99, #FF8000"),
        ] {
            run_on(&spore, node, &format!("entities set {command}")).ok().prints(held);
        }
        assert_eq!(data(&spore, node, "node call GET /api/relay/status")["state"], "on");
        assert_eq!(data(&spore, node, "node call GET /api/neopattern/status")["pattern"], "off");
        run_on(&spore, node, "entities set strip 256").exits(1).says("rainbow_cycle");
        run_on(&spore, node, "entities set temperature 3").exits(1).says("can only be read");
    }
}

/// Each announcement, without what names a version or a port.
fn announcements(spore: &Spore, sim: &Sim, has_entity_topics: bool) -> BTreeMap<String, Value> {
    let broker = Mosquitto::start();
    let (seen, node) = (broker.subscribe("#"), sim.nodes[0].to_string());
    let args = ["bridge", "mqtt", "--home-assistant", "--broker", &broker.url(), "--node", &node];
    let _bridge = spore.spawn(&args);
    seen.wait_for("spore/bridge/state", "online");
    for (command, payload, state) in [
        ("send/api/relay", "on", "on"),
        ("send/api/relay", "off", "off"),
        ("set/light", r#"{"state":"ON","effect":"fade"}"#, r#""state":"ON""#),
        ("set/light", r#"{"state":"OFF"}"#, r#""state":"OFF""#),
    ] {
        let (stock, entity) =
            if command == "set/light" { ("light", "strip") } else { ("relay", "relay") };
        seen.wait_for(&format!("spore/lamp/state/{stock}"), "");
        broker.publish(&format!("spore/lamp/{command}"), payload);
        seen.wait_for(&format!("spore/lamp/state/{stock}"), state);
        if has_entity_topics {
            seen.wait_for(&format!("spore/lamp/entity/{entity}/state"), state);
        }
    }
    assert!(seen.wait_for("spore/lamp/state/sensor", "").parse::<f64>().is_ok());
    let configs = seen.messages().into_iter().filter(|it| it.0.starts_with("homeassistant/"));
    let plain = |(topic, payload): (String, String)| {
        let mut config: Value = serde_json::from_str(&payload).unwrap();
        config["origin"]["sw_version"].take();
        config["device"]["configuration_url"].take();
        // A new node also says when its sensor fails.
        config["availability"].as_array_mut().unwrap().truncate(2);
        (topic, config)
    };
    configs.map(plain).collect()
}

#[test]
#[ignore = "needs mosquitto, and the released spore in SPORE_RELEASE_BINARY"]
fn home_assistant_is_told_the_same_of_the_stock_services() {
    let (old, spore) = (released(), current());
    let (old_node, new_node) = (lamp(&old), lamp(&spore));
    let before = announcements(&old, &old_node, false);
    assert_eq!(before.len(), 3);
    assert_eq!(announcements(&current(), &old_node, true), before);
    assert_eq!(announcements(&current(), &new_node, true), before);
    assert_eq!(announcements(&old, &new_node, false), before);
}
