use std::time::Duration;

use serde_json::{Value, json};
use spore_app::parts::{Bme280, Dht22, OnI2c, Part, US, Wires};
use spore_testkit::cluster::{Board, Cluster, Spec};
use spore_testkit::wait::wait_until;

use super::{DHT22, SCL, SDA};

/// Without its sensors, and reading the BME280 as often as it can measure.
fn station() -> Cluster {
    let cluster = Cluster::start([Spec::native("station").app(super::app)]);
    let fields = [("task", "weather_indoors"), ("interval", "50")];
    cluster[0].post("/api/tasks/interval", &fields).unwrap();
    cluster
}

fn values(node: &Board) -> Vec<Value> {
    let reply = node.get("/api/entities").unwrap();
    reply["entities"].as_array().unwrap().iter().map(|entity| entity["value"].clone()).collect()
}

/// Waits for the values from the `first` entity on.
#[track_caller]
fn wait_for_values(node: &Board, first: usize, expected: Value) {
    let numbers = |values: &[Value]| values.iter().map(Value::as_f64).collect::<Vec<_>>();
    let wanted = numbers(expected.as_array().unwrap());
    wait_until(&expected.to_string(), || numbers(&values(node)[first..]).starts_with(&wanted));
}

fn assert_never_restarted(node: &Board) {
    assert_eq!(node.get("/api/node/logs").unwrap()["bootCount"], 1);
}

#[test]
fn it_reports_both_sensors_below_zero_too() {
    let cluster = station();
    let (node, pins) = (&cluster[0], cluster[0].native().running());
    assert_eq!(values(node), vec![Value::Null; 5]);
    let (indoors, outdoors) =
        (pins.attach(Bme280::i2c(SDA, SCL, 0x76)), pins.attach(Dht22::new(DHT22)));
    wait_for_values(node, 0, json!([21.5, 45, 1013.2, 12.5, 70]));
    indoors.with(|part| (part.temperature, part.humidity, part.pressure) = (-7.3, 81.0, 95_470.0));
    outdoors.with(|part| (part.temperature, part.humidity) = (-18.4, 93.0));
    wait_for_values(node, 0, json!([-7.3, 81, 954.7, -18.4, 93]));
    assert_eq!(indoors.violations(), [""; 0]);
    assert!(pins.longest_turn() < Duration::from_millis(13), "{:?}", pins.longest_turn());
}

#[test]
fn a_faulty_bme280_is_unavailable_and_comes_back() {
    let cluster = station();
    let (node, pins) = (&cluster[0], cluster[0].native().running());
    let sensor = pins.attach(Bme280::i2c(SDA, SCL, 0x76));
    let faults: [(&str, &dyn Fn(bool)); 3] = [
        ("no part answers", &|on| sensor.set_plugged(!on)),
        ("SDA is held low", &|on| sensor.with(|part| part.holds_sda = on)),
        ("SCL is held low", &|on| sensor.with(|part| part.stretch = if on { u64::MAX } else { 0 })),
    ];
    wait_for_values(node, 0, json!([21.5]));
    for (words, set_fault) in faults {
        set_fault(true);
        wait_for_values(node, 0, json!([null, null, null]));
        wait_until(words, || node.get("/api/node/logs").unwrap().to_string().contains(words));
        set_fault(false);
        wait_for_values(node, 0, json!([21.5, 45, 1013.2]));
    }
    assert_never_restarted(node);
    assert!(pins.longest_turn() < Duration::from_millis(17), "{:?}", pins.longest_turn());
}

/// A BME280 whose contact breaks in every third exchange, each time a little later in it.
struct LooseContact {
    sensor: OnI2c<Bme280>,
    exchanges: u64,
    clocks: u64,
    last_clock: u64,
}

impl Part for LooseContact {
    fn update(&mut self, wires: &mut Wires) {
        if wires.fell(SDA) && wires.now() - self.last_clock > 500 * US {
            (self.exchanges, self.clocks) = (self.exchanges + 1, 0);
        }
        if wires.fell(SDA) || wires.rose(SCL) {
            (self.clocks, self.last_clock) =
                (self.clocks + u64::from(wires.rose(SCL)), wires.now());
        }
        // The calibration takes 355 clocks, and the measurement the next hundred.
        let is_cut = self.exchanges.is_multiple_of(3) && self.clocks > 340 + 2 * self.exchanges;
        self.sensor.update(wires);
        if is_cut {
            wires.pull_low(SDA, false);
        }
    }
}

#[test]
fn a_transfer_that_is_cut_short_publishes_no_wrong_value() {
    let cluster = station();
    let node = &cluster[0];
    let sensor = Bme280::i2c(SDA, SCL, 0x76);
    let loose = LooseContact { sensor, exchanges: 0, clocks: 0, last_clock: 0 };
    let loose = node.native().running().attach(loose);
    let mut seen = vec![vec![None; 3]];
    wait_until("sixty exchanges", || {
        let now: Vec<_> = values(node)[..3].iter().map(Value::as_f64).collect();
        if !seen.contains(&now) {
            seen.push(now);
        }
        loose.with(|part| part.exchanges) > 60
    });
    assert_eq!(seen, [[None; 3], [21.5, 45.0, 1013.2].map(Some)]);
    let log = node.get("/api/node/logs").unwrap().to_string();
    assert!(log.matches("the BME280 is unavailable").count() > 5, "{log}");
    assert_never_restarted(node);
}

#[test]
fn a_faulty_dht22_is_unavailable_and_comes_back() {
    let cluster = station();
    let node = &cluster[0];
    let sensor = node.native().running().attach(Dht22::new(DHT22));
    for corrupts in [false, true, false] {
        sensor.with(|part| part.corrupts = corrupts);
        wait_for_values(node, 3, if corrupts { json!([null, null]) } else { json!([12.5, 70]) });
    }
    assert_never_restarted(node);
}
