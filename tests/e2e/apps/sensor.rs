use std::time::{Duration, SystemTime};

use serde_json::{Value, json};
use spore_node::App;
use spore_services::{Quantity, Sampler, Sensor};
use spore_testkit::wait::{wait_for, wait_until};

use crate::harness::{Node, node, options, spore};

const HISTORY: &str = "/api/sensor/history";

/// Reads one hundredth more each time, from −1.
struct Ramp(i16);

impl Sensor for Ramp {
    const QUANTITY: Quantity = Quantity { name: "=level", unit: "m", decimals: 2 };

    fn read(&mut self) -> Option<i16> {
        self.0 += 1;
        Some(self.0 - 101)
    }
}

/// A node that has taken at least this many samples, and takes no more.
fn ramp(samples: u64) -> Node {
    let node = Node::start(&options(), |device| {
        device.run(App::new().service(&mut Sampler::new(Ramp(0))));
    });
    node.api.post("/api/tasks/interval", "task=sensor_sample&interval=10");
    wait_until("samples", || node.api.task("sensor_sample")["runCount"].as_u64() >= Some(samples));
    node.api.post("/api/tasks/control", "task=sensor_sample&action=stop");
    node
}

fn numbers(history: &Value, field: &str) -> Vec<u64> {
    history["samples"].as_array().unwrap().iter().map(|it| it[field].as_u64().unwrap()).collect()
}

#[test]
fn clients_read_the_ring_by_cursor() {
    let node = ramp(270);
    let all = node.api.get(HISTORY);
    let next = all["next"].as_u64().unwrap();
    assert_eq!(numbers(&all, "seq"), Vec::from_iter(next - 256..next));
    assert!(numbers(&all, "time").is_sorted());
    for sample in all["samples"].as_array().unwrap() {
        assert_eq!(sample["value"], (sample["seq"].as_f64().unwrap() - 100.0) / 100.0);
    }
    let since = |seq| numbers(&node.api.get(&format!("{HISTORY}?since={seq}")), "seq");
    assert_eq!(since(next - 2), [next - 2, next - 1]);
    assert_eq!(since(next), [0; 0]);
    assert_eq!(since(1), numbers(&all, "seq"));

    node.power_cycle();
    assert_eq!(since(next)[0], 0);
    assert_ne!(node.api.get(HISTORY)["series"], all["series"]);
}

#[test]
fn a_tmp36_is_read_at_the_configured_interval_and_a_loose_wire_is_no_sample() {
    let node = node();
    node.set_adc(768);
    node.api.post("/api/config", "sensor.interval_ms=20");
    wait_until("the interval", || node.api.task("sensor_sample")["interval"] == 20);
    node.set_adc(0);
    let status = wait_for("failures", || {
        Some(node.api.get("/api/sensor/status")).filter(|it| it["failures"].as_u64() > Some(2))
    });
    assert_eq!((&status["value"], &status["unit"]), (&json!(25.0), &json!("°C")));
    assert_eq!(crate::entities::value(node.api, "temperature"), json!(null));
    assert_eq!(node.api.get("/api/node/logs").to_string().matches("check its wiring").count(), 1);
}

#[test]
fn a_new_value_is_reported() {
    let node = node();
    node.set_adc(0);
    // Without a sample so far, the next report need not wait for its turn.
    node.power_cycle();
    let mut events = node.api.events();
    node.set_adc(256);
    let reading = json!({ "quantity": "temperature", "unit": "°C", "value": -25.0 });
    assert_eq!(events.next("sensor/reading"), reading);
}

#[test]
fn the_command_draws_and_writes_csv_and_json() {
    let began = SystemTime::now() - Duration::from_secs(1);
    let node = ramp(5);
    let (spore, history) = (spore().entry(node.api.0), node.api.get(HISTORY));
    spore.run(&["sensor", "history"]).ok().prints("=level -").prints("┤").prints("█");

    let json = spore.run(&["sensor", "history", "--json", "--since", "2"]).ok().json();
    assert_eq!(numbers(&json["results"][0]["data"], "seq"), numbers(&history, "seq")[2..]);

    let csv = spore.run(&["sensor", "history", "--csv"]).ok().stdout;
    let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["time", "node", "hostname", "seq", "quantity", "value", "unit"]);
    assert_eq!(rows.len(), 1 + numbers(&history, "seq").len());
    let last = rows.last().unwrap();
    assert_eq!(
        last[4..],
        [
            "'=level",
            &history["samples"][rows.len() - 2]["value"].as_f64().unwrap().to_string(),
            "m"
        ]
    );
    assert!((began..=SystemTime::now()).contains(&humantime::parse_rfc3339(last[0]).unwrap()));

    spore.run(&["sensor", "history", "--csv", "--json"]).exits(2);
}

#[test]
fn a_node_without_a_sensor_is_named() {
    let node = Node::start(&options(), |_| {});
    let run = spore().entry(node.api.0).run(&["sensor", "history"]);
    run.exits(1).says("no sensor service").says(&node.address().to_string());
}
