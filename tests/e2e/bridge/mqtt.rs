//! Topics, commands and outages, with classic nodes, which record each event that they fire.

use serde_json::{Value, json};
use spore_testkit::classic::{ClassicNode, ClassicOptions, Condition, Generation};
use spore_testkit::mosquitto::Mosquitto;
use spore_testkit::wait::wait_until;

use crate::setup::{bridge, classic, fired, settle, user};

#[test]
#[ignore = "needs mosquitto"]
fn statuses_and_events_go_out_and_commands_come_in_without_looping() {
    let (broker, a) = (Mosquitto::start(), classic("a", &[]));
    let b = classic("b", &[a.address()]);
    let spore = user().entry(a.address());
    let running = bridge(&spore, &broker, "spore", &[]);
    settle(&broker, "spore/a", &a);
    settle(&broker, "spore/b", &b);

    let seen = broker.subscribe("spore/#");
    let status: Value = serde_json::from_str(&seen.wait_for("spore/a/status", "active")).unwrap();
    let (port, labels) = (a.address().port(), json!({ "app": "base" }));
    let member = json!({ "hostname": "a", "ip": "127.0.0.1", "port": port, "status": "active", "labels": labels });
    assert_eq!(status, member);

    broker.publish("spore/b/send/only/b", "plain text");
    broker.publish("spore/all/send/everyone", "hello");
    for (name, node) in [("a", &a), ("b", &b)] {
        settle(&broker, &format!("spore/{name}"), node);
        node.fire("door/open", "{ \"spaces\" : 1.50 }");
        seen.wait_for(&format!("spore/{name}/event/door/open"), "{ \"spaces\" : 1.50 }");
        assert_eq!(fired(node, "everyone"), ["hello"]);
    }
    assert_eq!((fired(&a, "only/b").len(), fired(&b, "only/b").len()), (0, 1));
    let messages = seen.messages();
    let echoed = |(topic, _): &&(String, String)| {
        topic.ends_with("/event/everyone") || topic.ends_with("/event/only/b")
    };
    assert_eq!(messages.iter().find(echoed), None);

    running.interrupt().ok();
    seen.wait_for("spore/bridge/state", "offline");
}

#[test]
#[ignore = "needs mosquitto"]
fn two_clusters_share_a_broker() {
    let broker = Mosquitto::start();
    let (attic, shed) = (classic("lamp", &[]), classic("lamp", &[]));
    let users = [&attic, &shed].map(|node| user().entry(node.address()));
    let _bridges =
        [bridge(&users[0], &broker, "spore", &[]), bridge(&users[1], &broker, "spore/shed", &[])];
    settle(&broker, "spore/lamp", &attic);
    settle(&broker, "spore/shed/lamp", &shed);

    broker.publish("spore/all/send/light", "attic");
    broker.publish("spore/shed/all/send/light", "shed");
    settle(&broker, "spore/lamp", &attic);
    settle(&broker, "spore/shed/lamp", &shed);
    assert_eq!([fired(&attic, "light"), fired(&shed, "light")], [["attic"], ["shed"]]);
}

#[test]
#[ignore = "needs mosquitto"]
fn no_name_reaches_the_topics_of_another_node() {
    let (broker, node) = (Mosquitto::start(), classic("other/send/#", &[]));
    let (spore, seen) = (user().entry(node.address()), broker.subscribe("spore/+/event/#"));
    let _bridge = bridge(&spore, &broker, "spore", &[]);
    settle(&broker, "spore/other%2Fsend%2F%23", &node);
    node.fire("a/+\u{1b}", "x");
    seen.wait_for("spore/other%2Fsend%2F%23/event/a/%2B%1B", "x");
}

#[test]
#[ignore = "needs mosquitto"]
fn after_a_broker_restart_all_is_back_and_what_overflowed_is_reported() {
    let (mut broker, node) = (Mosquitto::start(), classic("a", &[]));
    let spore = user().entry(node.address());
    let running = bridge(&spore, &broker, "spore", &[]);
    settle(&broker, "spore/a", &node);

    broker.stop();
    running.wait_for_stderr("Still trying");
    let large = "x".repeat(40_000);
    wait_until("the queue to overflow", || {
        (0..8).for_each(|_| node.fire("filler", &large));
        running.stderr().contains("that the broker did not take")
    });
    node.fire("meanwhile", "kept");

    // Held still, so that the subscriber is there before the bridge.
    running.signal("SIGSTOP");
    broker.start_again();
    let seen = broker.subscribe("spore/#");
    running.signal("SIGCONT");
    seen.wait_for("spore/a/event/meanwhile", "kept");
    seen.wait_for("spore/a/status", "active");
    seen.wait_for("spore/bridge/state", "online");
    settle(&broker, "spore/a", &node);

    running.signal("SIGKILL");
    seen.wait_for("spore/bridge/state", "offline");
}

