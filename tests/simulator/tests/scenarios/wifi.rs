//! A node is never stranded, and its access point is never open by accident.

use spore_simulator::{HOUR, MINUTE, PASSWORD, SECOND, SSID, Weather, World, seeds};

const CHANGE: &str = "/api/network/wifi/config";

fn joined_ssid(world: &mut World, limit: u64) -> serde_json::Value {
    world.wait_until("the node joins", limit, |world| world[0].is_joined());
    world.get(0, "/api/network/status")["wifi"]["ssid"].clone()
}

#[test]
fn nodes_that_boot_long_before_the_router_join_it() {
    for seed in seeds(2) {
        let mut world = World::new(seed);
        world.set_networks(&[]);
        let nodes = [world.add(&[]), world.add(&[]), world.add(&[])];
        world.run_for(HOUR + seed * 4567);
        assert!(nodes.iter().all(|&node| world[node].access_point().is_some()));

        world.restore_router();
        world.wait_until("the cluster forms", 25 * SECOND, World::is_whole);
        assert!(nodes.iter().all(|&node| world[node].access_point().is_none()));
    }
}

#[test]
fn a_cluster_outlives_a_restart_of_its_router() {
    for seed in seeds(3) {
        let mut world = World::cluster(seed, 6, Weather::BAD);
        world.set_networks(&[]);
        world.run_for([5 * SECOND, MINUTE, 5 * MINUTE][seed as usize % 3]);
        world.restore_router();
        world.wait_until("the cluster is whole", 35 * SECOND, World::is_whole);
        assert!(world.nodes().all(|node| world[node].boots == 1));
    }
}

#[test]
fn the_access_point_is_open_only_without_credentials() {
    let name = &b"SPORE_0001"[..];
    let cases: [(&[(&str, &str)], _); 5] = [
        (&[], Some((name, PASSWORD))),
        (&[("wifi.fallback_password", "open sesame")], Some((name, "open sesame"))),
        (&[("wifi.fallback_mode", "shared")], Some((SSID.as_bytes(), PASSWORD))),
        (&[("wifi.ssid", ""), ("wifi.password", "")], Some((name, ""))),
        (&[("wifi.password", "")], None),
    ];
    for (settings, expected) in cases {
        let mut world = World::new(0);
        world.set_networks(&[]);
        world.add(settings);
        world.run_for(MINUTE);
        let expected = expected.map(|(name, password)| (name, password.as_bytes()));
        assert_eq!(world[0].access_point(), expected, "{settings:?}");
    }
}

#[test]
fn credentials_that_fail_are_given_up_for_the_old_ones() {
    for seed in seeds(3) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.post(0, CHANGE, "ssid=garden&password=a+slip+of+the+pen");
        world.run_for(5 * SECOND);
        assert!(!world[0].is_joined());
        assert_eq!(joined_ssid(&mut world, 40 * SECOND), SSID);
        assert!(world[0].has_logged("back to the old ones"));

        world.power_on(0);
        assert_eq!(joined_ssid(&mut world, 4 * SECOND), SSID);
    }
}

#[test]
fn new_credentials_wait_for_a_router_that_is_slow_to_bring_them() {
    for (seed, outage) in seeds(1).flat_map(|seed| [(seed, MINUTE), (seed, 2 * HOUR)]) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.post(0, CHANGE, "ssid=shed&password=battery+staple");
        world.set_networks(&[]);
        world.run_for(outage);
        assert_eq!(world[0].access_point(), Some((&b"SPORE_0001"[..], PASSWORD.as_bytes())));

        world.set_networks(&[(b"shed", b"battery staple")]);
        assert_eq!(joined_ssid(&mut world, MINUTE), "shed");
    }
}

#[test]
fn withdrawing_new_credentials_as_they_are_tried_leaves_the_old_ones() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.post(0, CHANGE, "ssid=shed&password=battery+staple");
        world.set_networks(&[]);
        world.wait_until("their second turn", 2 * MINUTE, |world| {
            let status = world.try_get(0, "/api/network/status");
            status.is_ok_and(|status| status.json["wifi"]["ssid"] == "shed")
                && world[0].access_point().is_some()
        });
        world.post(0, "/api/config", "wifi.ssid=garden");
        world.set_networks(&[(b"shed", b"battery staple")]);
        world.run_for(5 * SECOND);

        world.restore_router();
        world.power_on(0);
        assert_eq!(joined_ssid(&mut world, 4 * SECOND), SSID);
    }
}

