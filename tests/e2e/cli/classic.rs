//! The commands against nodes that run the C++ firmware.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;
use spore_testkit::classic::{ClassicNode, ClassicOptions, Condition, Generation};
use spore_testkit::spore::Spore;
use spore_testkit::wait::{wait_for, wait_until};

use crate::setup::{classic, column, data, spore};

fn pair() -> (Spore, ClassicNode, ClassicNode) {
    let entry = classic();
    let peer =
        ClassicNode::start(ClassicOptions { peers: vec![entry.address()], ..Default::default() });
    let spore = spore().entry(entry.address());
    spore.wait_for_members(entry.address(), 2);
    (spore, entry, peer)
}

fn payloads(node: &ClassicNode, event: &str) -> Vec<String> {
    node.events()
        .into_iter()
        .filter(|(name, _)| name == event)
        .map(|(_, payload)| payload)
        .collect()
}

#[test]
fn a_result_names_the_node_and_holds_its_reply_unchanged() {
    let node = classic();
    let run = spore().entry(node.address()).run(&["tasks", "disable", "heartbeat", "--json"]);
    let reply =
        json!({ "success": true, "message": "Done", "task": "heartbeat", "action": "disable" });
    let result =
        json!({ "node": node.address(), "hostname": node.hostname(), "ok": true, "data": reply });
    assert_eq!(run.ok().json(), json!({ "ok": true, "results": [result] }));
    spore().entry(node.address()).run(&["tasks", "status", "heartbeat"]).ok().prints("disabled");
}

#[test]
fn an_unknown_task_is_answered_with_the_real_ones() {
    let node = classic();
    let run = spore().entry(node.address()).run(&["tasks", "stop", "hartbeat"]);
    run.exits(1).says("no task 'hartbeat'").says("heartbeat");
}

#[test]
fn each_generation_is_operated_and_shows_its_version_label() {
    for generation in [Generation::First, Generation::Second, Generation::Third] {
        let start = |version: &str, peers| {
            let labels = vec![("version".into(), version.into())];
            ClassicNode::start(ClassicOptions { generation, labels, peers, ..Default::default() })
        };
        let entry = start("0.8", Vec::new());
        let peer = start("0.9", vec![entry.address()]);
        let spore = spore().entry(entry.address());
        spore.wait_for_members(entry.address(), 2);
        spore.run(&["cluster", "members"]).ok().prints("classic 0.8").prints("classic 0.9");
        spore.run(&["node", "status"]).ok().prints("classic 0.8");
        spore.run(&["node", "endpoints"]).ok().prints("/api/tasks/control");
        spore.run(&["node", "restart", "--label", "version=0.9"]).ok();
        wait_until("the restart", || peer.boots() == 2);
        assert_eq!(entry.boots(), 1);
    }
}

#[test]
fn an_older_node_is_listed_and_restarted_but_lacks_the_rest() {
    let node = ClassicNode::start(ClassicOptions { older: true, ..Default::default() });
    let spore = spore().entry(node.address());
    let list = spore.run(&["cluster", "members", "--status", "active", "--json"]).ok().json();
    assert_eq!(column(&list["members"], "/status"), json!(["active"]));
    for command in [
        "tasks list",
        "node endpoints",
        "node logs",
        "wifi scan",
        "config get",
        "events watch",
        "events send x",
    ] {
        spore.run(&command.split(' ').collect::<Vec<_>>()).exits(1).says("firmware does not offer");
    }
    spore.run(&["node", "restart"]).ok();
    wait_until("the restart", || node.boots() == 2);
}

#[test]
fn one_stalling_node_fails_the_command_but_not_the_others() {
    let (spore, entry, peer) = pair();
    peer.set_condition(Condition::Stalled);
    let json = spore.run(&["tasks", "stop", "heartbeat", "--all", "--json"]).exits(1).json();
    assert!(json["error"].as_str().unwrap().starts_with(peer.hostname()), "{json}");
    for result in json["results"].as_array().unwrap() {
        assert_eq!(result["ok"], result["hostname"] == entry.hostname(), "{json}");
    }
    assert_eq!(entry.requests("/api/tasks/control"), 1);
}

