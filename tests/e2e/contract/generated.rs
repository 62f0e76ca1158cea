//! Requests that schemathesis generates from the OpenAPI document, against a desktop node.

use serde_json::{Value, json};
use spore_testkit::process::Process;

use crate::spore;
use crate::validate::committed;

/// A change of these restarts the node or, with a high memory threshold, makes it turn requests away.
const DISRUPTIVE_SETTINGS: [&str; 6] = [
    "wifi.ssid",
    "wifi.ssid_hex",
    "wifi.password",
    "network.udp_port",
    "network.api_server_port",
    "memory",
];
/// Refused unless they stay in rising order, which a schema cannot say.
const ORDERED_SETTINGS: &str = "thresholds";

/// The schemas of a POST's form and of its JSON.
fn bodies<'a>(document: &'a mut Value, path: &str) -> impl Iterator<Item = &'a mut Value> {
    let content = document["paths"][path]["post"]["requestBody"]["content"].as_object_mut();
    content.unwrap().values_mut().map(|body| &mut body["schema"])
}

fn remove_settings(schema: &mut Value, prefix: &str) {
    let Some(properties) = schema.get_mut("properties").and_then(Value::as_object_mut) else {
        return;
    };
    properties.retain(|name, section| {
        let key = format!("{prefix}{name}.");
        remove_settings(section, &key);
        let mut left_out = DISRUPTIVE_SETTINGS.iter().chain([&ORDERED_SETTINGS]);
        !left_out.any(|start| key.starts_with(&format!("{start}.")))
    });
    // The document leaves room for the settings of services, and this node has none.
    schema["additionalProperties"] = false.into();
}

/// Schemathesis tries long text only at a bound, so it would not notice that one is missing.
fn bound_all_text(schema: &mut Value) {
    let is_unbounded = ["maxLength", "enum", "anyOf"].iter().all(|key| schema.get(key).is_none());
    if schema.get("type").is_some_and(|kind| kind == "string") && is_unbounded {
        schema["maxLength"] = 1000.into();
    }
    match schema {
        Value::Object(fields) => fields.values_mut().for_each(bound_all_text),
        Value::Array(items) => items.iter_mut().for_each(bound_all_text),
        _ => {}
    }
}

/// The committed document, narrowed to the tasks, entities and settings of the node under test.
fn document() -> Value {
    let mut document = committed("openapi");
    for path in ["/api/tasks/control", "/api/tasks/interval"] {
        for body in bodies(&mut document, path) {
            body["properties"]["task"]["enum"] = json!(["heartbeat"]);
        }
    }
    for body in bodies(&mut document, "/api/entities") {
        body["properties"]["name"]["enum"] = json!(["relay"]);
        body["properties"]["value"]["enum"] = json!(["on", "off", "toggle"]);
    }
    bodies(&mut document, "/api/config").for_each(|body| remove_settings(body, ""));
    // The schemas of replies are under `components`, and stay as they are.
    bound_all_text(&mut document["paths"]);
    document
}

#[test]
#[ignore = "needs schemathesis"]
fn a_node_takes_what_the_document_allows_and_refuses_what_is_past_its_bounds() {
    let spore = spore();
    let sim = spore.sim(&["--nodes", "1"]);
    spore.write("openapi.json", document().to_string());
    spore.write("schemathesis.toml", include_str!("schemathesis.toml"));
    spore.write("hooks.py", include_str!("hooks.py"));
    let boots = || {
        let status = spore.run(&["node", "status", "--json"]).ok().json();
        status["results"][0]["data"]["health"]["bootCount"].as_u64().unwrap()
    };
    let boots_before = boots();

    let mut command = spore.other("schemathesis");
    command.args(["run", "openapi.json", "--url", &format!("http://{}", sim.nodes[0])]);
    command.env("no_proxy", "*");
    let run = Process::start(command, b"").finish().ok();
    println!("{}", run.stdout);
    assert_eq!(boots(), boots_before, "a request restarted the node");
}
