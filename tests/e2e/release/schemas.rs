//! The routes and JSON fields that `spore schema` describes.

use serde_json::{Value, json};
use spore_testkit::spore::Spore;

use crate::interface::{Interface, NEEDS};
use crate::user::{current, released, run};

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Request,
    Reply,
}

/// Turns one schema into statements about `subject`.
struct SchemaReader<'a> {
    interface: &'a mut Interface,
    subject: &'a str,
    /// What a `$ref` points into.
    document: &'a Value,
    direction: Direction,
}

impl SchemaReader<'_> {
    fn read(&mut self, path: &str, schema: &Value) {
        if let Some(target) = resolve(self.document, schema) {
            self.read(path, target);
        }
        if let Some(kind) = schema.get("type") {
            self.interface.add(self.subject, format!("{path} of type {kind}"));
        }
        for value in list(&schema["enum"]).chain(schema.get("const")) {
            self.interface.add(self.subject, format!("{path} with the value {value}"));
        }
        for choice in ["anyOf", "oneOf", "allOf"].iter().flat_map(|key| list(&schema[key])) {
            self.read(path, choice);
        }
        for (key, suffix) in [("items", "[]"), ("additionalProperties", ".*")] {
            if let Some(inner) = schema.get(key) {
                self.read(&format!("{path}{suffix}"), inner);
            }
        }
        for (name, field) in fields(&schema["properties"]) {
            let is_required = list(&schema["required"]).any(|required| required == name);
            self.read_field(&format!("{path}.{name}"), field, is_required);
        }
    }

    fn read_field(&mut self, path: &str, schema: &Value, is_required: bool) {
        self.interface.add(self.subject, path);
        if is_required {
            let statement = match self.direction {
                Direction::Request => format!("{NEEDS} {path}"),
                Direction::Reply => format!("{path} in every reply"),
            };
            self.interface.add(self.subject, statement);
        }
        self.read(path, schema);
    }
}

fn resolve<'a>(document: &'a Value, value: &Value) -> Option<&'a Value> {
    let pointer = value["$ref"].as_str()?.trim_start_matches('#');
    Some(document.pointer(pointer).unwrap_or_else(|| panic!("nothing is at {pointer}")))
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn fields(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn read_route(subject: &str, operation: &Value, document: &Value, interface: &mut Interface) {
    interface.add(subject, format!("the operation id {}", operation["operationId"]));
    let mut reader = SchemaReader { interface, subject, document, direction: Direction::Request };
    for parameter in list(&operation["parameters"]) {
        let path = format!("the {} parameter {}", parameter["in"], parameter["name"]);
        reader.read_field(&path, &parameter["schema"], parameter["required"] == true);
    }
    for (media_type, body) in fields(&operation["requestBody"]["content"]) {
        reader.read_field(&format!("the request {media_type} $"), &body["schema"], false);
    }
    reader.direction = Direction::Reply;
    for (status, reply) in fields(&operation["responses"]) {
        reader.interface.add(subject, format!("the reply {status}"));
        for (media_type, body) in fields(&resolve(document, reply).unwrap_or(reply)["content"]) {
            reader.read_field(
                &format!("the reply {status} {media_type} $"),
                &body["schema"],
                false,
            );
        }
    }
}

fn read_document(name: &str, document: &Value, interface: &mut Interface) {
    for (path, methods) in fields(&document["paths"]) {
        for (method, operation) in fields(methods) {
            read_route(
                &format!("{} {path}", method.to_uppercase()),
                operation,
                document,
                interface,
            );
        }
    }
    let direction = if name == "client-frame" { Direction::Request } else { Direction::Reply };
    SchemaReader { interface, subject: name, document, direction }.read("$", document);
}

fn schemas_of(spore: &Spore) -> Interface {
    let mut interface = Interface::default();
    for entry in list(&run(spore, "schema --json").ok().json()["schemas"]) {
        let name = entry["name"].as_str().unwrap();
        read_document(name, &run(spore, &format!("schema {name}")).ok().json(), &mut interface);
    }
    interface
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn every_released_route_and_field_is_still_there_with_its_type() {
    let released = schemas_of(&released());
    assert!(released.0["members"].contains(r#"$.members[].resources.chipId of type "integer""#));
    released.assert_kept_in(&schemas_of(&current()));
}

#[test]
fn each_kind_of_break_is_noticed() {
    let read = |document: &Value| {
        let mut interface = Interface::default();
        read_document("openapi", document, &mut interface);
        interface
    };
    let openapi = run(&current(), "schema openapi").ok().json();
    let form = "/paths/~1api~1node~1event/post/requestBody/content/application~1json/schema";
    for (pointer, value, expected) in [
        ("/paths/~1api~1node~1logs", json!({}), "GET /api/node/logs is gone"),
        ("/components/schemas/Member/properties", json!({}), "$.members[].hostname"),
        ("/components/schemas/Member/properties/ip/type", json!("integer"), ".ip of type"),
        ("/components/schemas/Member/required", json!([]), ".ip in every reply"),
        ("/components/schemas/MemberStatus/enum", json!(["active"]), "the value \"dead\""),
        (&format!("{form}/required"), json!(["event", "payload"]), "now needs:"),
    ] {
        let mut changed = openapi.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        let breaks = read(&openapi).breaks_in(&read(&changed));
        assert!(breaks.iter().any(|it| it.contains(expected)), "{pointer}: {breaks:?}");
    }
}