#[test]
fn a_new_node_is_set_up_through_its_access_point_at_the_second_try() {
    for seed in seeds(2) {
        let mut world = World::new(seed);
        world.set_networks(&[(b"\xFF\x00 caf\xE9", b"p&ss=w%rd\"")]);
        world.add(&[("wifi.ssid", ""), ("wifi.password", "")]);
        for password in ["not+the+one", "p%26ss%3Dw%25rd%22"] {
            let is_open = |world: &mut World| world[0].access_point().is_some();
            world.wait_until("the access point opens", MINUTE, is_open);
            world.post(0, CHANGE, format!("ssid_hex=ff0020636166e9&password={password}"));
            world.run_for(5 * SECOND);
        }
        assert!(world[0].is_joined() && world[0].access_point().is_none());
        world.power_on(0);
        world.wait_until("the node joins again", 4 * SECOND, |world| world[0].is_joined());
    }
}

#[test]
fn a_timeout_too_short_for_any_join_does_not_strand_the_node() {
    for seed in seeds(3) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.post(0, "/api/config", "wifi.connect_timeout_ms=100");
        world.power_on(0);
        assert_eq!(joined_ssid(&mut world, MINUTE), SSID);
    }
}

#[test]
fn of_two_quick_changes_the_last_one_that_was_accepted_counts() {
    for (seed, pause) in seeds(1).flat_map(|seed| [0, 5, 50, 1000, 4000].map(|ms| (seed, ms))) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.set_networks(&[(SSID.as_bytes(), PASSWORD.as_bytes()), (b"a", b""), (b"b", b"")]);
        world.post(0, CHANGE, "ssid=a&password=");
        world.run_for(pause);
        let second = world.try_post(0, CHANGE, b"ssid=b&password=");
        let expected = if second.is_ok_and(|reply| reply.status == 200) { "b" } else { "a" };
        world.run_for(SECOND);
        assert_eq!(joined_ssid(&mut world, 5 * SECOND), expected, "after {pause} ms");
    }
}

#[test]
fn credentials_that_come_in_two_requests_before_the_restart_are_put_together() {
    for seed in seeds(1) {
        let mut world = World::new(seed);
        world.add(&[("system.restart_delay_ms", "1000")]);
        joined_ssid(&mut world, 4 * SECOND);
        world.post(0, "/api/config", "wifi.ssid=shed");
        world.post(0, "/api/config", "wifi.password=battery+staple");
        world.set_networks(&[(b"shed", b"battery staple")]);
        world.run_for(2 * SECOND);
        assert_eq!(joined_ssid(&mut world, 5 * SECOND), "shed");
    }
}

#[test]
fn credentials_that_wait_for_a_restart_are_not_given_up_before_it() {
    for seed in seeds(1) {
        let mut world = World::new(seed);
        world.add(&[("wifi.ssid", ""), ("wifi.password", "")]);
        world.wait_until("the access point opens", MINUTE, |world| {
            world[0].access_point().is_some()
        });
        // They are tried, and fail, before this delay ends.
        world.post(0, "/api/config", "system.restart_delay_ms=60000");
        world.set_networks(&[]);
        world.post(0, CHANGE, "ssid=garden&password=correct+horse");
        world.run_for(55 * SECOND);
        world.restore_router();
        assert_eq!(joined_ssid(&mut world, 25 * SECOND), SSID);
    }
}

#[test]
fn a_change_of_network_keeps_the_timings_that_it_does_not_give() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.post(0, "/api/config", "wifi.connect_timeout_ms=45000&wifi.retry_delay_ms=900");
        for (extra, retry_delay) in [("", 900), ("&retry_delay_ms=700", 700)] {
            world.post(0, CHANGE, format!("ssid=garden&password=correct+horse{extra}"));
            world.run_for(5 * SECOND);
            let wifi = &world.get(0, "/api/config")["wifi"];
            assert_eq!(
                [&wifi["connect_timeout_ms"], &wifi["retry_delay_ms"]],
                [45_000, retry_delay]
            );
        }
    }
}
