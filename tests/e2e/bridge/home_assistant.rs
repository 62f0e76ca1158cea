//! What Home Assistant sees when a node is renamed, locked or out of reach.

use std::collections::BTreeMap;
use std::fs;

use serde_json::{Value, json};
use spore_testkit::cluster::{Cluster, Spec};
use spore_testkit::mosquitto::{Mosquitto, Subscriber};
use spore_testkit::process::Process;
use spore_testkit::spore::{Sim, Spore};
use spore_testkit::wait::wait_until;

use crate::native::{lamp, switch};
use crate::setup::{bridge, user};

pub const CONFIG: &str = "homeassistant/switch/spore__lamp__relay/config";

pub fn start(spore: &Spore, broker: &Mosquitto) -> Process {
    bridge(spore, broker, "spore", &["--home-assistant"])
}

fn rename(spore: &Spore, sim: &Sim, name: &str) {
    let node = sim.nodes[0].to_string();
    spore.run(&["config", "set", &format!("network.hostname={name}"), "--node", &node]).ok();
}

/// The relay of the node that was first called `lamp` works under `name`, and is the only one.
#[track_caller]
fn assert_is_now(seen: &Subscriber, name: &str) {
    let config = seen.wait_for(CONFIG, &format!("spore/{name}/send/api/relay"));
    let config: Value = serde_json::from_str(&config).unwrap();
    assert_eq!(config["unique_id"], "spore__lamp__relay");
    assert_eq!(config["device"]["identifiers"], json!(["spore__lamp"]));
    seen.wait_for(config["availability"][1]["topic"].as_str().unwrap(), "\"active");
    seen.wait_for(config["state_topic"].as_str().unwrap(), "off");

    let switches =
        seen.messages().into_iter().filter(|it| it.0.starts_with("homeassistant/switch"));
    for (topic, payload) in switches {
        assert!(topic == CONFIG && !payload.is_empty(), "{topic} got '{payload}'");
    }
    wait_until("the old name's topics to be cleared", || {
        let latest: BTreeMap<_, _> = seen.messages().into_iter().collect();
        let mut kept = latest.iter().filter(|it| it.0.contains("/stat") && !it.1.is_empty());
        kept.all(|(topic, _)| {
            topic.contains("/event/")
                || [name, "bridge"].contains(&topic.split('/').nth(1).unwrap())
        })
    });
}

#[test]
#[ignore = "needs mosquitto"]
fn a_renamed_node_keeps_its_ids_while_the_broker_or_the_bridge_remembers_them() {
    let (mut broker, operator) = (Mosquitto::start(), user());
    let sim = lamp(&operator);
    let (spore, seen) = (user().entry(sim.nodes[0]), broker.subscribe("#"));
    let running = start(&spore, &broker);
    assert_is_now(&seen, "lamp");
    rename(&operator, &sim, "desk");
    assert_is_now(&seen, "desk");
    running.interrupt().ok();

    rename(&operator, &sim, "shelf");
    let elsewhere = user().entry(sim.nodes[0]);
    let running = start(&elsewhere, &broker);
    assert_is_now(&seen, "shelf");
    running.interrupt().ok();

    rename(&operator, &sim, "porch");
    drop(seen);
    broker.stop();
    broker.start_again();
    let seen = broker.subscribe("#");
    let _running = start(&spore, &broker);
    assert_is_now(&seen, "porch");
}

#[test]
#[ignore = "needs mosquitto"]
fn ids_from_a_bridge_that_named_no_boards_outlast_a_rename() {
    let (broker, spore) = (Mosquitto::start(), user());
    let sim = lamp(&spore);
    let status = json!({
        "hostname": "lamp", "ip": "127.0.0.1", "port": sim.nodes[0].port(), "status": "active",
        "labels": {}, "firmware": { "app": "sim", "version": "1.0.0", "board": "host", "id": "" },
    });
    broker.publish_retained("spore/lamp/status", &status.to_string());
    broker.publish_retained("spore/lamp/state/relay", "off");
    rename(&spore, &sim, "desk");
    let seen = broker.subscribe("#");
    let _running = start(&spore, &broker);
    assert_is_now(&seen, "desk");
}

#[test]
#[ignore = "needs mosquitto"]
fn entities_are_unavailable_while_the_bridge_lacks_the_key() {
    let (broker, operator) = (Mosquitto::start(), user());
    let sim = lamp(&operator);
    let (spore, seen) = (user().entry(sim.nodes[0]), broker.subscribe("#"));
    let running = start(&spore, &broker);
    switch(&operator, &broker, "on");
    let is_locked = |running: &Process| {
        let status = seen.wait_for("spore/lamp/status", r#""status":"locked""#);
        assert!(status.contains(r#""cause":"the node is locked with key"#), "{status}");
        running.wait_for_stderr("copy that file from the computer that locked it");
    };
    operator.run(&["key", "new"]).ok();
    operator.run(&["key", "install", "--all"]).ok();
    is_locked(&running);
    running.interrupt().ok();

    broker.publish_retained("spore/lamp/status", "");
    seen.wait_until_cleared("spore/lamp/status");
    let running = start(&spore, &broker);
    is_locked(&running);

    fs::copy(operator.home().join("keys.json"), spore.home().join("keys.json")).unwrap();
    assert!(!seen.wait_for("spore/lamp/status", "\"active").contains("cause"));
    switch(&operator, &broker, "off");
    assert!(!seen.payloads(CONFIG).contains(&String::new()));
}

#[test]
#[ignore = "needs mosquitto"]
fn entities_are_unavailable_while_only_the_bridge_cannot_reach_their_node() {
    let patient =
        ["active", "inactive", "dead"].iter().fold(Spec::native("entry"), |spec, state| {
            spec.setting(&format!("thresholds.node_{state}_threshold_ms"), "3600000")
        });
    let (broker, mut cluster) =
        (Mosquitto::start(), Cluster::start([patient, Spec::native("lamp")]));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("spore/+/status"));
    let _running = start(&spore, &broker);
    seen.wait_for("spore/lamp/status", "\"active");
    cluster[1].power_off();
    assert!(seen.wait_for("spore/lamp/status", "\"unreachable").contains("\"cause\""));
    cluster[1].power_on();
    seen.wait_for("spore/lamp/status", "\"active");
}
