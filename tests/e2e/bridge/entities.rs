//! An app's own entities, as topics, announcements and series.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU8, AtomicU16, Ordering};

use serde_json::{Value, json};
use spore_host::Device;
use spore_node::{App, Context, Description, Endpoint, Refused, Reply, Request, Service};
use spore_testkit::classic::{ClassicNode, ClassicOptions};
use spore_testkit::cluster::{Cluster, Spec};
use spore_testkit::greenhouse;
use spore_testkit::mosquitto::{Mosquitto, Subscriber};
use spore_testkit::wait::wait_until;

use crate::home_assistant::start;
use crate::prometheus::Exporter;
use crate::setup::{bridge, user};

fn house() -> Spec {
    Spec::native("house").app(greenhouse::app)
}

#[track_caller]
fn announced(seen: &Subscriber, platform: &str, name: &str) -> Value {
    let topic = format!("homeassistant/{platform}/spore__house__entity__{name}/config");
    serde_json::from_str(&seen.wait_for(&topic, "{")).unwrap()
}

/// Waits until just these topics that hold `text` have a payload.
#[track_caller]
fn wait_for_only(seen: &Subscriber, text: &str, topics: &[&str]) {
    wait_until(&format!("only {topics:?}"), || {
        let mut latest: BTreeMap<_, _> = seen.messages().into_iter().collect();
        latest.retain(|topic, _| topic.contains(text) && !topic.contains("/event/"));
        latest.retain(|_, payload| !payload.is_empty());
        latest.keys().eq(topics)
    });
}

