//! Both bridges with native nodes, which run the stock services.

use serde_json::{Value, json};
use spore_host::{Attachment, Options, Segment};
use spore_testkit::cluster::{Cluster, Spec};
use spore_testkit::greenhouse;
use spore_testkit::mosquitto::{Mosquitto, Subscriber};
use spore_testkit::process::Process;
use spore_testkit::spore::{Sim, Spore};
use spore_testkit::wait::{wait_for, wait_until};

use crate::prometheus::{Exporter, up};
use crate::setup::{bridge, classic, user};

/// One node, named `lamp`.
pub fn lamp(spore: &Spore) -> Sim {
    spore.sim(&["--nodes", "1", "--set", "network.hostname=lamp", "--set", "labels.room=attic"])
}

fn read(spore: &Spore, path: &str) -> Value {
    spore.run(&["node", "call", "GET", path, "--json"]).json()["results"][0]["data"].clone()
}

/// Repeats the command, because one that meets a restart is dropped.
#[track_caller]
pub fn switch(spore: &Spore, broker: &Mosquitto, state: &str) {
    wait_until(&format!("the relay to be {state}"), || {
        broker.publish("spore/lamp/send/api/relay", state);
        read(spore, "/api/relay/status")["state"] == state
    });
}

#[test]
#[ignore = "needs mosquitto"]
fn mosquitto_pub_switches_the_relay_of_a_locked_node_before_and_after_its_reboot() {
    let (broker, spore) = (Mosquitto::start(), user());
    let _sim = lamp(&spore);
    spore.run(&["key", "new"]).ok();
    spore.run(&["key", "install", "--all"]).ok();
    let seen = broker.subscribe("spore/lamp/#");
    let running = bridge(&spore, &broker, "spore", &[]);
    seen.wait_for("spore/lamp/status", r#""app":"sim""#);
    switch(&spore, &broker, "on");
    seen.wait_for("spore/lamp/event/relay/state", r#"{"state":"on"}"#);

    spore.run(&["node", "restart"]).ok();
    running.wait_for_stderr("is back");
    switch(&spore, &broker, "on");
    switch(&spore, &broker, "off");
    seen.wait_for("spore/lamp/event/relay/state", r#"{"state":"off"}"#);
    assert_eq!(seen.payloads("spore/lamp/event/api/relay"), [""; 0], "a command looped back");
}

#[test]
#[ignore = "needs mosquitto"]
fn the_broker_hears_of_a_new_member_from_one_node() {
    let names = ["a", "b", "c", "d"];
    let (broker, mut cluster) = (Mosquitto::start(), Cluster::start(names.map(Spec::native)));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("spore/+/event/#"));
    let _running = bridge(&spore, &broker, "spore", &[]);
    let drain = |cluster: &Cluster, marker: &str| {
        for board in &cluster[..names.len()] {
            let topic = format!("spore/{}/event/{marker}", board.hostname());
            wait_until("the board's events", || {
                board.fire(marker, "x");
                !seen.payloads(&topic).is_empty()
            });
        }
    };
    drain(&cluster, "before");
    cluster.add(Spec::native("newcomer"));
    cluster.settle();
    drain(&cluster, "after");
    let mut reports = seen.messages();
    reports
        .retain(|(topic, text)| topic.ends_with("/node_discovered") && text.contains("newcomer"));
    assert_eq!(reports.len(), 1, "{reports:?}");
}

/// Acts as Home Assistant does: on nothing but an announcement.
struct Entity(Value);

impl Entity {
    #[track_caller]
    fn announced(seen: &Subscriber, platform: &str, id: &str) -> Self {
        let topic = format!("homeassistant/{platform}/{id}/config");
        let config: Value = serde_json::from_str(&seen.wait_for(&topic, "{")).unwrap();
        assert_eq!(config["unique_id"], id);
        let entity = Self(config);
        seen.wait_for(entity.text("/availability/0/topic"), "online");
        seen.wait_for(entity.text("/availability/1/topic"), r#""status":"active""#);
        entity
    }

    #[track_caller]
    fn text(&self, pointer: &str) -> &str {
        self.0.pointer(pointer).and_then(Value::as_str).expect(pointer)
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn home_assistant_finds_each_service_switches_it_and_sees_its_state() {
    let (broker, spore) = (Mosquitto::start(), user());
    let _sim = lamp(&spore);
    let seen = broker.subscribe("#");
    let _bridge = bridge(&spore, &broker, "my/home", &["--home-assistant"]);

    let relay = Entity::announced(&seen, "switch", "my_2Fhome__lamp__relay");
    assert_eq!(relay.text("/device/suggested_area"), "attic");
    seen.wait_for(relay.text("/state_topic"), relay.text("/payload_off"));
    broker.publish(relay.text("/command_topic"), relay.text("/payload_on"));
    seen.wait_for(relay.text("/state_topic"), relay.text("/payload_on"));
    assert_eq!(read(&spore, "/api/relay/status")["state"], "on");

    let light = Entity::announced(&seen, "light", "my_2Fhome__lamp__light");
    let ask = |command: Value, shown: &str| -> Value {
        broker.publish(light.text("/command_topic"), &command.to_string());
        serde_json::from_str(&seen.wait_for(light.text("/state_topic"), shown)).unwrap()
    };
    let orange = json!({ "r": 255, "g": 128, "b": 0 });
    assert_eq!(
        ask(json!({ "state": "ON", "color": orange, "brightness": 99 }), "99"),
        json!({ "state": "ON", "brightness": 99, "color_mode": "rgb", "color": orange, "effect": "solid" })
    );
    assert_eq!(read(&spore, "/api/neopattern/status")["color"], "#FF8000");
    for effect in light.0["effect_list"].as_array().unwrap() {
        ask(json!({ "state": "ON", "effect": effect }), &effect.to_string());
    }
    ask(json!({ "state": "OFF" }), "OFF");
    assert_eq!(read(&spore, "/api/neopattern/status")["pattern"], "off");

    let sensor = Entity::announced(&seen, "sensor", "my_2Fhome__lamp__sensor");
    assert_eq!(
        [sensor.text("/device_class"), sensor.text("/unit_of_measurement")],
        ["temperature", "°C"]
    );
    let celsius: f64 = seen.wait_for(sensor.text("/state_topic"), "").parse().unwrap();
    assert!((-40.0..=125.0).contains(&celsius));
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics_of_a_mixed_cluster() {
    let spore = user();
    let sim = lamp(&spore);
    let _awkward = classic("a\"b\\c", &sim.nodes);
    let (mut options, segment) = (Options::new("greenhouse", "1.0.0"), Segment::new());
    segment.add_peer(spore_host::parse_peer(&sim.nodes[0].to_string()).unwrap()).unwrap();
    options.attachment = Attachment::Loopback(segment);
    let _greenhouse = spore_host::spawn(&options, greenhouse::app).unwrap();
    let exporter = Exporter::start(&spore, "250ms");
    let metrics = exporter.wait_for(&["option=", &up("lamp", 1), &up(r#"a\"b\\c"#, 1)]);

    let mut promtool = spore.other("promtool");
    promtool.args(["check", "metrics"]);
    Process::start(promtool, metrics.as_bytes()).finish().ok();

    let served = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    let mut served: Vec<_> = served.collect();
    let manual =
        include_str!("../../../docs/bridges.md").lines().filter(|line| line.starts_with('|'));
    let words = manual.flat_map(|line| line.split('`'));
    let mut documented: Vec<_> = words.filter(|word| word.starts_with("spore_")).collect();
    served.sort_unstable();
    documented.sort_unstable();
    assert_eq!(served, documented);
}

#[test]
fn the_metrics_count_a_reboot() {
    let spore = user();
    let _sim = lamp(&spore);
    let exporter = Exporter::start(&spore, "250ms");
    let boots = |count| format!("spore_node_boots_total{{hostname=\"lamp\"}} {count}\n");
    let before =
        wait_for("a status", || read(&spore, "/api/node/status")["health"]["bootCount"].as_u64());
    exporter.wait_for(&[&boots(before), r#"kind="native",app="sim",version="1.0.0""#]);
    spore.run(&["node", "restart"]).ok();
    exporter.wait_for(&[&boots(before + 1)]);
}
