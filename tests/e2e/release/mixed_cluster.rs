//! Released and new nodes in one cluster, operated by either version of `spore`.

use std::net::SocketAddr;

use serde_json::Value;
use spore_testkit::classic::{ClassicNode, ClassicOptions, Generation};
use spore_testkit::spore::{Sim, Spore};
use spore_testkit::wait::wait_until;

use crate::user::{both, bundle, data, run, run_on, sim};

struct MixedCluster {
    released: Spore,
    current: Spore,
    released_nodes: Sim,
    current_nodes: Sim,
}

impl MixedCluster {
    fn start() -> Self {
        let (released, current) = both();
        let released_nodes = sim(&released, "--nodes 2");
        let current_nodes = sim(&current, &format!("--nodes 2 --peer {}", released_nodes.nodes[0]));
        let cluster = Self { released, current, released_nodes, current_nodes };
        cluster.wait_until_whole();
        cluster
    }

    fn nodes(&self) -> Vec<SocketAddr> {
        [&self.released_nodes.nodes[..], &self.current_nodes.nodes].concat()
    }

    /// Each version of `spore`, with an entry node of the other version.
    fn operators(&self) -> [(&Spore, SocketAddr); 2] {
        [
            (&self.current, self.released_nodes.nodes[0]),
            (&self.released, self.current_nodes.nodes[0]),
        ]
    }

    /// Asks with the release, which shows one node's list and never merges several.
    fn wait_until_whole(&self) {
        for node in self.nodes() {
            wait_until(&format!("{node} to know the details of all four nodes"), || {
                let list =
                    run_on(&self.released, node, "cluster members --status active --json").json();
                let members = list["members"].as_array().into_iter().flatten();
                members.filter(|member| member["firmware"]["app"] == "sim").count() == 4
            });
        }
    }

    #[track_caller]
    fn assert_every_node_has(&self, pointer: &str, expected: impl Into<Value>) {
        let expected = expected.into();
        for node in self.nodes() {
            let status = data(&self.released, node, "node status");
            assert_eq!(status.pointer(pointer), Some(&expected), "{pointer} of {node}");
        }
    }

    fn exchange_events(&self) {
        for (spore, sender) in self.operators() {
            let watches = Vec::from_iter(self.nodes().iter().map(|node| {
                spore.spawn(&[
                    "events",
                    "watch",
                    "ping",
                    "--count",
                    "1",
                    "--node",
                    &node.to_string(),
                ])
            }));
            watches.iter().for_each(|watch| watch.wait_for_stderr("Watching"));
            run_on(spore, sender, &format!("events send ping from-{sender} --cluster")).ok();
            for watch in watches {
                watch.finish().ok().prints(&format!("from-{sender}"));
            }
        }
    }

    /// Each node is sent its own event, and then come one for a label of two nodes and one for all.
    fn address_events(&self) {
        let (spore, sender, nodes) = (&self.current, self.current_nodes.nodes[0], self.nodes());
        let status = |node| data(spore, node, "node status");
        let labelled = [nodes[1], nodes[2]];
        labelled.iter().for_each(|&it| _ = run_on(spore, it, "config set labels.room=hall").ok());
        wait_until("the sender to know the labels", || {
            let list = data(spore, sender, "node call GET /api/cluster/members");
            list.to_string().matches("hall").count() == 2
        });
        let drops = || Vec::from_iter(nodes.iter().map(|&it| status(it)["health"]["drops"].take()));
        let drops_before = drops();
        let watches = Vec::from_iter(nodes.iter().map(|node| {
            self.released.spawn(&["events", "watch", "--json", "--node", &node.to_string()])
        }));
        watches.iter().for_each(|watch| watch.wait_for_stderr("Watching"));

        let refused = run_on(spore, nodes[0], "events send ping refused --to room=hall");
        refused.exits(1).says("cannot address an event");
        for (&node, by) in nodes.iter().zip(["chipId", "hostname", "hostname", "mac"]) {
            let to = status(node)[by].to_string().replace('"', "");
            run_on(spore, sender, &format!("events send ping {node} --to {to}")).ok();
        }
        run_on(spore, sender, "events send ping hall --to room=hall").ok();
        run_on(spore, sender, "events send ping all --cluster").ok();

        for (node, mut watch) in nodes.iter().zip(watches) {
            let events = std::iter::repeat_with(|| watch.json_line());
            let pings = events.filter(|line| line["event"].as_str().unwrap().contains("ping"));
            let payloads = pings.map(|mut line| line["payload"].take());
            let heard = Vec::from_iter(payloads.take_while(|payload| payload != "all"));
            let of_label = labelled.contains(node).then(|| "hall".to_owned());
            assert_eq!(heard, Vec::from_iter([node.to_string()].into_iter().chain(of_label)));
        }
        assert_eq!(drops(), drops_before);
    }

