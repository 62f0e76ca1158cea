//! Entities by route and by event.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use serde_json::{Value, json};
use spore_node::entity::{Entity, Fixed, Light, LightState, Select, Sensor, Switch, Text};
use spore_node::{
    App, Context, Description, Endpoint, File, Refused, Reply, Request, Service, Task,
};
use spore_services::Relay;
use spore_testkit::greenhouse::{self, Greenhouse, PROBE_PIN};
use spore_testkit::wait::wait_until;

use crate::harness::{Api, Events, Node, options};

pub fn house() -> Node {
    Node::start(&options(), greenhouse::app)
}

fn list(api: Api) -> Vec<Value> {
    serde_json::from_value(api.get("/api/entities")["entities"].take()).unwrap()
}

#[track_caller]
pub fn value(api: Api, name: &str) -> Value {
    list(api).into_iter().find(|entity| entity["name"] == name).unwrap()["value"].take()
}

fn command(api: Api, name: &str, value: &str) -> (u16, Value) {
    let escaped: String = value.bytes().map(|byte| format!("%{byte:02X}")).collect();
    api.call("POST", "/api/entities", &format!("name={name}&value={escaped}"))
}

/// The value afterwards.
#[track_caller]
pub fn set(api: Api, name: &str, value: &str) -> Value {
    let (code, mut reply) = command(api, name, value);
    assert_eq!((code, &reply["success"]), (200, &json!(true)), "{name} {value}: {reply}");
    reply["entity"]["value"].take()
}

/// Passes over other states until this one comes.
#[track_caller]
fn expect_state(events: &mut Events, name: &str, kind: &str, value: Value) {
    let state = json!({ "name": name, "kind": kind, "value": value });
    wait_until(&state.to_string(), || events.next("entity/state") == state);
}

/// A service that does one thing when it starts, and again in each task.
struct Script(&'static Description, fn(&mut Context<'_>));

impl Service for Script {
    fn describe(&self) -> &'static Description {
        self.0
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        self.1(cx);
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        self.1(cx);
    }

    fn request(
        &mut self,
        _: &Request<'_>,
        reply: &mut Reply<'_>,
        _: &mut Context<'_>,
    ) -> Result<(), Refused> {
        reply.json().flag("own", true);
        Ok(())
    }
}

fn scripted(description: &'static Description, script: fn(&mut Context<'_>)) -> Node {
    Node::start(&options(), move |device| {
        device.run(App::new().service(&mut Script(description, script)));
    })
}

fn entity_routes(api: Api) -> usize {
    let status = api.status();
    status["api"].as_array().unwrap().iter().filter(|it| it["uri"] == "/api/entities").count()
}

#[test]
fn each_kind_is_listed_with_what_it_declares() {
    let node = house();
    let mut listed = list(node.api);
    for entity in &mut listed {
        assert_eq!(entity.as_object_mut().unwrap().shift_remove("service").unwrap(), "greenhouse");
    }
    let light = json!({"on": false, "brightness": 255, "color": "#FFFFFF", "effect": "solid"});
    let expected = json!([
        {"name": "air", "kind": "sensor", "unit": "°C", "class": "temperature", "decimals": 1, "value": 21.5},
        {"name": "watered", "kind": "sensor", "unit": "L", "class": "water", "total": true, "value": 0},
        {"name": "odd", "kind": "sensor", "unit": "\"}\\\n\u{1b}[2J{{ 1 }}", "class": "temperature", "value": -7},
        {"name": "door", "kind": "binary_sensor", "class": "no_such_class", "value": false},
        {"name": "probe", "kind": "switch", "class": "outlet", "value": true},
        {"name": "light", "kind": "light", "hasBrightness": true, "hasColor": true, "effects": ["solid", "dawn"], "value": light},
        {"name": "dimmer", "kind": "light", "hasBrightness": true, "value": {"on": false, "brightness": 255}},
        {"name": "set_point", "kind": "number", "unit": "°C", "class": "temperature", "decimals": 1, "min": -10, "max": 40, "step": 0.5, "value": 20},
        {"name": "mode", "kind": "select", "options": ["auto", "none", "full blast"], "value": "auto"},
        {"name": "water", "kind": "button", "value": null},
        {"name": "note", "kind": "text", "maxLength": 32, "value": "basil"},
        {"name": "porch", "kind": "light", "value": {"on": false}},
    ]);
    assert_eq!(json!(listed), expected);

    // The protocol's type loses nothing of it.
    let reply = node.api.get("/api/entities");
    let typed: spore_protocol::api::Entities = serde_json::from_value(reply.clone()).unwrap();
    assert_eq!(json!(typed), reply);
}

