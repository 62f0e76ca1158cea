//! Two bridges with one prefix.

use spore_testkit::classic::ClassicNode;
use spore_testkit::mosquitto::Mosquitto;
use spore_testkit::process::Process;
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::setup::{bridge, classic, fired, settle, user};

/// Returns once it has chosen its nodes.
fn second_bridge(spore: &Spore, broker: &Mosquitto, args: &[&str]) -> Process {
    let states = broker.subscribe("spore/bridge/state");
    states.wait_for("spore/bridge/state", "online");
    let second = bridge(spore, broker, "spore", args);
    second.wait_for_stderr("another bridge has the prefix spore");
    wait_until("it to go online", || states.payloads("spore/bridge/state").len() > 1);
    second
}

/// Many commands, so that a second copy of one could not stay unseen behind the last.
#[track_caller]
fn assert_runs_once(broker: &Mosquitto, event: &str, name: &str, node: &ClassicNode) {
    settle(broker, &format!("spore/{name}"), node);
    let sent: Vec<_> = (0..10).map(|number| number.to_string()).collect();
    for (target, payload) in [name, "all"].iter().cycle().zip(&sent) {
        broker.publish(&format!("spore/{target}/send/{event}"), payload);
    }
    wait_until("the commands", || fired(node, event).len() >= sent.len());
    settle(broker, &format!("spore/{name}"), node);
    assert_eq!(fired(node, event), sent);
}

#[test]
#[ignore = "needs mosquitto"]
fn the_second_says_so_stands_by_and_takes_over_when_the_first_dies() {
    let (mut broker, node) = (Mosquitto::start(), classic("a", &[]));
    let users = [(); 2].map(|()| user().entry(node.address()));
    let first = bridge(&users[0], &broker, "spore", &[]);
    let second = second_bridge(&users[1], &broker, &[]);
    assert_runs_once(&broker, "both", "a", &node);
    assert_eq!(node.requests("/ws"), 1);

    broker.stop();
    broker.start_again();
    wait_until("both to connect again", || {
        [&first, &second].iter().all(|bridge| bridge.stdout().matches("Connected").count() == 2)
    });
    assert_runs_once(&broker, "reconnected", "a", &node);

    first.signal("SIGKILL");
    assert_runs_once(&broker, "alone", "a", &node);
    second.wait_for_stderr("Another bridge with this prefix has gone");
    broker.subscribe("spore/bridge/state").wait_for("spore/bridge/state", "online");
}

#[test]
#[ignore = "needs mosquitto"]
fn the_second_serves_the_nodes_that_the_first_does_not_and_clears_none_of_its_topics() {
    let (broker, a) = (Mosquitto::start(), classic("a", &[]));
    let b = classic("b", &[a.address()]);
    let (spore, seen) = (user().entry(a.address()), broker.subscribe("spore/+/status"));
    let _first = bridge(&spore, &broker, "spore", &["--host", "a"]);
    let _second = second_bridge(&spore, &broker, &["--host", "b"]);
    assert_runs_once(&broker, "x", "a", &a);
    assert_runs_once(&broker, "y", "b", &b);
    seen.wait_for("spore/b/status", "active");
    assert!(!seen.payloads("spore/a/status").contains(&String::new()));
}

#[test]
#[ignore = "needs mosquitto"]
fn a_bridge_that_does_not_announce_itself_is_suspected() {
    let (broker, node) = (Mosquitto::start(), classic("a", &[]));
    broker.publish_retained("spore/bridge/state", "online");
    let spore = user().entry(node.address());
    let running = bridge(&spore, &broker, "spore", &[]);
    running.wait_for_stderr("spore/bridge/state was already online");
    settle(&broker, "spore/a", &node);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_bridge_that_may_not_announce_itself_still_starts() {
    let node = classic("a", &[]);
    let spore = user().entry(node.address());
    let rules = spore.write("acl", "topic deny spore/bridge/nodes\ntopic readwrite #\n");
    let broker = Mosquitto::with(&format!("allow_anonymous true\nacl_file {}", rules.display()));
    let _bridge = bridge(&spore, &broker, "spore", &[]);
    settle(&broker, "spore/a", &node);
}
