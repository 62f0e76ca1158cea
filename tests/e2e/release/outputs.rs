//! The exit codes and JSON that commands really give, including fields that no schema describes.

use serde_json::Value;
use spore_testkit::classic::arduino_image;
use spore_testkit::spore::Spore;

use crate::interface::Interface;
use crate::user::{current, released, run, run_on, sim};

/// Run in this order, against one node.
const COMMANDS: &[&str] = &[
    "sim image --version 2.0.0 --size 20000 -o new.spore",
    "image info new.spore",
    "image info arduino.bin",
    "image info no-such-file",
    "cluster members",
    "cluster members --status asleep",
    "doctor",
    "doctor --strict",
    "node status",
    "node endpoints",
    "node logs",
    "node call POST /api/relay state=on",
    "node call POST /api/relay state=half",
    "node call GET /api/neopattern/status",
    "node call GET /api/sensor/status",
    "node call GET /api/no-such-route",
    "tasks list",
    "tasks disable print_members",
    "tasks disable no_such_task",
    "events send ping",
    "events send ping --cluster",
    "config set labels.room=attic",
    "config set no.such=setting",
    "config get",
    "config get labels.room",
    "config export",
    "wifi status",
    "wifi scan",
    "ota rollback",
    "ota all --image new.spore --dry-run",
    "ota all --image arduino.bin",
    "ota all --image new.spore --soak 100ms",
    "ota status",
    "ota confirm",
    "ota rollback",
    "key password",
    "key new",
    "key password",
    "key install",
    "key status",
    "key rotate",
    "key remove",
    "node restart --wait",
];

fn describe(path: &str, value: &Value, add: &mut dyn FnMut(String)) {
    add(path.to_owned());
    let kind = match value {
        Value::Null => return,
        Value::Bool(_) => "a boolean",
        Value::Number(_) => "a number",
        Value::String(_) => "a string",
        Value::Array(items) => {
            items.iter().for_each(|item| describe(&format!("{path}[]"), item, add));
            "an array"
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(name, field)| describe(&format!("{path}.{name}"), field, add));
            "an object"
        }
    };
    add(format!("{path} as {kind}"));
}

fn outputs_of(spore: &Spore) -> Interface {
    spore.write("arduino.bin", arduino_image(20_000, 4 << 20, 1));
    let sim = sim(spore, "--nodes 1");
    let mut interface = Interface::default();
    let endpoints = run_on(spore, sim.nodes[0], "node endpoints --json").ok().json();
    for endpoint in endpoints["results"][0]["data"]["endpoints"].as_array().unwrap() {
        let route = format!("{} {}", endpoint["method"], endpoint["uri"]);
        interface.add(&route, "its entry");
        for parameter in endpoint["params"].as_array().into_iter().flatten() {
            interface.add(&route, format!("the parameter {}", parameter["name"]));
        }
    }
    for (step, command) in COMMANDS.iter().enumerate() {
        let subject = format!("step {step}, `{command}`,");
        let finished = run(spore, &format!("{command} --json"));
        interface.add(&subject, format!("the exit code {}", finished.code.unwrap()));
        describe("$", &finished.json(), &mut |statement| interface.add(&subject, statement));
    }
    interface
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn the_same_commands_give_the_same_exit_codes_and_at_least_the_same_fields() {
    let released = outputs_of(&released());
    assert!(released.0[r#""POST" "/api/relay""#].contains(r#"the parameter "state""#));
    let is_misspelled =
        |statements: &&std::collections::BTreeSet<_>| statements.contains("the exit code 2");
    assert_eq!(released.0.values().filter(is_misspelled).count(), 1, "only one is meant to be");
    released.assert_kept_in(&outputs_of(&current()));
}