#[test]
fn a_command_is_answered_with_what_the_service_published() {
    let node = house();
    for (word, on) in [("ON", true), ("toggle", false), ("toggle", true), ("false", false)] {
        assert_eq!(set(node.api, "probe", word), on);
        assert_eq!(node.output(PROBE_PIN), Some(on));
    }
    assert_eq!(set(node.api, "set_point", "21.50"), 21.5);
    assert_eq!(set(node.api, "set_point", "40"), 30);
    assert_eq!(set(node.api, "mode", "full blast"), "full blast");
    for text in ["\"é\" & \\", "", &"x".repeat(32)] {
        assert_eq!(set(node.api, "note", text), text);
    }
    assert_eq!(set(node.api, "water", "press"), Value::Null);
    assert_eq!(value(node.api, "watered"), 1);
}

#[test]
fn a_light_keeps_the_parts_that_a_command_leaves_out() {
    let node = house();
    for (text, on, brightness, color, effect) in [
        ("on", true, 255, "#FFFFFF", "solid"),
        ("0", false, 255, "#FFFFFF", "solid"),
        ("1", true, 1, "#FFFFFF", "solid"),
        ("toggle", false, 1, "#FFFFFF", "solid"),
        ("#00ff0a", true, 1, "#00FF0A", "solid"),
        (r#"{"on":false,"brightness":200}"#, false, 200, "#00FF0A", "solid"),
        ("{}", false, 200, "#00FF0A", "solid"),
        (r#"{"brightness":9,"on":"toggle"}"#, true, 9, "#00FF0A", "solid"),
        ("dawn", true, 9, "#00FF0A", "dawn"),
        (r#"{"brightness":0,"on":true,"effect":"solid"}"#, false, 9, "#00FF0A", "solid"),
    ] {
        let expected =
            json!({"on": on, "brightness": brightness, "color": color, "effect": effect});
        assert_eq!(set(node.api, "light", text), expected, "{text}");
    }
    assert_eq!(set(node.api, "porch", "1"), json!({"on": true}));
}

#[test]
fn a_wrong_command_changes_nothing_and_gets_the_real_choices() {
    let node = house();
    set(node.api, "mode", "none");
    let before = list(node.api);
    let range = "from -10 to 40, in steps of 0.5";
    for (name, text, code, cause) in [
        ("heat", "on", 404, "this node has: air, watered, odd, door, probe,"),
        ("air", "20", 400, "air can only be read"),
        ("door", "on", 400, "door can only be read"),
        ("probe", "ajar", 400, "probe takes on, off or toggle"),
        ("probe", "on", 409, "probe refused: the mode is none"),
        ("set_point", "-10.5", 400, range),
        ("set_point", "40.5", 400, range),
        ("set_point", "20.25", 400, range),
        ("set_point", "NaN", 400, range),
        ("mode", "Auto", 400, "one of: auto, none, full blast"),
        ("water", "on", 400, "water takes press"),
        ("note", &"é".repeat(17), 400, "at most 32 bytes"),
        ("note", "two\nlines", 400, "one line"),
        ("light", "256", 400, "a brightness from 0 to 255"),
        ("light", "#F80", 400, "#RRGGBB"),
        ("light", r#"{"brightness":9,"effect":"disco"}"#, 400, "solid, dawn"),
        ("light", r#"{"colour":"red"}"#, 400, "light takes"),
        ("porch", "#FF0000", 400, "porch takes on, off, toggle, or a JSON"),
        ("porch", r#"{"brightness":9}"#, 400, "porch takes"),
    ] {
        let (got, reply) = command(node.api, name, text);
        let error = reply["error"].as_str().unwrap_or_default();
        assert!(got == code && error.contains(cause), "{name} {text}: {got} {reply}");
    }
    assert_eq!(node.api.call("POST", "/api/entities", "name=note").0, 400);
    assert_eq!(list(node.api), before);
}

#[test]
fn events_command_entities_and_tell_of_each_new_value() {
    let node = house();
    let mut events = node.api.events();
    let quotes = "\"".repeat(32);
    for (name, kind, value) in [
        ("probe", "switch", json!(false)),
        ("set_point", "number", json!(22.5)),
        ("porch", "light", json!({"on": true})),
        ("note", "text", json!(quotes)),
        ("note", "text", json!("x".repeat(32))),
    ] {
        events.fire("entity/set", json!({ "name": name, "value": value }));
        expect_state(&mut events, name, kind, value);
    }
    set(node.api, "water", "press");
    expect_state(&mut events, "door", "binary_sensor", json!(true));
    for (word, air) in [("on", json!(21.5)), ("off", Value::Null)] {
        set(node.api, "probe", word);
        expect_state(&mut events, "air", "sensor", air);
    }

    events.fire("entity/set", json!({ "name": "mode", "value": "party" }));
    node.api.wait_for_log("entity/set mode: mode takes one of: auto, none, full blast");
    events.fire("entity/set", json!({ "name": "note" }));
    node.api.wait_for_log("entity/set: the payload");
    assert_eq!(value(node.api, "note"), "x".repeat(32));
}

#[test]
fn nodes_in_one_process_have_their_own_values_and_obey_a_peer() {
    let options = options();
    let [one, other] = [(); 2].map(|()| Node::start(&options, greenhouse::app));
    other.api.wait_for_members(2);
    one.api
        .post("/api/cluster/event", r#"event=entity/set&payload={"name":"mode","value":"none"}"#);
    wait_until("the peer to obey", || value(other.api, "mode") == "none");
    assert_eq!(value(one.api, "mode"), "auto");
}

#[test]
fn a_busy_entity_fires_few_events_and_ends_on_its_last_value() {
    const COUNT: Sensor = Sensor::new("count");
    static DESCRIPTION: Description =
        Description::new("busy").entities(&[&COUNT]).tasks(&[Task::every("count", 10).manual()]);
    let node = scripted(&DESCRIPTION, |cx| {
        let next = cx.value(&COUNT).map_or(0, |count| count.scaled(0) + 1);
        cx.publish(&COUNT, next.min(100));
    });
    let (mut events, began) = (node.api.events(), Instant::now());
    node.api.post("/api/tasks/control", "task=count&action=start");
    let earlier = (0..100).take_while(|_| events.next("entity/state")["value"] != 100).count();
    assert!(earlier as u128 <= began.elapsed().as_millis() / 250 + 1, "{earlier} events");
}

#[test]
fn values_of_any_numeric_type_are_rounded_and_what_is_no_number_is_unavailable() {
    const FLOAT: Sensor = Sensor::new("float");
    const EXACT: Sensor = Sensor::new("exact");
    const ROUNDED: Sensor = Sensor::new("rounded").decimals(1);
    const LARGE: Sensor = Sensor::new("large");
    const TOO_LARGE: Sensor = Sensor::new("too_large");
    const NAN: Sensor = Sensor::new("nan");
    const GONE: Sensor = Sensor::new("gone");
    const CUT: Text = Text::new("cut").max_length(6);
    static DESCRIPTION: Description = Description::new("types")
        .entities(&[&FLOAT, &EXACT, &ROUNDED, &LARGE, &TOO_LARGE, &NAN, &GONE, &CUT]);
    let node = scripted(&DESCRIPTION, |cx| {
        [&TOO_LARGE, &NAN, &GONE].into_iter().for_each(|sensor| cx.publish(sensor, 1));
        cx.publish(&FLOAT, 21.3_f32);
        cx.publish(&EXACT, Fixed::new(-12_345, 4));
        cx.publish(&ROUNDED, -0.26);
        cx.publish(&LARGE, 5_000_000_000_u64);
        cx.publish(&TOO_LARGE, u64::MAX);
        cx.publish(&NAN, f32::NAN);
        cx.publish_unavailable(&GONE);
        cx.publish(&CUT, format_args!("{}\nabcé", std::hint::black_box(7)));
    });
    let values: Vec<_> = list(node.api).into_iter().map(|mut it| it["value"].take()).collect();
    assert_eq!(
        json!(values),
        json!([21.3, -1.2345, -0.3, 5_000_000_000_u64, null, null, null, "7 abc"])
    );
}

#[test]
fn a_services_mistakes_are_logged_once() {
    const MODE: Select = Select::new("mode", &["eco"]);
    const LAMP: Light = Light::new("lamp").effects(&["solid"]);
    const UNLISTED: Switch = Switch::new("unlisted");
    static DESCRIPTION: Description = Description::new("careless").entities(&[&MODE, &LAMP]);
    let node = scripted(&DESCRIPTION, |cx| {
        for _ in 0..3 {
            cx.publish(&MODE, "party");
            cx.publish(&LAMP, LightState::new(true).effect("disco"));
            cx.publish(&UNLISTED, true);
        }
    });
    let log = node.api.get("/api/node/logs").to_string();
    for line in ["entity mode is unavailable", "entity lamp is unavailable", "entity unlisted is"] {
        assert_eq!(log.matches(line).count(), 1, "{line}: {log}");
    }
    assert!(list(node.api).iter().all(|entity| entity["value"].is_null()));
    assert_eq!(
        command(node.api, "mode", "eco").1["error"],
        "mode refused: its service takes no commands"
    );
}

#[test]
fn the_first_service_to_take_a_name_keeps_it() {
    const RELAY: Switch = Switch::new("relay");
    static DESCRIPTION: Description = Description::new("late").entities(&[&RELAY]);
    let node = Node::start(&options(), |device| {
        let mut relay = Relay::new(device.output(12));
        let mut late = Script(&DESCRIPTION, |cx| cx.publish(&RELAY, true));
        device.run(App::new().service(&mut relay).service(&mut late));
    });
    node.api.wait_for_log("late's entity relay is left out: its name is taken");
    let only = json!({"name": "relay", "kind": "switch", "service": "relay", "value": false});
    assert_eq!((list(node.api), entity_routes(node.api)), (vec![only], 2));
}

#[test]
fn the_longest_list_is_served_whole_and_what_does_not_fit_is_logged() {
    fn leak(text: String) -> &'static str {
        text.leak()
    }
    let name = |number: usize| leak(format!("e{number:031}"));
    let options: &[&str] = (0..17).map(name).collect::<Vec<_>>().leak();
    let entity = |number| -> &'static Entity {
        match number {
            ..3 => Box::leak(Box::new(Text::new(name(number)).max_length(128))),
            _ => Box::leak(Box::new(Select::new(name(number), options).class(name(0)))),
        }
    };
    let entities = (0..34).map(entity).collect::<Vec<_>>().leak();
    let node = scripted(Box::leak(Box::new(Description::new("many").entities(entities))), |_| {});

    let names: Vec<_> = (0..33).filter(|&number| number != 2).map(name).collect();
    assert!(list(node.api).iter().map(|entity| &entity["name"]).eq(&names));
    for left_out in [2, 33] {
        node.api.wait_for_log(&format!("{} is left out: a node has room for 32", name(left_out)));
    }
    let (code, reply) = command(node.api, "other", "on");
    assert!(
        code == 404 && reply["error"].as_str().unwrap().ends_with(&names.join(", ")),
        "{reply}"
    );
}

#[test]
fn the_routes_appear_with_the_first_entity() {
    static IS_TIME: AtomicBool = AtomicBool::new(false);
    let node = Node::start(&options(), |device| {
        let mut greenhouse = Greenhouse::new(device);
        let mut app = App::new();
        while device.step(&mut app) {
            if IS_TIME.load(Ordering::Relaxed) {
                break;
            }
        }
        device.run(app.service(&mut greenhouse));
    });
    for (method, path) in
        [("GET", "/api/entities"), ("POST", "/api/entities"), ("GET", "/entities")]
    {
        assert_eq!(node.api.call(method, path, "").0, 404, "{method} {path}");
    }
    assert_eq!(entity_routes(node.api), 0);
    IS_TIME.store(true, Ordering::Relaxed);
    wait_until("the routes", || entity_routes(node.api) == 2);
    assert_eq!(set(node.api, "probe", "on"), true);
}

#[test]
fn an_apps_own_route_and_file_come_first() {
    const FAN: Switch = Switch::new("fan");
    const JSON: &str = "application/json";
    const OWN: &[u8] = br#"{"own":true}"#;
    static DESCRIPTION: Description = Description::new("older")
        .entities(&[&FAN])
        .endpoints(&[Endpoint::get("/api/entities")])
        .files(&[File::new("/entities", JSON, OWN), File::new("/", JSON, OWN)]);
    let node = scripted(&DESCRIPTION, |_| {});
    for path in ["/api/entities", "/entities", "/"] {
        assert_eq!(node.api.get(path), json!({"own": true}));
    }
}
