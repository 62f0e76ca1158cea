//! `spore entities`. The release suite has it with released nodes.

use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};
use spore_node::{App, Context, Description, Endpoint, Refused, Reply, Request, Service};
use spore_testkit::classic::{ClassicNode, ClassicOptions};
use spore_testkit::cluster::{Cluster, Spec};
use spore_testkit::greenhouse;
use spore_testkit::process::Finished;
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::setup::{column, data, reply, server, spore};

fn start<const N: usize>(specs: [Spec; N]) -> (Spore, Cluster) {
    let cluster = Cluster::start(specs);
    (spore().entry(cluster[0].address()), cluster)
}

fn house(hostname: &str) -> Spec {
    Spec::native(hostname).app(greenhouse::app)
}

fn set(spore: &Spore, name: &str, value: &str) -> Finished {
    spore.run(&["entities", "set", name, value])
}

fn held(spore: &Spore, name: &str) -> Value {
    let list = data(spore, &["entities", "list"]);
    let mut all = list["entities"].as_array().unwrap().iter();
    all.find(|entity| entity["name"] == name).unwrap()["value"].clone()
}

#[test]
fn each_kind_is_listed_and_set() {
    let (spore, cluster) = start([house("house")]);
    assert_eq!(data(&spore, &["entities", "list"]), cluster[0].get("/api/entities").unwrap());
    let list = spore.run(&["entities", "list"]).ok();
    list.prints("21.5 °C").prints("-10 to 40, in steps of 0.5").prints("auto, none, full blast");

    let dawn = json!({ "on": true, "brightness": 255, "color": "#FF8000", "effect": "dawn" });
    for (name, value, shown, after) in [
        ("probe", "toggle", "probe is off", json!(false)),
        ("set_point", "-4.5", "set_point is -4.5 °C", json!(-4.5)),
        ("mode", "full blast", "mode is full blast", json!("full blast")),
        ("note", "", "note is ''", json!("")),
        ("note", "a&b=ü", "note is 'a&b=ü'", json!("a&b=ü")),
        ("dimmer", "1", "on, brightness 1", json!({ "on": true, "brightness": 1 })),
        ("dimmer", "0", "dimmer is off", json!({ "on": false, "brightness": 1 })),
        ("light", r##"{"color":"#ff8000","effect":"dawn"}"##, "#FF8000, dawn", dawn),
        ("water", "press", "water pressed", Value::Null),
    ] {
        set(&spore, name, value).ok().prints(shown);
        assert_eq!(held(&spore, name), after, "{name}");
    }
    assert_eq!([held(&spore, "watered"), held(&spore, "air")], [json!(1), Value::Null]);
    spore.run(&["entities", "list"]).ok().prints("unavailable");
    let entity = &data(&spore, &["entities", "set", "set_point", "-1"])["entity"];
    assert_eq!([&entity["kind"], &entity["value"]], [&json!("number"), &json!(-1)]);
}

#[test]
fn what_the_node_does_not_take_fails_with_the_real_choices() {
    let (spore, _cluster) = start([house("house")]);
    for (name, value, complaint) in [
        ("heater", "on", "no entity 'heater'; its entities are air, watered, odd"),
        ("mode", "eco", "auto, none, full blast"),
        ("set_point", "41", "-10 to 40"),
        ("probe", "maybe", "toggle"),
        ("air", "5", "can only be read"),
        ("set_point", "13", "that is unlucky"),
        ("set_point", "35", "accepted '35', but set_point is 30.0 °C"),
    ] {
        assert_eq!(set(&spore, name, value).exits(1).says(complaint).stdout, "");
    }
}

#[test]
fn nodes_without_the_entity_are_skipped_unless_they_were_named() {
    let (spore, mut cluster) = start([Spec::native("bare"), house("east"), house("west")]);
    spore.run(&["entities", "list"]).ok().prints("No entities");
    set(&spore, "probe", "off").exits(1).says("this node has no entities");
    let lists = spore.run(&["entities", "list", "--all", "--json"]).ok().json();
    assert_eq!(column(&lists["results"], "/data/entities/0/name"), json!([null, "air", "air"]));

    let run = |line: &str| spore.run(&line.split(' ').collect::<Vec<_>>());
    let done = run("entities set probe off --all --json").ok().json();
    assert_eq!(column(&done["results"], "/data/entity/value"), json!([false, false]));
    assert_eq!(column(&done["skipped"], "/hostname"), json!(["bare"]));
    run("entities set probe on --host *e*").ok().says("Skipped 1 node");
    run("entities set probe off --host bare --host east").exits(1).prints("east  probe is off");
    run("entities set heater on --all").exits(1).says("its entities are air");

    cluster[2].power_off();
    let done = run("entities set probe on --all --json --timeout 1s").exits(1).json();
    assert_eq!(column(&done["results"], "/ok"), json!([true, false]));
}

#[test]
fn a_node_that_stalls_does_not_hold_up_the_command_to_the_others() {
    static MAY_ANSWER: AtomicBool = AtomicBool::new(false);
    struct Staller;
    impl Service for Staller {
        fn describe(&self) -> &'static Description {
            static ROUTE: Description =
                Description::new("staller").endpoints(&[Endpoint::get("/api/entities")]);
            &ROUTE
        }

        fn request(
            &mut self,
            _: &Request<'_>,
            reply: &mut Reply<'_>,
            _: &mut Context<'_>,
        ) -> Result<(), Refused> {
            wait_until("leave to answer", || MAY_ANSWER.load(Ordering::SeqCst));
            reply.json().raw("entities", "[]");
            Ok(())
        }
    }
    let slow = Spec::native("slow").app(|device| device.run(App::new().service(&mut Staller)));
    let (spore, _cluster) = start([house("house"), slow]);
    let running = spore.spawn(&["entities", "set", "probe", "off", "--all", "--timeout", "2m"]);
    wait_until("the other node to be set", || held(&spore, "probe") == false);
    MAY_ANSWER.store(true, Ordering::SeqCst);
    running.finish().ok().prints("probe is off").says("Skipped 1 node");
}

