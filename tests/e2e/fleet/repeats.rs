//! How often a watcher is told of one change in the cluster.

use serde_json::Value;
use spore_testkit::cluster::{Cluster, Spec, bundle};
use spore_testkit::process::Process;
use spore_testkit::wait::wait_until;

use crate::support::{run, user};

const NODES: usize = 12;

/// The payloads of one event, once all that the boards have fired so far has been printed.
fn payloads(watch: &Process, cluster: &Cluster, event: &str) -> Vec<Value> {
    let marker = format!("marker-{}", watch.stdout().len());
    let lines = || {
        let text = watch.stdout();
        Vec::from_iter(text.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()))
    };
    for board in cluster.iter() {
        wait_until("the board's events", || {
            board.fire(&marker, "");
            lines().iter().any(|it| it["event"] == marker && it["hostname"] == board.hostname())
        });
    }
    lines().iter().filter(|it| it["event"] == event).map(|it| it["payload"].clone()).collect()
}

#[test]
fn a_watcher_of_all_hears_of_each_node_in_a_rollout_a_few_times() {
    let cluster = Cluster::start((0..NODES).map(|index| Spec::native(&format!("n{index}"))));
    let spore = user(cluster[0].address());
    spore.write("new.spore", bundle("2.0.0", 20_000, false));
    let watch = spore.spawn(&["events", "watch", "--all", "--json"]);
    watch.wait_for_stderr("Watching");
    run(&spore, "ota all --image new.spore --soak 1s").ok();
    cluster.settle();

    // Each node reports each of the 11 others, and without the filter all of that is printed.
    let updates = payloads(&watch, &cluster, "resource_update").len();
    assert!((1..=4 * NODES).contains(&updates), "{updates}");
}

#[test]
fn a_newcomer_is_told_once_to_a_watcher_of_all_and_to_the_watcher_of_any_node() {
    let mut cluster = Cluster::start(["a", "b", "c"].map(Spec::native));
    let spore = user(cluster[0].address());
    let all = spore.spawn(&["events", "watch", "--all", "--json"]);
    let one = spore.spawn(&["events", "watch", "node_discovered", "--host", "c", "--count", "1"]);
    [&all, &one].iter().for_each(|watch| watch.wait_for_stderr("Watching"));
    cluster.add(Spec::native("newcomer"));
    cluster.settle();

    one.finish().ok().prints("newcomer");
    let mut found = payloads(&all, &cluster, "node_discovered");
    found.retain(|payload| payload["hostname"] == "newcomer");
    assert_eq!(found.len(), 1, "{found:?}");
}
