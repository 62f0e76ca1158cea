use std::net::Ipv4Addr;

use spore_protocol::config::settings::{ADMIT_CLASSIC, CLASSIC_HEARTBEATS, HOSTNAME};
use spore_protocol::key::OperatorKey;

use super::*;
use crate::base::events::Buffer;
use crate::base::testing::Fixture;

const NO_ROUTES: OwnRoutes<'static> = &|_| None;
const CLASSIC: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 99), 4210);

struct Node {
    fixture: Fixture,
    cluster: Cluster,
    address: SocketAddrV4,
    /// The payloads of the `tick` events that were fired here.
    ticks: Vec<String>,
}

impl Node {
    /// `node1` is at 10.0.0.1, and so on. It is locked if it is given the seed of a key.
    fn new(number: u8, key_seed: Option<u8>) -> Self {
        let address = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, number), 4210);
        let mut fixture = Fixture::new();
        fixture.board.address = Some(*address.ip());
        fixture.board.facts.chip_id = number.into();
        fixture.board.facts.mac[5] = number;
        let lock = key_seed.map(|seed| OperatorKey::from_seed([seed; 32]).lock());
        fixture.base.settings.edit().set_lock(lock.as_ref()).unwrap();
        fixture.set(&HOSTNAME, &format!("node{number}"));
        let mut cluster = Cluster::new();
        cluster.start(&mut fixture.env(), NO_ROUTES);
        cluster.join(&mut fixture.env());
        Self { fixture, cluster, address, ticks: Vec::new() }
    }

    fn poll(&mut self, now: u64) {
        let env = &mut self.fixture.at(now);
        for position in 0..env.base.tasks.all().len() {
            if let Some(task) = env.base.tasks.all_mut()[position].take_if_due(now) {
                self.cluster.run_task(env, task.index.into());
            }
        }
        self.cluster.poll(env, NO_ROUTES, &mut [0; _]);
        let mut buffer = [0; size_of::<Buffer>()];
        while let Some((_, event)) = env.base.events.pop(&mut buffer) {
            self.ticks.extend((event.name == "tick").then(|| event.payload.into()));
        }
    }

    fn receive(&mut self, from: SocketAddrV4, bytes: &[u8]) {
        self.cluster.receive(&mut self.fixture.env(), from, bytes);
    }

    fn tick(&mut self, payload: &str) {
        self.cluster.broadcast(&mut self.fixture.env(), "tick", payload).unwrap();
    }

    /// Each member's hostname and status, sorted.
    fn members(&mut self) -> Vec<String> {
        let env = self.fixture.env();
        let entries = (0..self.cluster.end()).filter_map(|index| self.cluster.entry(&env, index));
        let mut members =
            Vec::from_iter(entries.map(|it| format!("{} {}", it.hostname, it.status.name())));
        members.sort();
        members
    }
}

/// Lets time pass. `arrives` is given each datagram's destination, which a broadcast does not have.
fn run_with(nodes: &mut [Node], milliseconds: u64, arrives: impl Fn(Option<SocketAddrV4>) -> bool) {
    let start = nodes[0].fixture.base.clock.now();
    for now in (start..=start + milliseconds).step_by(50) {
        let mut sent = Vec::new();
        for node in nodes.iter_mut() {
            node.poll(now);
            sent.extend(node.fixture.board.sent.drain(..).map(|datagram| (node.address, datagram)));
        }
        for (from, (to, bytes)) in sent.into_iter().filter(|(_, (to, _))| arrives(*to)) {
            for node in nodes.iter_mut().filter(|node| to.is_none_or(|to| to == node.address)) {
                node.receive(from, &bytes);
            }
        }
    }
}

fn run(nodes: &mut [Node], milliseconds: u64) {
    run_with(nodes, milliseconds, |_| true);
}

fn joined<const N: usize>(key_seeds: [Option<u8>; N]) -> [Node; N] {
    let mut nodes = std::array::from_fn(|index| Node::new(index as u8 + 1, key_seeds[index]));
    run(&mut nodes, 20_000);
    nodes
}

#[test]
fn nodes_find_each_other_and_agree_on_a_complete_list() {
    let mut nodes = joined([None; 3]);
    assert_eq!(nodes[1].members(), ["node1 active", "node3 active"]);
    let views = nodes.map(|mut node| {
        let env = node.fixture.env();
        (node.cluster.list_state(&env).name(), node.cluster.digest(&env))
    });
    assert_eq!(views, [("complete", views[0].1); 3]);
}