#[test]
#[ignore = "needs mosquitto"]
fn a_retained_command_runs_when_published_and_never_again() {
    let (broker, node) = (Mosquitto::start(), classic("a", &[]));
    let spore = user().entry(node.address());
    let first = bridge(&spore, &broker, "spore", &[]);
    settle(&broker, "spore/a", &node);
    broker.publish_retained("spore/a/send/toggle", "once");
    settle(&broker, "spore/a", &node);
    first.interrupt().ok();

    let _second = bridge(&spore, &broker, "spore", &[]);
    settle(&broker, "spore/a", &node);
    assert_eq!(fired(&node, "toggle"), ["once"]);
}

#[test]
#[ignore = "needs mosquitto"]
fn it_follows_members_as_they_come_and_outlives_its_entry_node() {
    let (broker, entry) = (Mosquitto::start(), classic("entry", &[]));
    broker.publish_retained("spore/long-gone/status", "{}");
    let (spore, seen) = (user().entry(entry.address()), broker.subscribe("spore/+/status"));
    let _bridge = bridge(&spore, &broker, "spore", &[]);
    seen.wait_until_cleared("spore/long-gone/status");

    let second = classic("second", &[entry.address()]);
    seen.wait_for("spore/second/status", "\"active");
    entry.set_condition(Condition::Off);
    let third = classic("third", &[second.address()]);
    settle(&broker, "spore/third", &third);

    [second, third].iter().for_each(|node| node.set_condition(Condition::Off));
    seen.wait_for("spore/second/status", "inactive");
}

#[test]
#[ignore = "needs mosquitto"]
fn commands_that_cannot_be_delivered_are_reported_and_harm_nothing() {
    let (broker, node) = (Mosquitto::start(), classic("a", &[]));
    let spore = user().entry(node.address());
    let running = bridge(&spore, &broker, "spore", &[]);
    broker.publish("spore/nobody/send/x", "");
    running.wait_for_stderr("nobody: no member has this name");
    broker.publish("spore/a/send/x", &"x".repeat(50_000));
    running.wait_for_stderr("a node reads at most 2048");
    settle(&broker, "spore/a", &node);
    assert!(fired(&node, "x").is_empty());
}

#[test]
#[ignore = "needs mosquitto"]
fn a_huge_message_is_named_and_costs_no_connection() {
    let (broker, node) = (Mosquitto::start(), classic("a", &[]));
    let huge = "x".repeat(4_300_000);
    let topics = ["spore/a/send/big", "spore/a/set/light", "spore/b/status", "spore/bridge/nodes"];
    topics.iter().for_each(|topic| broker.publish_retained(topic, &huge));
    let spore = user().entry(node.address());
    let running = bridge(&spore, &broker, "spore", &[]);
    topics.iter().for_each(|topic| running.wait_for_stderr(&format!("{topic}; it is retained")));

    broker.publish("spore/all/send/big", &huge);
    running.wait_for_stderr("spore/all/send/big: it takes 4300000 bytes");
    settle(&broker, "spore/a", &node);
    assert!(fired(&node, "big").is_empty());
    assert_eq!(running.stdout().matches("Connected").count(), 1);
}

#[test]
#[ignore = "needs mosquitto"]
fn while_no_cluster_answers_no_status_says_active() {
    let (broker, node) = (Mosquitto::start(), classic("a", &[]));
    node.set_condition(Condition::Off);
    broker.publish_retained("spore/a/status", r#"{"hostname":"a","status":"active"}"#);
    let (spore, seen) = (user().entry(node.address()), broker.subscribe("spore/+/status"));
    let _bridge = bridge(&spore, &broker, "spore", &["--timeout", "1s"]);
    seen.wait_for("spore/a/status", "inactive");
    node.set_condition(Condition::Healthy);
    seen.wait_for("spore/a/status", "\"active");
}

#[test]
#[ignore = "needs mosquitto"]
fn a_strip_is_announced_with_its_version_whether_or_not_the_status_lists_routes() {
    for generation in [Generation::First, Generation::Third] {
        let node = ClassicNode::start(ClassicOptions {
            generation,
            hostname: Some("a".into()),
            labels: vec![("version".into(), "0.9".into())],
            lists_strip: true,
            ..Default::default()
        });
        let (broker, spore) = (Mosquitto::start(), user().entry(node.address()));
        let seen = broker.subscribe("homeassistant/#");
        let _running = bridge(&spore, &broker, "spore", &["--home-assistant"]);
        seen.wait_for("homeassistant/light/spore__a__light/config", r#""classic 0.9""#);
    }
}