#[test]
#[ignore = "needs mosquitto"]
fn topics_show_and_set_entities_without_home_assistant() {
    let (broker, cluster) = (Mosquitto::start(), Cluster::start([house(), Spec::native("bare")]));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let running = bridge(&spore, &broker, "spore", &[]);
    let topic = |rest| format!("spore/house/entity/{rest}");
    seen.wait_for("spore/house/entities", r#""options":["auto","none","full blast"]"#);
    seen.wait_for(&topic("air/state"), "21.5");
    seen.wait_for(&topic("air/status"), "online");

    broker.publish("spore/all/entity/probe/set", "toggle");
    seen.wait_for(&topic("probe/state"), "off");
    seen.wait_for(&topic("air/status"), "offline");
    broker.publish(&topic("dimmer/set"), "99");
    seen.wait_for(&topic("dimmer/state"), r#""brightness":99"#);

    broker.publish(&topic("mode/set"), "eco");
    running.wait_for_stderr("dropped 1 command; the last was for house: mode takes one of: auto");
    broker.publish(&topic("heater/set"), "on");
    running.wait_for_stderr("no entity 'heater'; its entities are air");
    let is_stray = |topic: &str| topic.starts_with("homeassistant") || topic.contains("bare/entit");
    assert_eq!(seen.messages().into_iter().find(|(topic, _)| is_stray(topic)), None);
}

#[test]
#[ignore = "needs mosquitto"]
fn home_assistant_finds_each_kind_and_controls_it() {
    let (broker, cluster) = (Mosquitto::start(), Cluster::start([house()]));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let _running = start(&spore, &broker);
    let text = |config: &Value, at| config.pointer(at).unwrap().as_str().unwrap().to_owned();
    let orange = r#"{"state":"ON","color":{"r":255,"g":128,"b":0},"brightness":9,"effect":"dawn"}"#;
    for (platform, name, command, state) in [
        ("switch", "probe", "off", "off"),
        ("number", "set_5Fpoint", "-4.44", "-4.5"),
        ("select", "mode", "full blast", "full blast"),
        ("text", "note", "{{ 1 }}", "{{ 1 }}"),
        (
            "light",
            "light",
            orange,
            r#""brightness":9,"color":{"r":255,"g":128,"b":0},"effect":"dawn""#,
        ),
        ("light", "dimmer", r#"{"state":"ON"}"#, r#"{"state":"ON","color_mode":"brightness""#),
    ] {
        let config = announced(&seen, platform, name);
        seen.wait_for(&text(&config, "/availability/2/topic"), "online");
        broker.publish(&text(&config, "/command_topic"), command);
        seen.wait_for(&text(&config, "/state_topic"), state);
    }
    let (button, door) =
        (announced(&seen, "button", "water"), announced(&seen, "binary_sensor", "door"));
    broker.publish(&text(&button, "/command_topic"), &text(&button, "/payload_press"));
    seen.wait_for(&text(&door, "/state_topic"), &text(&door, "/payload_on"));
    assert_eq!([&button["availability"][2], &door["device_class"]], [&Value::Null; 2]);
    let air = announced(&seen, "sensor", "air");
    seen.wait_for(&text(&air, "/availability/2/topic"), "offline");

    let classes = |name| {
        let config = announced(&seen, "sensor", name);
        json!([config["device_class"], config["state_class"], config["unit_of_measurement"]])
    };
    assert_eq!(classes("air"), json!(["temperature", "measurement", "°C"]));
    assert_eq!(classes("watered"), json!(["water", "total_increasing", "L"]));
    assert_eq!(classes("odd"), json!([null, "measurement", r#""}\\n\u{1b}[2J{{ 1 }}"#]));
    let number = announced(&seen, "number", "set_5Fpoint");
    assert_eq!(
        json!([number["name"], number["min"], number["step"]]),
        json!(["Set point", -10.0, 0.5])
    );
    assert_eq!(announced(&seen, "select", "mode")["options"][1], "(none)");
}

#[test]
#[ignore = "needs mosquitto"]
fn entities_that_an_update_took_away_are_removed_even_if_the_bridge_missed_it() {
    static VERSION: AtomicU8 = AtomicU8::new(0);
    fn app(device: &mut Device) {
        match VERSION.load(Ordering::SeqCst) {
            0 => greenhouse::app(device),
            1 => greenhouse::smaller_app(device),
            _ => device.run(App::new()),
        }
    }
    let (broker, mut cluster) = (Mosquitto::start(), Cluster::start([house().app(app)]));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let update = |cluster: &mut Cluster, version| {
        VERSION.store(version, Ordering::SeqCst);
        cluster[0].restart();
    };
    let is_smaller = |name: &str| {
        let configs = [
            "homeassistant/button/spore__house__entity__door/config",
            "homeassistant/switch/spore__house__entity__probe/config",
        ];
        wait_for_only(&seen, "homeassistant/", &configs);
        let topics = ["entities", "entity/probe/state", "entity/probe/status"];
        let topics = topics.map(|rest| format!("spore/{name}/{rest}"));
        wait_for_only(&seen, "/entit", &topics.each_ref().map(String::as_str));
    };
    let is_full = || {
        announced(&seen, "text", "note");
        seen.wait_for("spore/house/entity/watered/status", "online");
    };
    let running = start(&spore, &broker);
    is_full();
    update(&mut cluster, 1);
    is_smaller("house");
    update(&mut cluster, 0);
    is_full();
    running.interrupt().ok();

    update(&mut cluster, 1);
    cluster[0].rename("shed");
    let _running = start(&spore, &broker);
    is_smaller("shed");
    let kept = seen.payloads("homeassistant/switch/spore__house__entity__probe/config");
    assert!(!kept.contains(&String::new()), "an entity that stayed was removed meanwhile");

    update(&mut cluster, 2);
    wait_for_only(&seen, "homeassistant/", &[]);
    wait_for_only(&seen, "/entit", &[]);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_node_that_leaves_the_bridge_takes_its_entities_along() {
    let specs = [house().label("bridged", "yes"), Spec::native("hub").label("bridged", "yes")];
    let (broker, cluster) = (Mosquitto::start(), Cluster::start(specs));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let _running =
        bridge(&spore, &broker, "spore", &["--home-assistant", "--label", "bridged=yes"]);
    announced(&seen, "text", "note");
    seen.wait_for("spore/house/entity/watered/status", "online");
    spore.run(&["config", "set", "labels.bridged=no"]).ok();
    wait_for_only(&seen, "house", &[]);
}

#[test]
#[ignore = "needs mosquitto"]
fn stock_services_are_announced_once_and_have_entity_topics_too() {
    let lamp = Spec::native("lamp").app(spore_cli::sim::app);
    let (broker, cluster) = (Mosquitto::start(), Cluster::start([lamp]));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let _running = start(&spore, &broker);
    seen.wait_for("spore/lamp/entity/temperature/status", "online");
    broker.publish("spore/lamp/entity/relay/set", "on");
    seen.wait_for("spore/lamp/entity/relay/state", "on");
    seen.wait_for("spore/lamp/state/relay", "on");
    let sensor = "homeassistant/sensor/spore__lamp__sensor/config";
    let light = "homeassistant/light/spore__lamp__light/config";
    wait_for_only(&seen, "homeassistant/", &[light, sensor, crate::home_assistant::CONFIG]);
    seen.wait_for(sensor, "spore/lamp/entity/temperature/status");
}

#[test]
#[ignore = "needs mosquitto"]
fn a_classic_relay_has_the_id_that_it_will_have_as_a_native_one() {
    let hostname = Some("lamp".to_owned());
    let node =
        ClassicNode::start(ClassicOptions { hostname, has_relay: true, ..Default::default() });
    let (broker, spore) = (Mosquitto::start(), user().entry(node.address()));
    let seen = broker.subscribe("#");
    let _running = start(&spore, &broker);
    let config = seen.wait_for(crate::home_assistant::CONFIG, "{");
    let config: Value = serde_json::from_str(&config).unwrap();
    let [state, command] = ["state_topic", "command_topic"].map(|it| config[it].as_str().unwrap());
    seen.wait_for(state, "off");
    broker.publish(command, "on");
    seen.wait_for(state, "on");
}

/// Has the stock sensor's route, and refuses to list its entity while its status is not 200.
struct Reluctant(&'static AtomicU16);

impl Service for Reluctant {
    fn describe(&self) -> &'static Description {
        static ROUTES: Description = Description::new("sensor")
            .endpoints(&[Endpoint::get("/api/entities"), Endpoint::get("/api/sensor/status")]);
        &ROUTES
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        _: &mut Context<'_>,
    ) -> Result<(), Refused> {
        let status = self.0.load(Ordering::SeqCst);
        if status != 200 && request.is(&Endpoint::get("/api/entities")) {
            return Err(reply.refuse(status, format_args!("not now")));
        }
        let list = r#"[{"name":"level","kind":"sensor","service":"sensor","value":7}]"#;
        reply.json().raw("entities", list);
        Ok(())
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn events_pass_while_the_entities_cannot_be_read_and_the_bridge_tries_again() {
    static STATUS: AtomicU16 = AtomicU16::new(0);
    fn app(device: &mut Device) {
        device.run(App::new().service(&mut Reluctant(&STATUS)));
    }
    for status in [500, 503] {
        STATUS.store(status, Ordering::SeqCst);
        let (broker, cluster) =
            (Mosquitto::start(), Cluster::start([Spec::native("odd").app(app)]));
        let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
        let running = start(&spore, &broker);
        let config = "homeassistant/sensor/spore__odd__sensor/config";
        seen.wait_for(config, "{");
        cluster[0].fire("note", "hello");
        seen.wait_for("spore/odd/event/note", "hello");
        broker.publish("spore/all/entity/level/set", "1");
        running.wait_for_stderr("the last was for odd: its entities could not be read");

        STATUS.store(200, Ordering::SeqCst);
        seen.wait_for("spore/odd/entity/level/state", "7");
        seen.wait_for(config, "spore/odd/entity/level/status");
        assert_eq!(running.stderr().matches("cannot read its entities").count(), 1);
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn a_retained_command_runs_once() {
    let (broker, cluster) = (Mosquitto::start(), Cluster::start([house()]));
    let (spore, seen) = (user().entry(cluster[0].address()), broker.subscribe("#"));
    let running = bridge(&spore, &broker, "spore", &[]);
    broker.publish_retained("spore/house/entity/water/set", "press");
    seen.wait_for("spore/house/entity/watered/state", "1");
    running.interrupt().ok();

    let _running = bridge(&spore, &broker, "spore", &[]);
    broker.publish("spore/house/entity/note/set", "later");
    seen.wait_for("spore/house/entity/note/state", "later");
    let list = cluster[0].get("/api/entities").unwrap();
    assert_eq!(
        [&list["entities"][1]["name"], &list["entities"][1]["value"]],
        [&json!("watered"), &json!(1)]
    );
}

#[test]
fn each_entity_has_series_and_an_unavailable_one_has_no_value() {
    let cluster = Cluster::start([house()]);
    let spore = user().entry(cluster[0].address());
    let exporter = Exporter::start(&spore, "250ms");
    let series =
        |name: &str, rest: &str| format!("spore_entity_{name}{{hostname=\"house\",entity={rest}\n");
    exporter.wait_for(&[
        &series("value", r#""air",kind="sensor",unit="°C",class="temperature"} 21.5"#),
        &series("value", r#""probe",kind="switch",unit="",class="outlet"} 1"#),
        &series("value", r#""light",kind="light",unit="",class=""} 0"#),
        &series("option", r#""mode",option="auto"} 1"#),
        &series("option", r#""mode",option="full blast"} 0"#),
        &series("available", r#""note",kind="text"} 1"#),
    ]);
    spore.run(&["entities", "set", "probe", "off"]).ok();
    spore.run(&["entities", "set", "dimmer", "51"]).ok();
    let metrics = exporter.wait_for(&[
        &series("available", r#""air",kind="sensor"} 0"#),
        &series("brightness_ratio", r#""dimmer"} 0.2"#),
    ]);
    assert_eq!(metrics.matches("\"air\"").count(), 1, "{metrics}");
    assert!(!metrics.contains("basil") && !metrics.contains("entity=\"water\""), "{metrics}");
}