#[test]
fn a_new_hostname_reaches_the_peers() {
    let mut nodes = joined([None; 2]);
    let renamed = &mut nodes[1];
    renamed.fixture.set(&HOSTNAME, "porch");
    renamed.cluster.apply_settings(&mut renamed.fixture.env());
    run(&mut nodes, 2000);
    assert_eq!(nodes[0].members(), ["porch active"]);
}

#[test]
fn probes_keep_more_members_active_than_the_arp_table_holds() {
    let mut node = Node::new(1, None);
    let answer = |node: &mut Node, from: SocketAddrV4| {
        node.receive(from, format!("CLUSTER_RESPONSE:lamp{}", from.ip().octets()[3]).as_bytes());
    };
    node.fixture.board.arp_ageings = Some(0);
    let mut probes = 0;
    for now in (0..60_000).step_by(10) {
        if now < 300 {
            answer(&mut node, SocketAddrV4::new([10, 0, 0, 100 + (now / 10) as u8].into(), 4210));
        }
        node.poll(now);
        // Broadcasts are lost, so the members answer only probes.
        for (to, bytes) in std::mem::take(&mut node.fixture.board.sent) {
            if let Some(to) = to.filter(|_| bytes == DISCOVERY) {
                probes += 1;
                answer(&mut node, to);
            }
        }
        let members = node.members();
        assert!(members.iter().all(|it| it.ends_with(" active")), "at {now} ms: {members:?}");
    }
    assert!(node.members().len() == 30 && probes > 200, "{probes}");
    assert_eq!(node.fixture.board.arp_ageings, Some((probes - 1) / 3));
}

#[test]
fn a_silent_member_becomes_inactive_then_dead_and_is_forgotten() {
    let [mut node, _switched_off] = joined([None; 2]);
    let stages: [(_, &[&str]); 4] = [
        (4000, &["node2 active"]),
        (8000, &["node2 inactive"]),
        (50_000, &["node2 dead"]),
        (60_000, &[]),
    ];
    for (milliseconds, members) in stages {
        run(std::slice::from_mut(&mut node), milliseconds);
        assert_eq!(node.members(), members);
    }
}

#[test]
fn lost_broadcasts_demote_nobody() {
    let mut nodes = joined([None; 2]);
    for _ in 0..30 {
        run_with(&mut nodes, 1000, |to| to.is_some());
        assert_eq!(nodes[0].members(), ["node2 active"]);
    }
}

#[test]
fn lost_events_are_repaired_and_each_fires_once_and_in_order() {
    let mut nodes = joined([None; 2]);
    for (payload, is_lost) in [("1", false), ("2", true), ("3", false), ("4", true)] {
        nodes[0].tick(payload);
        run_with(&mut nodes, 0, |_| !is_lost);
    }
    run(&mut nodes, 3000);
    assert_eq!(nodes[1].ticks, ["1", "2", "3", "4"]);
    assert!(nodes[0].ticks.is_empty());
}

#[test]
fn a_locked_node_hears_only_nodes_with_its_key() {
    let mut nodes = joined([Some(1), Some(1), Some(2), None]);
    nodes.iter_mut().for_each(|node| node.tick(&node.address.ip().octets()[3].to_string()));
    run(&mut nodes, 3000);
    assert_eq!(nodes[0].members(), ["node2 active"]);
    assert_eq!(nodes[0].ticks, ["2"]);
    assert!(nodes[0].fixture.has_logged("not sealed with this cluster's key"));
}

#[test]
fn a_classic_node_is_listed_by_an_open_node_or_one_that_admits_it() {
    for (key_seed, admits, is_listed) in
        [(None, "false", true), (Some(1), "false", false), (Some(1), "true", true)]
    {
        let mut node = Node::new(1, key_seed);
        node.fixture.set(&ADMIT_CLASSIC, admits);
        node.receive(CLASSIC, b"CLUSTER_RESPONSE:shed");
        assert_eq!(node.members(), Vec::from_iter(is_listed.then_some("shed active")));
    }
}

const UPDATE: &[u8] = br#"NODE_UPDATE:shed:{"hostname":"shed"}"#;

/// The heartbeats, infos and updates that it sends in the next 6 s.
fn later_dialects(node: &mut Node) -> Vec<Form> {
    let start = node.fixture.base.clock.now();
    (start..start + 6000).step_by(50).for_each(|now| node.poll(now));
    let forms = node.fixture.board.sent.drain(..).filter_map(|(_, bytes)| Form::of(&bytes));
    forms.filter(|form| *form != Form::Response).collect()
}

