//! A new image proves itself, or the node goes back and says why.

use serde_json::Value;
use spore_node::board::{ResetReason, Slot};
use spore_simulator::firmware::{CRASHES, CRASHES_LATE, DEAF, FACTORY, HANGS, bundle};
use spore_simulator::{MINUTE, SECOND, Weather, World, seeds};

fn on_trial(seed: u64, version: &str) -> World {
    let mut world = World::cluster(seed, 2, Weather::BAD);
    world.update(0, &bundle(version));
    assert_eq!(world[0].version(), version);
    world
}

fn status(world: &mut World) -> Value {
    world.wait_until("the node is on Wi-Fi", MINUTE, |world| world[0].is_joined());
    world.get(0, "/api/ota/status")
}

fn running(world: &mut World) -> [Value; 2] {
    let firmware = &status(world)["running"]["firmware"];
    [firmware["version"].clone(), firmware["state"].clone()]
}

#[test]
fn a_bad_image_is_given_up_with_its_reason() {
    let faults =
        [(CRASHES, "crashed"), (CRASHES_LATE, "crashed"), (HANGS, "hung"), (DEAF, "no_network")];
    for (seed, (version, reason)) in seeds(3).flat_map(|seed| faults.map(|fault| (seed, fault))) {
        let mut world = on_trial(seed, version);
        world.wait_until("it rolls back", 70 * SECOND, |world| world[0].version() == FACTORY);

        let status = status(&mut world);
        assert_eq!(status["lastRollback"]["reason"], reason);
        assert_eq!(status["idle"]["state"], "rejected");
        assert_eq!(status["idle"]["firmware"]["version"], version);
        assert_eq!(world.try_post(0, "/api/ota/rollback", b"").unwrap().status, 409);
        world.wait_until("it is a member again", 10 * SECOND, World::is_whole);
    }
}

#[test]
fn a_minute_on_the_network_confirms_an_image() {
    for seed in seeds(3) {
        let mut world = on_trial(seed, "2.0");
        world.run_for(59 * SECOND);
        assert_eq!(running(&mut world), ["2.0", "trial"]);
        world.run_for(6 * SECOND);
        world.reset(0, ResetReason::Crash);
        assert_eq!(running(&mut world), ["2.0", "confirmed"]);
    }
}

#[test]
fn an_image_that_stays_below_the_critical_heap_is_given_up() {
    for (seed, healthy_for) in seeds(2).flat_map(|seed| [(seed, 0), (seed, 55 * SECOND)]) {
        let mut world = on_trial(seed, "2.0");
        world.run_for(healthy_for);
        world[0].set_free_heap(4000);
        assert_eq!(running(&mut world), ["2.0", "trial"]);
        world.wait_until("it rolls back", 20 * SECOND, |world| world[0].version() == FACTORY);
        assert_eq!(status(&mut world)["lastRollback"]["reason"], "low_memory");
    }
}

#[test]
fn brief_dips_below_the_critical_heap_are_no_failure() {
    for seed in seeds(2) {
        let mut world = on_trial(seed, "2.0");
        for (free_heap, seconds) in [(24_000, 25), (4000, 3)].repeat(3) {
            world[0].set_free_heap(free_heap);
            world.run_for(seconds * SECOND);
        }
        assert_eq!(running(&mut world), ["2.0", "confirmed"]);
    }
}

#[test]
fn a_node_below_the_critical_heap_can_be_rolled_back() {
    for seed in seeds(1) {
        let mut world = on_trial(seed, "2.0");
        status(&mut world);
        world[0].set_free_heap(4000);
        world.post(0, "/api/ota/rollback", "");
        world.wait_until("it rolls back", 2 * SECOND, |world| world[0].version() == FACTORY);
        assert_eq!(status(&mut world)["lastRollback"]["reason"], "requested");
    }
}

#[test]
fn requested_restarts_are_no_failure() {
    for seed in seeds(3) {
        let mut world = on_trial(seed, "2.0");
        for round in 0..6 {
            assert_eq!(running(&mut world), ["2.0", "trial"]);
            let boots = world[0].boots;
            match round % 2 {
                0 => world.post(0, "/api/node/restart", ""),
                _ => world.post(0, "/api/config", format!("network.udp_port={}", 5000 + round)),
            };
            world.wait_until("it restarts", SECOND, |world| world[0].boots > boots);
        }
        world.reset(0, ResetReason::Crash);
        assert_eq!(running(&mut world), [FACTORY, "confirmed"]);
    }
}

#[test]
fn a_few_power_cuts_are_no_failure_but_endless_ones_are() {
    for seed in seeds(1) {
        let mut world = on_trial(seed, "2.0");
        for _ in 0..3 {
            world.power_on(0);
            assert_eq!(running(&mut world), ["2.0", "trial"]);
        }
        world.power_on(0);
        assert_eq!(running(&mut world), [FACTORY, "confirmed"]);
    }
}

#[test]
fn a_short_outage_of_the_router_is_no_failure() {
    for seed in seeds(3) {
        let mut world = on_trial(seed, "2.0");
        world.run_for(10 * SECOND);
        world.set_networks(&[]);
        world.run_for(40 * SECOND);
        world.restore_router();
        world.run_for(MINUTE);
        assert_eq!(running(&mut world), ["2.0", "confirmed"]);
    }
}

#[test]
fn an_image_that_the_bootloader_passes_over_is_reported() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.post(0, "/api/node/update", bundle("2.0").as_bytes());
        world.wait_until("it switches", SECOND, |world| world[0].flash().boot_slot() == Slot::B);
        world[0].flash().switch_slot(Slot::A);
        assert_eq!(status(&mut world)["lastRollback"]["reason"], "did_not_start");
        assert_eq!(running(&mut world), [FACTORY, "confirmed"]);
    }
}

#[test]
fn a_worn_flash_refuses_an_update_and_the_node_runs_on() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 2, Weather::CALM);
        world[0].flash().refuses_changes = true;
        let update = world.try_post(0, "/api/node/update", bundle("2.0").as_bytes()).unwrap();
        let save = world.try_post(0, "/api/config", b"labels.room=attic").unwrap();
        assert_eq!([update.status, save.status], [500, 500]);
        world.power_on(0);
        assert_eq!(running(&mut world), [FACTORY, "confirmed"]);
        world.wait_until("it is a member again", 10 * SECOND, World::is_whole);
    }
}
