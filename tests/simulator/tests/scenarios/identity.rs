//! A member is its board, whatever its chip id and address.

use std::net::{Ipv4Addr, SocketAddrV4};

use serde_json::{Value, json};
use spore_protocol::datagram::{
    BoardInfo, Body, Datagram, Details, Native, PORT, Presence, Sender,
};
use spore_protocol::key::OperatorKey;
use spore_simulator::{MINUTE, Packet, SECOND, Weather, World, seeds};

/// Four nodes, open and then locked, of which 0 and 1 have one chip id.
fn worlds_with_a_shared_chip_id() -> impl Iterator<Item = World> {
    seeds(3).flat_map(|seed| [(seed, false), (seed, true)]).map(|(seed, is_locked)| {
        let mut world = World::new(seed);
        world.weather = Weather::BAD;
        world.key = is_locked.then(|| OperatorKey::from_seed([1; 32]));
        for _ in 0..4 {
            world.add(&[]);
        }
        world[1].chip_id = world[0].chip_id;
        world
    })
}

fn list(world: &mut World, node: usize) -> Value {
    world.get(node, "/api/cluster/members")
}

fn clashes(world: &mut World, node: usize) -> Value {
    list(world, node)["clashes"].clone()
}

fn member_at(world: &mut World, node: usize, ip: Ipv4Addr) -> Option<Value> {
    let list = list(world, node);
    list["members"].as_array().unwrap().iter().find(|one| one["ip"] == ip.to_string()).cloned()
}

#[test]
fn boards_with_one_chip_id_and_two_macs_are_two_members() {
    for mut world in worlds_with_a_shared_chip_id() {
        world.wait_until("the cluster is whole", MINUTE, World::is_whole);
        for step in 0..20 {
            world.broadcast(0, "from-0", step);
            world.broadcast(1, "from-1", step);
            world.run_for(SECOND);
        }
        world.run_for(10 * SECOND);
        let sent: Vec<_> = (0..20).map(|step| step.to_string()).collect();
        for (node, name) in [(0, "from-1"), (1, "from-0"), (2, "from-0"), (2, "from-1")] {
            assert_eq!(world[node].payloads(name), sent);
        }

        world.power_on(0);
        (world[0].lease, world[1].lease) = (world[1].lease, world[0].lease);
        world.run_for(40 * SECOND);
        assert!(world.is_whole());
        for node in world.nodes() {
            for (twin, mac) in [(0, "5C:CF:7F:51:00:01"), (1, "5C:CF:7F:51:00:02")] {
                let ip = world[twin].lease;
                assert_eq!(member_at(&mut world, node, ip).unwrap()["mac"], mac);
            }
            assert_eq!(clashes(&mut world, node), Value::Null);
        }
    }
}

/// Older firmware would take a higher number as a reason to call for peers, again and again.
#[test]
fn older_firmware_is_told_of_no_more_peers_than_it_can_list() {
    for mut world in worlds_with_a_shared_chip_id() {
        world.wait_until("the cluster is whole", MINUTE, World::is_whole);
        world.capture = Some(Vec::new());
        world.run_for(10 * SECOND);
        let counts = world.capture.take().unwrap().into_iter().filter_map(|packet| {
            let Datagram::Native(native, _) = Datagram::parse(&packet.bytes)? else { return None };
            let Body::Presence(presence) = native.body else { return None };
            Some((presence.peers, BoardInfo::of(&packet.bytes).unwrap().peers))
        });
        let counts: Vec<_> = counts.collect();
        assert!(counts.len() >= 8 && counts.iter().all(|counts| *counts == (2, 3)), "{counts:?}");
    }
}

#[test]
fn a_copy_of_a_board_is_a_clash_for_as_long_as_both_run() {
    for mut world in worlds_with_a_shared_chip_id() {
        world.weather.broadcast_loss = 0;
        world[1].mac = world[0].mac;
        world.run_for(30 * SECOND);
        let changes = world[2].payloads("cluster_updated").len();
        let copies = [world[0].lease, world[1].lease];
        for _ in 0..10 {
            for node in world.nodes() {
                let unlisted =
                    copies.iter().filter(|&&ip| member_at(&mut world, node, ip).is_none());
                let unlisted: Vec<_> = unlisted.map(|ip| json!({"ip": ip})).collect();
                assert_eq!(unlisted.len(), 1);
                assert_eq!(clashes(&mut world, node), json!(unlisted));
            }
            world.run_for(7 * SECOND);
        }
        assert_eq!(world[2].payloads("cluster_updated").len(), changes, "the two take turns");

        let listed = usize::from(member_at(&mut world, 2, copies[1]).is_some());
        world.power_off(listed);
        world.run_for(25 * SECOND);
        for node in [1 - listed, 2, 3] {
            assert_eq!(
                member_at(&mut world, node, copies[1 - listed]).unwrap()["status"],
                "active"
            );
            assert_eq!(clashes(&mut world, node), Value::Null);
        }
    }
}

#[test]
fn a_node_that_moves_is_no_clash() {
    for seed in seeds(3) {
        let mut world = World::cluster(seed, 3, Weather::BAD);
        let home = world[2].lease;
        let away = Ipv4Addr::new(10, 0, 9, 9);
        for (lease, restarts) in [(away, true), (home, true), (away, false), (home, false)] {
            world[2].lease = lease;
            if restarts {
                world.power_on(2);
            }
            for _ in 0..30 {
                world.run_for(SECOND / 2);
                assert_eq!(clashes(&mut world, 0), Value::Null);
            }
            assert!(world.is_whole());
        }
    }
}

#[test]
fn a_board_that_gives_no_mac_is_listed_without_one_or_clashes() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        let to = SocketAddrV4::new(world[0].lease, PORT);
        let (stranger, twin) = (Ipv4Addr::new(10, 0, 9, 1), Ipv4Addr::new(10, 0, 9, 2));
        for (ip, chip_id) in [(stranger, 7), (twin, world[0].chip_id)] {
            let details = Some(Details { hostname: "old", http_port: 8080, ..Details::default() });
            let body = Body::Presence(Presence { details, ..Presence::default() });
            let native = Native { sender: Sender { chip_id, session: 1, counter: 1 }, body };
            let bytes = native.write(None, &mut [0; 600]).unwrap().into();
            world.inject(0, Packet { from: SocketAddrV4::new(ip, PORT), to, bytes });
        }
        world.run_for(SECOND);
        let member = member_at(&mut world, 0, stranger).unwrap();
        assert_eq!((member.get("mac"), &member["resources"]["chipId"]), (None, &json!(7)));
        assert_eq!(member_at(&mut world, 0, twin), None);
        assert_eq!(clashes(&mut world, 0), json!([{"ip": twin, "port": 8080}]));
        world.run_for(20 * SECOND);
        assert_eq!(clashes(&mut world, 0), Value::Null);
    }
}