    fn configure_update_and_roll_back(&self) {
        for ((spore, entry), version) in self.operators().into_iter().zip(["2.0.0", "3.0.0"]) {
            run_on(spore, entry, &format!("config set labels.wanted={version} --all")).ok();
            self.assert_every_node_has("/labels/wanted", version);

            let update = format!("ota all --soak 100ms --image {}", bundle(spore, version));
            run_on(spore, entry, &update).ok();
            self.assert_every_node_has("/firmware/version", version);
            self.wait_until_whole();

            run_on(spore, entry, "ota rollback --all").ok();
            self.assert_every_node_has("/firmware/version", "1.0.0");
            self.wait_until_whole();
        }
    }
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn an_open_cluster_shares_events_and_either_version_updates_it() {
    let cluster = MixedCluster::start();
    cluster.exchange_events();
    cluster.configure_update_and_roll_back();
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn a_locked_cluster_shares_events_and_either_version_updates_it() {
    let cluster = MixedCluster::start();
    run(&cluster.released, "key new").ok();
    run_on(&cluster.released, cluster.current_nodes.nodes[0], "key install --all").ok();
    cluster.assert_every_node_has("/lock/locked", true);
    // The restarts come first, so that the nodes have met again through sealed datagrams alone.
    cluster.configure_update_and_roll_back();
    cluster.exchange_events();
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn released_nodes_fire_the_addressed_events_that_are_for_them_and_no_others() {
    for is_locked in [false, true] {
        let cluster = MixedCluster::start();
        if is_locked {
            run(&cluster.current, "key new").ok();
            run_on(&cluster.current, cluster.current_nodes.nodes[0], "key install --all").ok();
            cluster.wait_until_whole();
        }
        cluster.address_events();
    }
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn either_version_locks_rotates_and_unlocks_it() {
    let cluster = MixedCluster::start();
    run(&cluster.current, "key new").ok();
    for (spore, entry) in cluster.operators() {
        let key_id = || data(spore, entry, "key status")["lock"]["keyId"].take();
        run_on(spore, entry, "key install --all").ok();
        let first_key = key_id();
        cluster.wait_until_whole();
        run_on(spore, entry, "key rotate").ok();
        assert_ne!(key_id(), first_key);
        cluster.assert_every_node_has("/lock/keyId", key_id());
        cluster.wait_until_whole();
        run_on(spore, entry, "key remove --all").ok();
        cluster.assert_every_node_has("/lock/locked", false);
        cluster.wait_until_whole();
    }
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn released_nodes_list_as_native_those_that_speak_to_classic_ones() {
    let cluster = MixedCluster::start();
    let classic = [Generation::Second, Generation::Third].map(|generation| {
        let peers = cluster.nodes();
        ClassicNode::start(ClassicOptions { generation, peers, ..Default::default() })
    });
    for node in &cluster.current_nodes.nodes {
        let hostname = data(&cluster.current, *node, "node status")["hostname"].take();
        let figures = |old: &ClassicNode| old.figures_of(hostname.as_str().unwrap());
        wait_until("its reports", || classic.iter().all(|old| figures(old).is_some()));
        let first = figures(&classic[1]);
        wait_until("a later update", || figures(&classic[1]) != first);
    }
    cluster.wait_until_whole();
    cluster.exchange_events();
}
