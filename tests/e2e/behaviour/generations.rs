//! A cluster of native nodes and all three generations of classic ones.

use serde_json::json;
use spore_testkit::classic::{ClassicNode, ClassicOptions, Generation};

use crate::harness::{Board, Node, Watcher, wait_for, wait_until};

fn classic_nodes(peers: &[&Node]) -> [ClassicNode; 3] {
    [Generation::First, Generation::Second, Generation::Third].map(|generation| {
        ClassicNode::start(ClassicOptions {
            generation,
            peers: peers.iter().map(|node| node.address).collect(),
            labels: vec![("version".into(), "0.9".into())],
            ..Default::default()
        })
    })
}

fn assert_they_know_each_other(node: &Node, classic: &[ClassicNode; 3]) {
    let (hostname, status) = (node.hostname(), node.status());
    for (old, figure) in classic.iter().zip(["freeHeap", "freeHeap", "uptime"]) {
        let member = wait_for(&format!("the figures of {}", old.hostname()), || {
            node.member(old.hostname()).filter(|member| member["resources"].is_object())
        });
        assert_eq!(member["resources"]["chipId"], old.chip_id());
        assert_eq!(member["labels"], json!({"version": "0.9"}));
        let figures = wait_for(&format!("{} to know the labels", old.hostname()), || {
            old.figures_of(&hostname).filter(|figures| figures["labels"] == status["labels"])
        });
        assert!(figures[figure].as_u64() > Some(0), "{figures}");
        assert!(old.active_members().contains(&hostname));
    }
}

pub fn all_three_join_a_node_that_runs(board: Board) {
    let [node, peer] = board.start_with_peer();
    node.post("/api/config", "labels.room=attic").ok();
    let classic = classic_nodes(&[&node, &peer]);
    assert_they_know_each_other(&node, &classic);
    assert_they_know_each_other(&peer, &classic);
    assert!(node.member(&peer.hostname()).unwrap()["firmware"].is_object());

    let mut watcher = Watcher::open(&node);
    node.post("/api/cluster/event", "event=new&payload=hello").ok();
    for old in &classic {
        wait_until("the event", || old.events().contains(&("new".into(), "hello".into())));
        old.fire("cluster/broadcast", &json!({"event": "old", "data": old.hostname()}).to_string());
        assert_eq!(watcher.event("old"), old.hostname());
    }
}

pub fn a_node_that_boots_joins_all_three(board: Board) {
    let classic = classic_nodes(&[]);
    let node = board.start();
    node.post("/api/config", "labels.room=attic").ok();
    // On loopback this stands for being on their network: their next broadcast reaches it.
    classic.iter().for_each(|old| old.add_peer(node.address));
    assert_they_know_each_other(&node, &classic);
}

pub fn the_version_is_a_label_unless_one_is_stored(board: Board) {
    let node = board.start();
    let version = node.status()["firmware"]["version"].take();
    assert!(version.is_string());
    assert_eq!(node.status()["labels"]["version"], version);
    assert!(node.get("/api/config")["labels"]["version"].is_null());
    node.post("/api/config", "labels.version=mine").ok();
    assert_eq!(node.status()["labels"]["version"], "mine");
    node.post("/api/config", "labels.version=").ok();
    assert_eq!(node.status()["labels"]["version"], version);
}
