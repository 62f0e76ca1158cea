//! A node says when its list, or a member's details, may be incomplete.

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddrV4};

use serde_json::{Value, json};
use spore_protocol::datagram::{Body, Details, Native, PORT, Presence, Sender};
use spore_simulator::{MINUTE, Packet, Reply, SECOND, Weather, World, seeds};

const MEMBERS: &str = "/api/cluster/members?brief=true";
/// Taken from the package and not from the engine, so that a build with the wrong sizes fails.
const HAS_CHIP_SIZES: bool = matches!(env!("CARGO_PKG_NAME").as_bytes(), b"spore-simulator-chip");

fn summary(world: &mut World, node: usize) -> Value {
    world.get(node, "/api/node/status")["cluster"].clone()
}

/// What the list and the status both say.
fn state(world: &mut World, node: usize) -> Value {
    let state = world.get(node, MEMBERS)["list"].clone();
    assert_eq!(summary(world, node)["list"], state);
    state
}

/// Hands node 0 a presence from a made-up member.
fn hear(world: &mut World, number: u32, presence: Presence<'_>) {
    let sender = Sender { chip_id: 1 + number, session: 1, counter: 1 };
    let native = Native { sender, body: Body::Presence(presence) };
    let bytes = native.write(None, &mut [0; 600]).unwrap().into();
    let from = SocketAddrV4::new(Ipv4Addr::from_bits(0x0A01_0000 + number), PORT);
    world.inject(0, Packet { from, to: SocketAddrV4::new(world[0].lease, PORT), bytes });
    world.run_for(1);
}

fn introduction(labels: &[u8], details_tag: u32) -> Presence<'_> {
    let details = Details { hostname: "guest", http_port: 80, labels, ..Details::default() };
    Presence { details: Some(details), details_tag, ..Presence::default() }
}

#[test]
fn a_settled_cluster_is_complete_and_has_one_digest() {
    for seed in seeds(3) {
        let mut world = World::cluster(seed, 8, Weather::BAD);
        let mut digests = BTreeSet::new();
        for round in 0..3 {
            world.run_for(30 * SECOND);
            let expected = summary(&mut world, 0);
            for node in 0..7 {
                assert_eq!(summary(&mut world, node), expected);
                assert_eq!(state(&mut world, node), "complete");
            }
            assert_eq!(expected["udpPort"], 4210);
            assert_eq!(expected["active"], if round < 2 { 8 } else { 7 });
            assert!(digests.insert(expected["digest"].as_u64()));
            match round {
                0 => (world[2].lease, world[3].lease) = (world[3].lease, world[2].lease),
                _ => world.power_off(7),
            }
        }
    }
}

#[test]
fn a_node_that_restarts_never_calls_a_short_list_complete() {
    for seed in seeds(5) {
        let mut world = World::cluster(seed, 20, Weather::BAD);
        world.power_on(0);
        world.wait_until("it is on Wi-Fi", 4 * SECOND, |world| world[0].is_joined());
        assert_eq!(state(&mut world, 0), "joining");
        let joined_at = world.now();
        world.wait_until("its list is complete", 10 * SECOND, |world| {
            let list = world.get(0, MEMBERS);
            assert!(list["list"] != "joining" || world.now() - joined_at < 2500);
            let is_complete = list["list"] == "complete";
            assert!(!is_complete || list["members"].as_array().unwrap().len() == 20);
            is_complete
        });
    }
}

#[test]
fn a_node_is_behind_while_a_peer_knows_more_or_it_is_deaf() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.run_for(3 * SECOND);
        assert_eq!(state(&mut world, 0), "complete");
        hear(&mut world, 0, Presence { peers: 2, ..introduction(b"", 2) });
        assert_eq!(state(&mut world, 0), "behind");
        hear(&mut world, 1, introduction(b"", 2));
        assert_eq!(state(&mut world, 0), "complete");

        hear(&mut world, 0, Presence { peers: 9, ..introduction(b"", 2) });
        assert_eq!(state(&mut world, 0), "behind");
        world.run_for(12 * SECOND);
        assert_eq!(state(&mut world, 0), "complete");

        world.post(0, "/api/tasks/control", "task=cluster_listen&action=disable");
        assert_eq!(state(&mut world, 0), "behind");
    }
}

#[test]
fn a_list_with_no_room_is_full() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.run_for(3 * SECOND);
        (0..300).for_each(|number| hear(&mut world, number, introduction(b"", 2)));
        assert_eq!(state(&mut world, 0), "full");
        assert_eq!(world.members(0).len(), if HAS_CHIP_SIZES { 65 } else { 256 });
        world.run_for(20 * SECOND);
        assert_eq!(state(&mut world, 0), "complete");
    }
}

#[test]
fn a_list_that_gains_a_member_behind_its_reader_is_not_complete() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        // The first of them is forgotten, which leaves a gap at the start of the table.
        hear(&mut world, 0, introduction(b"", 2));
        for _ in 0..26 {
            world.run_for(5 * SECOND);
            (1..60).for_each(|number| hear(&mut world, number, introduction(b"", 2)));
        }
        let stream = world.connect(0).unwrap();
        world.offer(&stream, format!("GET {MEMBERS} HTTP/1.0\r\n\r\n").as_bytes());
        world.run_for(100);
        hear(&mut world, 60, introduction(b"", 2));
        let mut reply = Vec::new();
        world.wait_until("the reply ends", 5 * SECOND, |world| {
            reply.extend(stream.read());
            world.plan_carry();
            Reply::parse(&reply).is_ok()
        });
        let list = Reply::parse(&reply).unwrap().json;
        assert_eq!(list["members"].as_array().unwrap().len(), 60);
        assert_eq!(list["list"], "behind");
        assert_eq!(state(&mut world, 0), "complete");
    }
}