#[test]
fn a_node_that_ignores_a_command_is_found_out_however_the_value_is_spelt() {
    let entities = json!([
        { "name": "lamp", "kind": "light", "hasBrightness": true,
          "value": { "on": false, "brightness": 9 } },
        { "name": "fan", "kind": "switch", "value": null },
    ]);
    for (index, name, value, code) in [
        (0, "lamp", r#"{"on":"toggle"}"#, 1),
        (0, "lamp", r#"{"on":false,"brightness":"80"}"#, 1),
        (0, "lamp", "{}", 0),
        (1, "fan", "toggle", 1),
    ] {
        let (entities, is_set) = (entities.clone(), AtomicBool::new(false));
        let node = server(move |request, stream| {
            let mut entities = entities.clone();
            is_set.fetch_or(request.starts_with("POST"), Ordering::SeqCst);
            if is_set.load(Ordering::SeqCst) {
                entities[1]["value"] = json!(false);
            }
            let body = json!({
                "freeHeap": 1, "chipId": 1, "hostname": "deaf",
                "api": [{ "uri": "/api/entities", "method": "GET" }],
                "success": true, "entities": entities, "entity": entities[index],
            });
            reply(stream, "200 OK", &body.to_string());
        });
        let done = set(&spore().entry(node), name, value).exits(code);
        assert!(code == 0 || done.stderr.contains("the node accepted"), "{}", done.stderr);
    }
}

#[test]
fn a_classic_nodes_relay_and_strip_are_entities() {
    let options = ClassicOptions { has_relay: true, lists_strip: true, ..Default::default() };
    let node = ClassicNode::start(options);
    let spore = spore().entry(node.address());
    let list = data(&spore, &["entities", "list"]);
    assert_eq!(column(&list["entities"], "/kind"), json!(["switch", "light"]));
    set(&spore, "relay", "toggle").ok().prints("relay is on");
    assert_eq!(held(&spore, "relay"), true);
    set(&spore, "relay", "dim").exits(1).says("on, off, toggle");

    set(&spore, "strip", "#FF8000").ok().prints("does not report");
    set(&spore, "strip", "toggle").exits(1).says("on, off, 0 to 255, #RRGGBB, rainbow_cycle");
    let mut sent = node.events();
    sent.retain(|(name, _)| name.starts_with("api/neopattern"));
    assert_eq!(sent, [("api/neopattern/color".into(), r##"{"color":"#FF8000"}"##.into())]);
}

#[test]
fn a_strange_list_is_shown_safely_and_an_empty_answer_is_no_success() {
    let node = server(|request, stream| {
        let body = match request.split(' ').take(2).collect::<Vec<_>>()[..] {
            ["GET", "/api/entities"] => json!({ "entities": [
                7,
                { "name": "a\u{1b}[2J", "kind": "fan\u{7}", "value": [1] },
                { "name": "b", "kind": "select", "options": ["\u{202e}"], "value": "\u{9b}" },
                { "name": "c", "kind": "sensor", "decimals": 255, "value": 1e300 },
            ] }),
            ["POST", _] => json!({ "success": true }),
            _ => json!({
                "freeHeap": 1, "chipId": 1, "hostname": "odd",
                "api": [{ "uri": "/api/entities", "method": "GET" }],
            }),
        };
        reply(stream, "200 OK", &body.to_string());
    });
    let spore = spore().entry(node);
    let list = spore.run(&["entities", "list"]).ok().prints(r"a\u{1b}[2J").prints(r"fan\u{7}");
    assert!(list.stdout.is_ascii() && !list.stdout.contains('\u{1b}'), "{}", list.stdout);
    set(&spore, "x", "on").exits(1).says(r"a\u{1b}[2J, b, c");
    set(&spore, "b", "on").exits(1);
}
