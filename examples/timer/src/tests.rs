use serde_json::{Value, json};
use spore_testkit::cluster::{Board, Cluster, Spec};
use spore_testkit::servers::{UdpServer, time_server};
use spore_testkit::wait::{wait_for, wait_until};

/// 01:00 UTC on 30 March and 26 October 2031, when Berlin's clocks change.
const SPRING: u64 = 1_932_598_800;
const AUTUMN: u64 = 1_950_742_800;
const MINUTE: u64 = 60;

fn timer(on_at: &str, off_at: &str) -> Cluster {
    let cluster = Cluster::start([Spec::native("timer").app(super::app)]);
    cluster[0].post("/api/config", &[("time.zone", "CET-1CEST,M3.5.0,M10.5.0/3")]).unwrap();
    assert_eq!(set(&cluster[0], "on_at", on_at), Some(json!(on_at)));
    assert_eq!(set(&cluster[0], "off_at", off_at), Some(json!(off_at)));
    cluster
}

fn set(node: &Board, name: &str, value: &str) -> Option<Value> {
    let mut reply = node.post("/api/entities", &[("name", name), ("value", value)]).ok()?;
    Some(reply["entity"]["value"].take())
}

fn value(node: &Board, name: &str) -> Option<Value> {
    let reply = node.get("/api/entities").ok()?;
    Some(reply["entities"].as_array()?.iter().find(|it| it["name"] == name)?["value"].clone())
}

fn now(node: &Board) -> Option<u64> {
    Some(node.get("/api/time/status").ok()?["unixMs"].as_u64()? / 1000)
}

/// The relay's pin, once the timer has seen the present time.
fn is_on(node: &Board) -> bool {
    let runs = || {
        let tasks = wait_for("the tasks", || node.get("/api/tasks/status").ok());
        let timer = tasks["tasks"].as_array().unwrap().iter().find(|it| it["name"] == "timer");
        timer.unwrap()["runCount"].as_u64().unwrap()
    };
    let before = runs();
    wait_until("the timer to run", || runs() > before);
    let is_on = node.native().running().output(super::RELAY_PIN).unwrap();
    assert_eq!(value(node, "relay"), Some(json!(is_on)));
    is_on
}

/// Each server is a new one, which makes the node ask at once.
fn travel(node: &Board, second: u64) -> UdpServer {
    let server = time_server(second);
    node.post("/api/config", &[("time.server", &server.address().to_string())]).unwrap();
    wait_until("the new time", || now(node).is_some_and(|now| now.abs_diff(second) < MINUTE));
    server
}

/// `steps` are minutes from `start`, each with what the relay should be.
#[track_caller]
fn assert_follows(node: &Board, start: u64, steps: &[(i64, bool)]) {
    let follow = |&(minutes, _): &(i64, bool)| {
        let server = travel(node, start.strict_add_signed(minutes * 60));
        ((minutes, is_on(node)), server)
    };
    let (seen, _servers): (Vec<_>, Vec<_>) = steps.iter().map(follow).unzip();
    assert_eq!(seen, steps);
}

#[test]
fn it_stays_off_and_says_so_until_the_time_is_known() {
    let cluster = timer("00:00", "23:59");
    let node = &cluster[0];
    assert_eq!((is_on(node), value(node, "time_known")), (false, Some(json!(false))));
    let _server = travel(node, SPRING);
    assert_eq!((is_on(node), value(node, "time_known")), (true, Some(json!(true))));
    assert_eq!(set(node, "on_at", "25:00"), None);
    assert_eq!(value(node, "on_at"), Some(json!("00:00")));
}

#[test]
fn it_switches_as_the_time_passes_and_not_before() {
    let cluster = timer("01:00", "01:30");
    let (node, one_o_clock) = (&cluster[0], SPRING - 60 * MINUTE);
    let _server = travel(node, one_o_clock - 2);
    wait_until("the relay", || node.native().running().output(super::RELAY_PIN) == Some(true));
    assert!(now(node) >= Some(one_o_clock));
}

#[test]
fn it_spans_midnight_and_a_hand_wins_until_the_next_switch() {
    let cluster = timer("23:00", "00:30");
    let (node, midnight) = (&cluster[0], SPRING - 120 * MINUTE);
    assert_follows(node, midnight, &[(-65, false), (-55, true), (5, true), (35, false)]);
    set(node, "relay", "on").unwrap();
    assert_follows(node, midnight, &[(600, true), (1330, true), (1420, false)]);
}

#[test]
fn a_time_that_spring_skips_comes_at_the_change() {
    assert_follows(&timer("02:30", "04:00")[0], SPRING, &[(-5, false), (0, true), (60, false)]);
}

#[test]
fn the_hour_that_autumn_repeats_switches_once_even_across_a_restart() {
    let mut cluster = timer("01:00", "02:30");
    assert_follows(&cluster[0], AUTUMN, &[(-35, true), (-25, false)]);
    for (minutes, expected) in [(5, false), (-50, true)] {
        let _server = travel(&cluster[0], AUTUMN.strict_add_signed(minutes * 60));
        cluster[0].restart();
        wait_until("the time", || value(&cluster[0], "time_known") == Some(json!(true)));
        assert_eq!(is_on(&cluster[0]), expected, "{minutes} minutes after the change");
    }
}
