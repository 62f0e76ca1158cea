use serde_json::json;
use spore_cli::sim;
use spore_host::WifiNetwork;
use spore_node::App;
use spore_services::{Relay, Wiring};
use spore_testkit::wait::wait_until;

use crate::harness::{Node, node, options};

const RELAY: u8 = 12;
const LED: u8 = 13;

#[test]
fn routes_switch_the_pin_and_only_changes_are_reported() {
    let node = node();
    let mut events = node.api.events();
    for (command, state) in [("on", "on"), ("on", "on"), ("toggle", "off"), ("toggle", "on")] {
        let reply = node.api.post("/api/relay", &format!("state={command}"));
        assert_eq!(reply, json!({ "success": true, "state": state }));
        assert_eq!(node.output(RELAY), Some(state == "on"));
        assert_eq!(node.api.get("/api/relay/status"), json!({ "pin": RELAY, "state": state }));
    }
    for state in ["on", "off", "on"] {
        assert_eq!(events.next("relay/state"), json!({ "state": state }));
    }
    assert_eq!(node.api.call("POST", "/api/relay", "state=ajar").0, 400);
    assert_eq!(node.output(RELAY), Some(true));
}

#[test]
fn events_switch_it_too() {
    let node = node();
    let (mut sender, mut watcher) = (node.api.events(), node.api.events());
    let commands =
        [(json!({ "state": "on" }), "on"), (json!("status"), "on"), (json!("toggle"), "off")];
    for (payload, state) in commands {
        sender.fire("api/relay", payload);
        assert_eq!(watcher.next("relay/state")["state"], state);
        assert_eq!(sender.next("relay/state")["state"], state);
        assert_eq!(node.output(RELAY), Some(state == "on"));
    }
    sender.fire("api/relay", json!({ "state": 1 }));
    node.api.wait_for_log("state must be on, off, toggle or status");
    assert_eq!(node.output(RELAY), Some(false));
}

#[test]
fn the_state_after_a_power_loss_is_the_chosen_one() {
    let node = node();
    let cases =
        [("off", "on", "off"), ("on", "off", "on"), ("last", "on", "on"), ("last", "off", "off")];
    for (power_on, before, after) in cases {
        node.api.post("/api/config", &format!("relay.power_on={power_on}"));
        node.api.post("/api/relay", &format!("state={before}"));
        node.power_cycle();
        assert_eq!(node.api.get("/api/relay/status")["state"], after, "with {power_on}");
        assert_eq!(node.output(RELAY), Some(after == "on"));
    }
}

#[test]
fn endless_toggling_leaves_the_operator_able_to_save() {
    let node = node();
    node.api.post("/api/config", "relay.power_on=last");
    (0..100).for_each(|_| _ = node.api.post("/api/relay", "state=toggle"));
    node.api.post("/api/config", "relay.power_on=off");
}

#[test]
fn the_led_blinks_until_wifi_is_up() {
    let mut options = options();
    options.networks = Some(Vec::new());
    let node = Node::switch_on(&options, sim::app);
    for high in [false, true, false] {
        wait_until("a blink", || node.output(LED) == Some(high));
    }
    node.set_networks(&[WifiNetwork::new("spore-sim", "")]);
    wait_until("Wi-Fi", || node.api.get("/api/network/status")["wifi"]["connected"] == true);
    let runs = || node.api.task("relay_led")["runCount"].as_u64().unwrap();
    let joined = runs();
    wait_until("the LED's task", || runs() > joined);
    wait_until("several more of its runs", || {
        assert_eq!(node.output(LED), Some(true));
        runs() > joined + 3
    });
}

#[test]
fn an_esp01_board_is_active_low() {
    let node = Node::start(&options(), |device| {
        let mut relay = Relay::wired(Wiring::ESP01, |pin| device.output(pin));
        device.run(App::new().service(&mut relay));
    });
    assert_eq!(node.output(0), Some(true));
    node.api.post("/api/relay", "state=on");
    assert_eq!(node.output(0), Some(false));
}
