//! 2³² ms is 49.7 days, and nodes run for longer.

use spore_simulator::{HOUR, Heard, MINUTE, SECOND, Weather, World, seeds};

const WRAP: u64 = 1 << 32;

/// All that the nodes hear in five minutes with events, an outage and a restart.
fn story(seed: u64, clock_at_boot: u64) -> Vec<Vec<Heard>> {
    let mut world = World::new(seed);
    world.weather = Weather::BAD;
    for _ in 0..4 {
        let node = world.add(&[]);
        world[node].clock_at_boot = clock_at_boot;
    }
    for second in 10..300 {
        world.run_to(second * SECOND);
        match second {
            60 => world.power_off(3),
            200 => world.power_on(3),
            _ => world.broadcast(second as usize % 3, "tick", second),
        }
    }
    assert_eq!(world.active_counts(), [4; 4]);
    world.nodes().map(|node| world[node].heard.clone()).collect()
}

#[test]
fn the_first_and_the_second_wrap_change_nothing() {
    for seed in seeds(1) {
        // As many digits as at a wrap, or a polled status would take other segments and other draws.
        let plain = story(seed, 1000 * HOUR);
        assert!(plain[0].iter().any(|event| event.payload.contains("dead")));
        // While joining, while a member is being probed, and while it is dead.
        for lead in [2500, 68 * SECOND, 150 * SECOND] {
            for wrap in [WRAP, 2 * WRAP] {
                let (plain, wrapped) = (plain.concat(), story(seed, wrap - lead).concat());
                let change = plain.iter().zip(&wrapped).find(|(plain, wrapped)| plain != wrapped);
                assert!(plain == wrapped, "seed {seed}, {lead} ms before {wrap}: {change:?}");
            }
        }
    }
}

#[test]
fn an_event_one_wrap_old_is_not_sent_to_a_newcomer() {
    for seed in seeds(2) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        world.add(&[]);
        world[1].partition = 1;
        world.run_for(MINUTE);
        world.broadcast(0, "toggle", "long ago");
        world.run_for(5);
        world[0].clock_at_boot += WRAP;
        world[1].partition = 0;
        world.run_for(10 * SECOND);
        assert!(world.is_whole());
        assert_eq!(world[1].payloads("toggle"), [""; 0]);
    }
}
