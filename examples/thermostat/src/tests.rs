use std::time::Duration;

use serde_json::Value;
use spore_app::parts::{Attached, Ds18b20};
use spore_testkit::cluster::{Board, Cluster, Spec};
use spore_testkit::wait::{wait_for, wait_until};

use super::{RELAY, SENSOR};

/// At 19 °C, and so heating.
fn room() -> (Cluster, Attached<Ds18b20>) {
    let cluster = Cluster::start([Spec::native("room").app(super::app)]);
    assert!(!is_heating(&cluster[0]), "it has no sensor yet");
    let sensor = cluster[0].native().running().attach(Ds18b20::new(SENSOR));
    assert!(is_heating_at(&cluster[0], Some(19.0)));
    (cluster, sensor)
}

fn value(node: &Board, name: &str) -> Value {
    let reply = wait_for("the entities", || node.get("/api/entities").ok());
    let entity = reply["entities"].as_array().unwrap().iter().find(|it| it["name"] == name);
    entity.unwrap()["value"].clone()
}

fn is_heating(node: &Board) -> bool {
    let heating = value(node, "heating").as_bool();
    assert_eq!(node.native().running().output(RELAY), heating);
    heating.unwrap()
}

/// Once it reports this temperature.
fn is_heating_at(node: &Board, degrees: Option<f64>) -> bool {
    wait_until(&format!("{degrees:?} °C"), || value(node, "temperature").as_f64() == degrees);
    is_heating(node)
}

#[test]
fn it_switches_half_a_degree_either_side_of_the_set_point() {
    let (cluster, sensor) = room();
    for (degrees, heats) in
        [(20.4, true), (20.5, false), (19.5, false), (19.4, true), (-10.5, true)]
    {
        sensor.with(|part| part.temperature = degrees);
        assert_eq!(is_heating_at(&cluster[0], Some(degrees)), heats, "at {degrees} °C");
    }
    assert_eq!(sensor.violations(), [""; 0]);
    let longest = cluster[0].native().running().longest_turn();
    assert!(longest < Duration::from_millis(10), "{longest:?}");
}

#[test]
fn a_set_point_applies_at_once_and_survives_a_restart() {
    let (mut cluster, _sensor) = room();
    let set =
        |node: &Board, to| node.post("/api/entities", &[("name", "set_point"), ("value", to)]);
    assert!(set(&cluster[0], "31").is_err());
    set(&cluster[0], "17.5").unwrap();
    assert!(!is_heating(&cluster[0]));
    cluster[0].power_off();
    cluster[0].power_on();
    assert_eq!(value(&cluster[0], "set_point"), 17.5);
}

fn heats_only_without(set_fault: impl Fn(&Board, &Attached<Ds18b20>, bool)) {
    let (cluster, sensor) = room();
    let node = &cluster[0];
    set_fault(node, &sensor, true);
    assert!(!is_heating_at(node, None));
    set_fault(node, &sensor, false);
    assert!(is_heating_at(node, Some(19.0)));
    assert_eq!(node.get("/api/node/logs").unwrap()["bootCount"], 1);
}

#[test]
fn an_unplugged_sensor_stops_the_heating_until_it_is_back() {
    heats_only_without(|_, sensor, on| sensor.set_plugged(!on));
}

#[test]
fn so_does_a_wrong_crc() {
    heats_only_without(|_, sensor, on| sensor.with(|part| part.corrupts = on));
}

#[test]
fn so_does_a_shorted_line() {
    heats_only_without(|node, _, on| node.native().running().set_input(SENSOR, !on));
}

#[test]
fn so_does_the_reading_of_a_sensor_that_keeps_losing_power() {
    heats_only_without(|_, sensor, on| {
        sensor.with(|part| part.temperature = if on { 85.0 } else { 19.0 })
    });
}
