use spore_app::parts::{MS, PulseSource, US};
use spore_testkit::cluster::{Board, Cluster, Spec};
use spore_testkit::wait::{wait_for, wait_until};

const ENERGY: usize = 0;
const POWER: usize = 1;

fn value(node: &Board, entity: usize) -> Option<f64> {
    node.get("/api/entities").unwrap()["entities"][entity]["value"].as_f64()
}

#[test]
fn short_pulses_and_bouncing_ones_each_count_once() {
    let cluster = Cluster::start([Spec::native("meter").app(super::app)]);
    let node = &cluster[0];
    wait_until("the first reading", || value(node, ENERGY) == Some(0.0));
    let source = node.native().running().attach(PulseSource::new(super::METER));
    source.with(|source| source.send(100, 5 * US, 2 * MS));
    wait_until("100 Wh", || value(node, ENERGY) == Some(0.1));
    source.with(|source| {
        source.set_bounces(3);
        source.send(20, 5 * MS, 10 * MS);
    });
    wait_until("120 Wh", || value(node, ENERGY) == Some(0.12));
}

#[test]
fn the_power_is_the_rate_of_the_pulses_and_falls_when_they_stop() {
    let cluster = Cluster::start([Spec::native("meter").app(super::app)]);
    let node = &cluster[0];
    assert_eq!(value(node, POWER), None);
    let source = node.native().running().attach(PulseSource::new(super::METER));
    source.with(|source| source.send(10_000, 30 * MS, 100 * MS));
    let is_near = |watts: &f64| (34_000.0..38_000.0).contains(watts);
    wait_for("36 kW", || value(node, POWER).filter(is_near));
    source.set_plugged(false);
    wait_for("less than half", || value(node, POWER).filter(|&watts| watts < 18_000.0));
}
