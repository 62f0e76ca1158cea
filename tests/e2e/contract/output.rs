//! What real commands print with `--json`.

use serde_json::Value;
use spore_testkit::classic::{ClassicNode, ClassicOptions, arduino_image};
use spore_testkit::lan::Lan;
use spore_testkit::spore::Spore;

use crate::spore;
use crate::validate::assert_valid;

#[track_caller]
fn printed(spore: &Spore, command: &str, code: i32) -> Value {
    let args: Vec<_> = command.split(' ').chain(["--json"]).collect();
    spore.run(&args).exits(code).json()
}

#[test]
fn results_carry_each_nodes_reply() {
    let spore = spore();
    let sim = spore.sim(&["--nodes", "2"]);
    spore.wait_for_members(sim.nodes[0], 2);
    assert_valid("members", &printed(&spore, "cluster members", 0));
    assert_valid("config", &spore.run(&["config", "export"]).ok().json());
    let diagnosis = spore.run(&["doctor", "--json"]).json();
    assert_valid("cli-doctor", &diagnosis);
    assert_ne!(diagnosis["problems"][0], Value::Null, "open nodes are a problem");
    printed(&spore, "key new", 0);
    for (command, reply) in [
        ("node status", "status"),
        ("node endpoints", "endpoints"),
        ("node logs", "logs"),
        ("node call GET /api/cluster/members", "members"),
        ("node call GET /api/monitoring/resources", "monitoring"),
        ("tasks list", "tasks"),
        ("tasks status heartbeat", "task-outcome"),
        ("tasks interval heartbeat 2s", "task-outcome"),
        ("entities list", "entities"),
        ("entities set relay on", "entity-outcome"),
        ("events send hello", "event-sent"),
        ("config get", "config"),
        ("config set labels.room=attic", "accepted"),
        ("config reset", "accepted"),
        ("wifi status", "network"),
        ("wifi scan", "scan"),
        ("ota status", "update-status"),
        ("ota confirm", "update-status"),
    ] {
        let output = printed(&spore, &format!("{command} --all"), 0);
        assert_valid("cli-results", &output);
        let results = output["results"].as_array().unwrap();
        assert_eq!(results.len(), 2, "{command}");
        results.iter().for_each(|result| assert_valid(reply, &result["data"]));
    }
    for command in ["key install --all", "key status", "key remove --all", "node restart"] {
        assert_valid("cli-results", &printed(&spore, command, 0));
    }
}

#[test]
#[ignore = "needs root and iproute2"]
fn discovery() {
    let lan = Lan::new(1).unwrap();
    let [node, operator] = [2, 3].map(|host| lan.machine(host).unwrap());
    let (sim_home, spore) = (spore(), spore().env("SPORE_DISCOVERY", "on"));
    let _sim = node.enter(|| sim_home.sim(&["--nodes", "1", "--interface", &lan.interface()]));
    let found = operator.enter(|| printed(&spore, "cluster discover", 0));
    assert_valid("cli-discovered", &found);
    assert_eq!(found["results"][0]["node"], lan.address(2).to_string());
}

#[test]
fn failures() {
    let spore = spore();
    assert_valid("cli-failure", &printed(&spore, "cluster members", 1));
    assert_valid("cli-failure", &printed(&spore, "tasks enable", 2));
    let _sim = spore.sim(&["--nodes", "1"]);
    let refused = printed(&spore, "tasks enable nap", 1);
    assert_valid("cli-results", &refused);
    assert!(refused["results"][0]["error"].is_string());
}

#[test]
fn streams() {
    let spore = spore();
    let mut sim = spore.spawn(&["sim", "up", "--nodes", "1", "--json"]);
    assert_valid("cli-sim", &sim.json_line());
    assert_valid("cli-log", &spore.spawn(&["node", "logs", "--follow", "--json"]).json_line());

    let mut watch = spore.spawn(&["events", "watch", "note", "--json"]);
    watch.wait_for_stderr("Watching");
    for payload in ["text", r#"{"n":1}"#] {
        spore.run(&["events", "send", "note", payload]).ok();
        assert_valid("cli-event", &watch.json_line());
    }
}

#[test]
fn rollouts_and_members_of_a_mixed_cluster() {
    let spore = spore();
    let sim = spore.sim(&["--nodes", "1"]);
    let options = ClassicOptions { older: true, peers: sim.nodes.clone(), ..Default::default() };
    let classic = ClassicNode::start(options);
    for node in [sim.nodes[0], classic.address()] {
        spore.wait_for_members(node, 2);
        assert_valid("members", &printed(&spore, &format!("cluster members --node {node}"), 0));
    }

    spore.write("classic.bin", arduino_image(20_000, 4 << 20, 1));
    printed(&spore, "sim image --version 2 --size 20000 -o good.spore", 0);
    printed(&spore, "sim image --version 3 --size 20000 --broken -o broken.spore", 0);
    for (flags, code) in [
        ("--image good.spore --dry-run", 1),
        ("--image good.spore --image classic.bin", 0),
        ("--image broken.spore --image classic.bin", 1),
    ] {
        assert_valid("cli-rollout", &printed(&spore, &format!("ota all --soak 0s {flags}"), code));
    }
}
