//! Names, commands, events and metrics stay with their boards.

use serde_json::Value;
use spore_testkit::cluster::{Board, Cluster, Kind, OUTAGE, Spec};
use spore_testkit::mosquitto::Mosquitto;
use spore_testkit::wait::wait_until;

use crate::home_assistant::start;
use crate::prometheus::Exporter;
use crate::setup::{bridge, fired, hasty, user};

fn relay(board: &Board) -> Value {
    board.get("/api/relay/status").unwrap_or_default()["state"].take()
}

/// Repeats the command until the board has obeyed it.
#[track_caller]
fn switch(broker: &Mosquitto, name: &str, board: &Board, state: &str) {
    wait_until(&format!("{board} to be {state}"), || {
        broker.publish(&format!("spore/{name}/send/api/relay"), state);
        relay(board) == state
    });
}

#[test]
#[ignore = "needs mosquitto"]
fn a_later_namesake_never_gets_the_name_not_even_while_the_first_is_away() {
    let broker = Mosquitto::start();
    let mut cluster = Cluster::start([hasty("entry"), hasty("plug")]);
    let mut addresses = [cluster[1].address(), cluster.new_address()];
    addresses.sort();
    let [lower, higher] = addresses;
    cluster[1].power_on_at(higher);
    cluster.settle();
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let running = start(&spore, &broker);
    switch(&broker, "plug", &cluster[1], "on");

    cluster.add(hasty("spare"));
    cluster[2].power_on_at(lower);
    seen.wait_for("spore/spare/status", &lower.port().to_string());
    cluster[2].rename("plug");
    let second = format!("plug@{lower}");
    switch(&broker, &second, &cluster[2], "on");
    switch(&broker, "plug", &cluster[1], "off");
    assert_eq!(relay(&cluster[2]), "on");

    running.interrupt().ok();
    cluster[1].power_off();
    let running = start(&spore, &broker);
    seen.wait_for("spore/plug/status", "\"missing");
    broker.publish("spore/plug/send/api/relay", "off");
    running.wait_for_stderr("plug: it is missing");
    assert_eq!(relay(&cluster[2]), "on");

    spore.run(&["cluster", "forget", &cluster[1].chip_id().to_string()]).ok();
    switch(&broker, "plug", &cluster[2], "off");
    seen.wait_for("homeassistant/switch/spore__spare__relay/config", "spore/plug/send/");
    seen.wait_until_cleared("homeassistant/switch/spore__plug__relay/config");
}

#[test]
#[ignore = "needs mosquitto"]
fn classic_boards_that_trade_addresses_keep_their_commands_and_events() {
    let broker = Mosquitto::start();
    let mut cluster = Cluster::start(["entry", "lamp", "pump"].map(Spec::classic));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("spore/+/event/i"));
    let _running = bridge(&spore, &broker, "spore", &[]);
    for round in ["before", "after"] {
        wait_until("a command and an event of each", || {
            let has_worked = cluster[1..].iter().map(|board| {
                let name = board.hostname();
                let payload = format!("{name} {round}");
                broker.publish(&format!("spore/{name}/send/you"), &payload);
                board.fire("i", &payload);
                fired(board.classic(), "you").contains(&payload)
                    && seen.payloads(&format!("spore/{name}/event/i")).contains(&payload)
            });
            has_worked.filter(|&worked| worked).count() == 2
        });
        for board in &cluster[1..] {
            let name = board.hostname();
            let mut all = fired(board.classic(), "you");
            all.extend(seen.payloads(&format!("spore/{name}/event/i")));
            assert!(all.iter().all(|payload| payload.starts_with(name)), "{name}: {all:?}");
        }
        cluster.trade(1, 2, OUTAGE);
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn native_boards_that_trade_addresses_keep_their_commands_and_events() {
    let broker = Mosquitto::start();
    let mut cluster = Cluster::start(["entry", "lamp", "pump"].map(hasty));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("spore/+/event/#"));
    let _running = start(&spore, &broker);
    switch(&broker, "lamp", &cluster[1], "on");
    switch(&broker, "lamp", &cluster[1], "off");

    cluster.trade(1, 2, OUTAGE);
    switch(&broker, "lamp", &cluster[1], "on");
    assert_eq!(relay(&cluster[2]), "off");
    wait_until("an event of the pump", || {
        cluster[2].fire("i", "pump");
        !seen.payloads("spore/pump/event/i").is_empty()
    });
    assert!(seen.payloads("spore/lamp/event/i").is_empty());
    assert!(!seen.payloads("spore/pump/event/relay/state").concat().contains("\"on"));
}

#[test]
fn boards_that_trade_addresses_keep_their_metrics() {
    for kind in [Kind::Native, Kind::Classic] {
        let specs = ["entry", "lamp", "pump"].map(|name| Spec::new(kind, name).label("is", name));
        let mut cluster = Cluster::start(specs);
        let spore = user().entry(cluster[0].address());
        let exporter = Exporter::start(&spore, "250ms");
        for _ in 0..2 {
            wait_until("each board's address in its metrics", || {
                let metrics = exporter.scrape();
                for (name, other) in [("lamp", "pump"), ("pump", "lamp")] {
                    let mixed = format!("hostname=\"{name}\",key=\"is\",value=\"{other}\"");
                    assert!(!metrics.contains(&mixed), "{metrics}");
                }
                cluster.iter().all(|board| {
                    let (name, address) = (board.hostname(), board.address());
                    metrics.contains(&format!("hostname=\"{name}\",address=\"{address}\""))
                })
            });
            cluster.trade(1, 2, OUTAGE);
        }
    }
}
