//! A board that its peers have forgotten.

use std::time::{Duration, SystemTime};

use serde_json::Value;
use spore_testkit::cluster::Cluster;
use spore_testkit::mosquitto::Mosquitto;
use spore_testkit::terminal::Terminal;
use spore_testkit::wait::wait_until;

use crate::home_assistant::{CONFIG, start};
use crate::prometheus::{Exporter, up};
use crate::setup::{hasty, user};

const STATUS: &str = "spore/lamp/status";
const LAST_SEEN: &str = "spore_node_last_seen_timestamp_seconds";

/// Switches the lamp off, and returns a check that a time is when it was last seen.
fn unplug(cluster: &mut Cluster, started: SystemTime) -> impl Fn(SystemTime) + use<> {
    cluster[1].power_off();
    let rounding = Duration::from_secs(1);
    let span = started - rounding..SystemTime::now() + rounding;
    move |time| assert!(span.contains(&time), "{time:?} is not in {span:?}")
}

#[test]
#[ignore = "needs mosquitto"]
fn its_entities_are_unavailable_until_it_returns_and_are_removed_when_it_is_forgotten() {
    let (broker, started) = (Mosquitto::start(), SystemTime::now());
    let mut cluster = Cluster::start([hasty("entry"), hasty("lamp")]);
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let running = start(&spore, &broker);
    seen.wait_for(CONFIG, "{");

    let assert_last_seen = unplug(&mut cluster, started);
    let status: Value = serde_json::from_str(&seen.wait_for(STATUS, "\"missing")).unwrap();
    assert_last_seen(humantime::parse_rfc3339(status["lastSeen"].as_str().unwrap()).unwrap());
    broker.publish("spore/lamp/send/x", "");
    running.wait_for_stderr("lamp: it is missing");
    running.interrupt().ok();

    let statuses = seen.payloads(STATUS).len();
    let running = start(&spore, &broker);
    wait_until("the status to be published again", || seen.payloads(STATUS).len() > statuses);
    seen.wait_for(STATUS, "\"missing");
    cluster[1].power_on();
    assert!(!seen.wait_for(STATUS, "\"active").contains("lastSeen"));
    assert!(!seen.payloads(CONFIG).contains(&String::new()));

    cluster[1].power_off();
    seen.wait_for(STATUS, "\"missing");
    spore.run(&["cluster", "forget", "lamp"]).ok();
    [STATUS, "spore/lamp/state/relay", CONFIG].iter().for_each(|it| seen.wait_until_cleared(it));
    running.interrupt().ok();
}

#[test]
#[ignore = "needs mosquitto"]
fn one_that_is_forgotten_while_the_bridge_is_down_is_removed_at_its_start() {
    let broker = Mosquitto::start();
    let mut cluster = Cluster::start([hasty("entry"), hasty("lamp")]);
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let running = start(&spore, &broker);
    seen.wait_for(CONFIG, "{");
    cluster[1].rename("desk");
    seen.wait_for(CONFIG, "spore/desk/");
    cluster[1].power_off();
    seen.wait_for("spore/desk/status", "\"missing");
    running.interrupt().ok();

    spore.run(&["cluster", "forget", "desk"]).ok();
    let _running = start(&spore, &broker);
    ["spore/desk/status", CONFIG].iter().for_each(|topic| seen.wait_until_cleared(topic));
}

#[test]
fn prometheus_keeps_it_as_down_and_says_when_it_was_last_seen() {
    let started = SystemTime::now();
    let mut cluster = Cluster::start([hasty("entry"), hasty("lamp")]);
    let spore = user().entry(cluster[0].address());
    let first = Exporter::start(&spore, "250ms");
    first.wait_for(&[&up("lamp", 1)]);
    let assert_last_seen = unplug(&mut cluster, started);
    let series = format!("{LAST_SEEN}{{hostname=\"lamp\"}} ");
    first.wait_for(&[&up("lamp", 0), &series]);
    drop(first);

    let exporter = Exporter::start(&spore, "250ms");
    let metrics = exporter.wait_for(&[&up("lamp", 0), &series, "spore_cluster_list_complete 1"]);
    let seconds = metrics.lines().find_map(|line| line.strip_prefix(&series)).unwrap();
    assert_last_seen(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.parse().unwrap()));
    assert!(include_str!("../../../docs/bridges.md").contains(LAST_SEEN));

    spore.run(&["cluster", "forget", "lamp"]).ok();
    wait_until("its series to end", || !exporter.scrape().contains("\"lamp\""));
}

#[test]
#[ignore = "needs tmux"]
fn the_dashboard_names_it_and_says_when_its_list_is_in_doubt() {
    let mut cluster = Cluster::start([hasty("entry"), hasty("lamp")]);
    let spore = user().entry(cluster[0].address());
    let terminal = Terminal::run(&spore, &["cluster", "top", "--interval", "250ms"]);
    terminal.shows(&["2 of 2 active"]);
    cluster[1].power_off();
    let screen = terminal.shows(&["1 missing", "missing, seen", "spore cluster forget lamp"]);
    assert!(screen.lines().any(|line| line.contains("lamp") && line.contains("s ago")), "{screen}");

    spore.run(&["cluster", "forget", "lamp"]).ok();
    terminal.shows(&["1 of 1 active"]);
    // Without its record of the cluster, it cannot tell who is missing.
    std::fs::write(spore.home().join("nodes.json"), r#"{"version": 1000}"#).unwrap();
    terminal.shows(&["Some nodes may be left out"]);
}