#[test]
fn a_locked_node_speaks_the_later_dialects_only_if_it_admits_classic_peers() {
    for admits in [false, true] {
        let mut node = Node::new(1, Some(1));
        node.fixture.set(&ADMIT_CLASSIC, &admits.to_string());
        node.fixture.set(&CLASSIC_HEARTBEATS, "true");
        node.receive(CLASSIC, b"CLUSTER_HEARTBEAT:shed");
        node.receive(CLASSIC, UPDATE);
        assert_eq!(!later_dialects(&mut node).is_empty(), admits);
        assert_eq!(node.members().len(), usize::from(admits));
        node.fixture.set(&ADMIT_CLASSIC, "false");
        assert_eq!(later_dialects(&mut node), []);
    }
}

#[test]
fn nodes_with_different_keys_do_not_take_each_others_dialect_for_classic() {
    let mut nodes = joined([Some(1), Some(1), Some(2), Some(2)]);
    for node in &mut nodes {
        node.fixture.set(&ADMIT_CLASSIC, "true");
        node.receive(CLASSIC, UPDATE);
    }
    run(&mut nodes, 20_000);
    assert_eq!(nodes[0].members(), ["node2 active", "shed inactive"]);
    run(&mut nodes, 15_000);
    assert!(nodes.iter_mut().all(|node| later_dialects(node).is_empty()));
}

#[test]
fn a_member_of_generation_3_stays_active_when_its_broadcasts_are_lost() {
    let mut node = Node::new(1, None);
    node.receive(CLASSIC, UPDATE);
    for now in (0..60_000).step_by(50) {
        node.poll(now);
        for (to, bytes) in std::mem::take(&mut node.fixture.board.sent) {
            if to == Some(CLASSIC) && bytes == b"CLUSTER_HEARTBEAT:node1" {
                node.receive(CLASSIC, UPDATE);
            }
        }
        assert_eq!(node.members(), ["shed active"], "at {now} ms");
    }
}

#[test]
fn an_info_that_names_its_receiver_renames_nobody() {
    let mut node = Node::new(1, None);
    node.receive(CLASSIC, b"CLUSTER_RESPONSE:shed");
    node.receive(CLASSIC, b"CLUSTER_NODE_INFO:node1:{}");
    assert_eq!(node.members(), ["shed active"]);
}

#[test]
fn a_bad_broadcast_is_not_fired_on_the_node_either() {
    let Node { mut fixture, mut cluster, .. } = Node::new(1, None);
    let result = cluster.fire(&mut fixture.env(), Origin::LOCAL, BROADCAST, r#"{"data":1}"#);
    assert_eq!(result, Err(EventError::BadBroadcast));
    assert!(fixture.base.events.is_empty());
}

#[test]
fn a_member_that_reads_no_addresses_is_repaired_with_the_bare_event() {
    for key_seed in [None, Some(1)] {
        let mut nodes = joined([key_seed; 3]);
        // Under a name that only the sender knows it by, node2 can fire nothing but a bare event.
        let members = &mut nodes[0].cluster.members;
        let older = members.find(|member| member.chip_id == 2).unwrap();
        let older = members.get_mut(older).unwrap();
        (older.hostname, older.mac) = (crate::base::Hostname::new(b"older"), [0; 6]);

        let datagrams = std::cell::Cell::new(0);
        for (number, to) in ["older", "node3", "older", "older", "node3"].into_iter().enumerate() {
            let Node { cluster, fixture, .. } = &mut nodes[0];
            cluster.send(&mut fixture.env(), to, "tick", &number.to_string()).unwrap();
            run_with(&mut nodes, 50, |_| datagrams.replace(datagrams.get() + 1) % 3 != 0);
        }
        run(&mut nodes, 2000);
        assert_eq!([&nodes[1].ticks[..], &nodes[2].ticks], [&["0", "2", "3"][..], &["1", "4"]]);
    }
}

#[test]
fn a_locked_node_sends_nothing_to_a_classic_member_that_it_no_longer_admits() {
    let mut node = Node::new(1, Some(1));
    for (admits, expected) in [("true", 1), ("false", 0)] {
        node.fixture.set(&ADMIT_CLASSIC, admits);
        node.receive(CLASSIC, b"CLUSTER_RESPONSE:shed");
        node.cluster.send(&mut node.fixture.env(), "shed", "tick", "").unwrap();
        node.poll(0);
        let sent = std::mem::take(&mut node.fixture.board.sent);
        let events = sent.iter().filter(|(_, bytes)| bytes.starts_with(b"CLUSTER_EVENT"));
        assert_eq!(Vec::from_iter(events.map(|it| it.0)), vec![Some(CLASSIC); expected]);
    }
}