#[test]
fn outdated_details_are_not_shown() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        let shown = |world: &mut World| {
            let member = world.get(0, MEMBERS)["members"][1].clone();
            json!([member["incomplete"], member["labels"], member["resources"]["chipId"]])
        };
        hear(&mut world, 0, introduction(b"\x04role\x04lamp", 2));
        assert_eq!(shown(&mut world), json!([null, {"role": "lamp"}, 1]));
        hear(&mut world, 0, Presence { details_tag: 4, ..Presence::default() });
        assert_eq!(shown(&mut world), json!([true, {}, 1]));
        hear(&mut world, 0, introduction(b"\x04role\x04pump", 4));
        assert_eq!(shown(&mut world), json!([null, {"role": "pump"}, 1]));
        assert_eq!(world.drops(0, "details"), 0);
    }
}

/// With the chip's table sizes, their labels do not fit. A desktop has room.
#[test]
fn each_of_49_members_with_four_labels_is_shown_truly_or_marked() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 49, Weather::CALM);
        let labels = |node: usize, role: &str| {
            let (room, owner) = (format!("room-number-{node}"), format!("maintenance-{node}"));
            json!({"role": role, "room": room, "owner": owner, "site": "north-greenhouse"})
        };
        for role in ["pump", "lamp"] {
            for node in 1..49 {
                world.post(node, "/api/config", json!({"labels": labels(node, role)}).to_string());
            }
            world.run_for(10 * SECOND);
            let (list, mut marked) = (world.get(0, MEMBERS), 0);
            for node in 1..49 {
                let mut members = list["members"].as_array().unwrap().iter();
                let member =
                    members.find(|one| one["ip"] == world[node].lease.to_string()).unwrap();
                let is_marked = member["incomplete"] == true;
                marked += u64::from(is_marked);
                let mut all = labels(node, role);
                all["version"] = world[node].version().into();
                assert_eq!(member["labels"], if is_marked { json!({}) } else { all });
                assert_eq!(member["resources"]["chipId"], world[node].chip_id);
            }
            assert_eq!(marked > 0, HAS_CHIP_SIZES, "{marked} members are marked");
            let drops = world.drops(0, "details");
            assert!(drops >= marked && (drops == 0) == (marked == 0), "{drops}, {marked}");
        }

        for node in 1..49 {
            world.post(node, "/api/config", "labels.room=&labels.owner=");
        }
        world.wait_until("no member is marked", MINUTE, |world| {
            !world.get(0, MEMBERS).to_string().contains("incomplete")
        });
    }
}

#[test]
fn labels_that_keep_changing_stay_with_their_members() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        hear(&mut world, 0, introduction(b"\x01n\x05fixed", 2));
        // More sets than the chip has handles, and so short that its pool could hold them all.
        for round in 0..600 {
            let value = format!("{round:03}");
            hear(
                &mut world,
                1,
                introduction(&[b"\x01n\x03", value.as_bytes()].concat(), 2 * round),
            );
            let members = world.get(0, MEMBERS)["members"].clone();
            assert_eq!([&members[1]["labels"]["n"], &members[2]["labels"]["n"]], ["fixed", &value]);
            hear(&mut world, 0, Presence { details_tag: 2, ..Presence::default() });
        }
    }
}

#[test]
fn a_compact_list_gives_the_nodes_own_routes_once() {
    let mut world = World::cluster(1, 3, Weather::BAD);
    world.run_for(30 * SECOND);
    hear(&mut world, 0, introduction(&[], 1));
    let full = world.get(0, "/api/cluster/members")["members"].take();
    let compact = world.get(0, "/api/cluster/members?compact=true");
    let (list, compact) = (&compact["list"], compact["members"].as_array().unwrap());
    assert_eq!(*list, state(&mut world, 0));

    let marks: Vec<_> = compact.iter().map(|member| member["sameApi"] == true).collect();
    assert_eq!(marks, [false, true, true, false]);
    for (index, member) in compact.iter().enumerate() {
        if marks[index] {
            assert_eq!((&member["api"], &full[index]["api"]), (&json!([]), &compact[0]["api"]));
        } else {
            assert_eq!(member["api"], full[index]["api"]);
        }
    }
}

/// An event that is too long for a tag is sent in two forms, and only a member's are numbered.
#[test]
fn an_event_of_any_length_from_a_node_that_a_full_list_lacks_fires_once() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        (0..255).for_each(|number| hear(&mut world, number, introduction(b"", 2)));
        let stranger = world.add(&[]);
        world.wait_until("it is on Wi-Fi", 4 * SECOND, |world| world[stranger].is_joined());
        let lengths = [1, 300, 400, 420, 440, 460];
        for length in lengths {
            world.broadcast(stranger, "text", "x".repeat(length));
            world.run_for(200);
        }
        world.run_for(SECOND);

        let address = world[stranger].lease.to_string();
        assert!(world.members(0).iter().all(|member| member.0 != address));
        assert_eq!(Vec::from_iter(world[0].payloads("text").iter().map(|it| it.len())), lengths);
    }
}