#[test]
fn a_cluster_event_fires_once_on_the_entry_node_and_on_its_peer() {
    let (spore, entry, peer) = pair();
    spore.run(&["events", "send", "big", &"x".repeat(600), "--cluster"]).exits(1).says("511");
    spore.run(&["events", "send", "bell", "ring", "--cluster"]).ok();
    wait_until("the peer's event", || payloads(&peer, "bell") == ["ring"]);
    assert_eq!(payloads(&entry, "bell"), ["ring"]);
    assert!(payloads(&entry, "big").is_empty() && payloads(&peer, "big").is_empty());
}

#[test]
fn a_watch_decodes_json_hides_the_origin_and_outlives_a_restart() {
    let node = classic();
    let spore = spore().entry(node.address());
    let mut watch = spore.spawn(&["events", "watch", "door/*", "--json"]);
    watch.wait_for_stderr("Watching");
    spore.run(&["node", "restart", "--wait"]).ok();
    watch.wait_for_stderr("Reconnected");

    let text = "\u{feff}{ // Tür\r\n \"open\": true,\r\n}\r\n";
    spore.write("payload.json", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    spore.run(&["events", "send", "window", "1"]).ok();
    spore.run(&["events", "send", "door/hall", "--file", "payload.json"]).ok();
    let line = watch.json_line();
    assert_eq!((&line["event"], &line["payload"]), (&json!("door/hall"), &json!({ "open": true })));
    assert_eq!(line["node"], json!(node.address()));
    watch.interrupt().ok();
}

#[test]
fn a_watch_that_keeps_being_dropped_says_so_and_carries_on() {
    let node = classic();
    let spore = spore().entry(node.address());
    let mut watch = spore.spawn(&["events", "watch", "--json"]);
    watch.wait_for_stderr("Watching");
    let mut drops = 0;
    wait_until("the warning", || {
        let said = watch.stderr();
        if said.matches("Reconnected").count() == drops {
            node.power_cycle();
            drops += 1;
        }
        said.contains("keeps dropping the connection")
    });
    assert!(drops > 1, "one restart is no reason to warn");
    wait_until("the return", || watch.stderr().matches("Reconnected").count() == drops);
    node.fire("tick", "");
    assert_eq!(watch.json_line()["event"], "tick");
}

#[test]
fn a_watch_ends_quietly_when_its_reader_does() {
    let node = classic();
    let spore = spore().entry(node.address());
    let mut watch = spore.command(&["events", "watch"]);
    let mut watch = watch.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(watch.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(said.next().unwrap().starts_with("Watching"));
    drop(watch.stdout.take());
    wait_for("the end", || {
        node.fire("tick", "");
        watch.try_wait().unwrap()
    });
    assert_eq!((watch.wait().unwrap().code(), said.next()), (Some(0), None));
}

#[test]
fn wifi_is_scanned_and_set_but_never_to_what_cannot_work() {
    let node = classic();
    let spore = spore().entry(node.address());
    spore.run(&["wifi", "scan"]).ok().prints("WPA2");
    spore
        .run(&["wifi", "set", &"s".repeat(33)])
        .exits(1)
        .says("wifi.ssid must be at most 32 bytes");
    spore.run_with_input(&["wifi", "set", "Attic", "--password-stdin"], "1234567\n").exits(1);
    spore.run_with_input(&["wifi", "set", "Attic", "--password-stdin"], "").exits(1).says("--open");
    assert_eq!(node.requests("/api/network/wifi/config"), 0);

    spore
        .run_with_input(&["wifi", "set", "Caf\u{e9} & =+%", "--password-stdin"], "12345678\n")
        .ok();
    wait_until("the restart", || {
        node.boots() == 2 && spore.run(&["node", "status"]).code == Some(0)
    });
    assert_eq!(data(&spore, &["wifi", "status"])["wifi"]["ssid"], "Caf\u{e9} & =+%");
}
