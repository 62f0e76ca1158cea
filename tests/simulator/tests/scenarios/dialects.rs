//! When native nodes speak to classic ones of generations 2 and 3, and when they stop.

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::datagram::PORT;
use spore_simulator::{MINUTE, Packet, SECOND, Weather, World, seeds};

const HEARTBEAT: &str = "CLUSTER_HEARTBEAT:shed";
const UPDATE: &str = r#"NODE_UPDATE:shed:{"hostname":"shed","uptime":1}"#;

/// Every node hears these from 10.1.0.`host`.
fn say(world: &mut World, host: u8, datagrams: &[&str]) {
    let from = SocketAddrV4::new(Ipv4Addr::new(10, 1, 0, host), PORT);
    for node in world.nodes() {
        for text in datagrams {
            let to = SocketAddrV4::new(world[node].lease, PORT);
            world.inject(node, Packet { from, to, bytes: text.as_bytes().into() });
        }
    }
}

/// The prefixes of the classic datagrams that the nodes send during `action`.
fn spoken(world: &mut World, action: impl FnOnce(&mut World)) -> Vec<String> {
    world.capture = Some(Vec::new());
    action(world);
    let packets = world.capture.take().unwrap();
    let classic = packets.iter().filter(|packet| !packet.bytes.starts_with(b"SPORE_"));
    let prefix = |it: &Packet| String::from_utf8_lossy(&it.bytes).split(':').next().unwrap().into();
    Vec::from_iter(classic.map(prefix).collect::<BTreeSet<String>>())
}

fn repeat(world: &mut World, rounds: usize, datagrams: &[&str]) {
    for _ in 0..rounds {
        say(world, 1, datagrams);
        world.run_for(5 * SECOND);
    }
}

#[test]
fn a_dialect_is_spoken_only_while_it_is_heard() {
    let generations: [(&[&str], &[&str]); 3] = [
        (&[HEARTBEAT], &["CLUSTER_NODE_INFO"]),
        (&[HEARTBEAT, UPDATE], &["CLUSTER_HEARTBEAT", "NODE_UPDATE"]),
        (&["cluster/heartbeat:shed", "node/update:shed:{}"], &["CLUSTER_HEARTBEAT", "NODE_UPDATE"]),
    ];
    for seed in seeds(2) {
        let mut world = World::cluster(seed, 6, Weather::BAD);
        world.run_for(20 * SECOND);
        for (heard, answers) in generations {
            assert_eq!(spoken(&mut world, |world| world.run_for(MINUTE)), [""; 0]);
            repeat(&mut world, 2, heard);
            assert_eq!(spoken(&mut world, |world| repeat(world, 12, heard)), answers);
            assert_eq!(world.members(0).len(), 7);
            world.run_for(125 * SECOND);
            assert!(world.is_whole());
        }
        assert_eq!(spoken(&mut world, |world| world.run_for(MINUTE)), [""; 0]);
    }
}

#[test]
fn the_setting_adds_heartbeats_and_sets_no_peer_talking() {
    for seed in seeds(2) {
        let mut world = World::cluster(seed, 6, Weather::BAD);
        world.post(0, "/api/config", "cluster.classic_heartbeats=true");
        world.run_for(20 * SECOND);
        assert_eq!(spoken(&mut world, |world| world.run_for(MINUTE)), ["CLUSTER_HEARTBEAT"]);
        assert!(world.is_whole());
        world.post(0, "/api/config", "cluster.classic_heartbeats=false");
        assert_eq!(spoken(&mut world, |world| world.run_for(MINUTE)), [""; 0]);
    }
}

#[test]
fn two_namesakes_of_generation_3_are_two_members() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        for _ in 0..4 {
            say(&mut world, 1, &[HEARTBEAT, UPDATE]);
            world.run_for(4 * SECOND);
            say(&mut world, 2, &[HEARTBEAT, UPDATE]);
            world.run_for(SECOND);
            assert_eq!(world.members(0).len(), 3);
        }
    }
}
