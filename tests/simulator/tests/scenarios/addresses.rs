//! Addressed events reach the nodes that have the address, once and in order, and no others.

use spore_protocol::key::OperatorKey;
use spore_simulator::{MINUTE, SECOND, Weather, World, seeds};

/// Hostnames and rooms. The first node is the sender.
const NODES: [(&str, &str); 5] =
    [("switch", "hall"), ("lamp", "hall"), ("fan", "attic"), ("pump", "attic"), ("bell", "porch")];

fn house(seed: u64, weather: Weather, is_locked: bool) -> World {
    let mut world = World::new(seed);
    (world.weather, world.key) = (weather, is_locked.then(|| OperatorKey::from_seed([1; 32])));
    for (hostname, room) in NODES {
        world.add(&[("network.hostname", hostname), ("labels.room", room)]);
    }
    world.wait_until("the cluster is whole", MINUTE, World::is_whole);
    world
}

fn send(world: &mut World, to: &str, number: usize) {
    world.post(0, "/api/cluster/send", format!("to={to}&event=tick&payload={number}"));
}

fn numbers(world: &World, node: usize) -> Vec<usize> {
    world[node].payloads("tick").iter().map(|payload| payload.parse().unwrap()).collect()
}

#[test]
fn among_broadcasts_and_under_loss_each_node_fires_exactly_its_own() {
    let weather = Weather { duplication: 20, ..Weather::BAD };
    for (seed, is_locked) in seeds(4).flat_map(|seed| [(seed, false), (seed, true)]) {
        let mut world = house(seed, weather, is_locked);
        let status = world.get(4, "/api/node/status");
        let (mac, chip_id) = (status["mac"].as_str().unwrap(), status["chipId"].to_string());
        let choices: [(Option<&str>, &[usize]); 8] = [
            (Some("LAMP"), &[1]),
            (Some("switch"), &[0]),
            (Some("room=hall"), &[0, 1]),
            (Some("room=attic"), &[2, 3]),
            (Some(mac), &[4]),
            (Some(&chip_id), &[4]),
            (Some("nobody"), &[]),
            (None, &[1, 2, 3, 4]),
        ];
        let mut expected = vec![Vec::new(); NODES.len()];
        for number in 0..80 {
            let (to, meant) = choices[world.random.index(choices.len())];
            match to {
                Some(to) => send(&mut world, to, number),
                None => world.broadcast(0, "tick", number),
            }
            meant.iter().for_each(|&node| expected[node].push(number));
            let pause = if number % 20 == 19 { 3 * SECOND } else { world.random.within(0..50) };
            world.run_for(pause);
        }
        world.run_for(15 * SECOND);
        for node in world.nodes() {
            assert_eq!(numbers(&world, node), expected[node], "node {node}");
            assert!(world[node].heard.iter().all(|heard| !heard.name.contains('\n')));
            assert_eq!(world.drops(node, "eventsLost"), 0);
        }
    }
}

#[test]
fn none_is_broadcast_in_a_form_that_classic_nodes_read() {
    let mut world = house(1, Weather::CALM, false);
    world.capture = Some(Vec::new());
    for payload in [String::new(), "x".repeat(450)] {
        world.post(0, "/api/cluster/send", format!("to=lamp&event=tick&payload={payload}"));
    }
    world.run_for(SECOND);
    assert_eq!(world[1].payloads("tick").len(), 2);
    let packets = world.capture.take().unwrap();
    assert!(!packets.iter().any(|packet| packet.bytes.starts_with(b"CLUSTER_EVENT")));
}

#[test]
fn over_the_rate_limit_only_events_with_one_address_collapse() {
    let mut world = house(1, Weather::CALM, false);
    for number in 0..600 {
        send(&mut world, if number == 500 { "fan" } else { "lamp" }, number);
    }
    world.run_for(15 * SECOND);
    assert!(world.drops(0, "eventsCollapsed") > 100);
    assert_eq!((numbers(&world, 1).last(), numbers(&world, 2)), (Some(&599), vec![500]));
}

#[test]
fn over_the_rate_limit_a_command_gives_way_only_to_one_for_the_same_entity() {
    let command = |name, value| format!(r#"{{"name":"{name}","value":{value}}}"#);
    for route in ["/api/cluster/send", "/api/cluster/event"] {
        let mut world = house(1, Weather::CALM, false);
        for number in 0..600 {
            let payload = command(if number == 500 { "fan" } else { "dimmer" }, number);
            world.post(0, route, format!("to=lamp&event=entity/set&payload={payload}"));
        }
        world.run_for(15 * SECOND);
        assert!(world.drops(0, "eventsCollapsed") > 100);
        let heard = world[1].payloads("entity/set");
        for wanted in [command("fan", 500), command("dimmer", 599)] {
            assert!(heard.iter().any(|payload| **payload == wanted), "{route}: {wanted}");
        }
    }
}

#[test]
fn a_refused_event_is_not_fired_on_its_sender_either() {
    let mut world = house(1, Weather::CALM, false);
    let too_long = format!("to=switch&event=tick&payload={}", "1".repeat(480));
    for (form, status) in [
        (too_long.as_str(), 413),
        ("to=switch.local&event=tick", 400),
        ("to=&event=tick", 400),
        ("event=tick", 400),
        ("to=switch&event=tick%0Alamp", 400),
    ] {
        let reply = world.try_post(0, "/api/cluster/send", form.as_bytes()).unwrap();
        assert_eq!(reply.status, status, "{form}");
    }
    world.run_for(SECOND);
    assert!(world.nodes().all(|node| world[node].payloads("tick").is_empty()));
}
