//! The contract as JSON Schemas and an OpenAPI document, generated from this crate's types.
//!
//! The schemas say what a native node and the `spore` command write. Each allows further fields,
//! since later versions only ever add.

mod bounds;
mod command;
mod config;
mod frame;
mod openapi;
mod operations;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Map, Value, json};

use crate::api;

/// One file of the contract.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Document {
    pub name: &'static str,
    /// What it describes, in a few words.
    pub subject: &'static str,
    #[serde(skip)]
    generate: fn() -> Value,
}

impl Document {
    pub fn to_json(&self) -> Value {
        (self.generate)()
    }

    const fn of<T: JsonSchema>(name: &'static str, subject: &'static str) -> Self {
        let generate = || json!(generator("/$defs").into_root_schema_for::<T>());
        Self { name, subject, generate }
    }
}

/// Every document. The repository holds each as `protocol/schemas/<name>.json`.
pub const DOCUMENTS: &[Document] = &[
    Document { name: "openapi", subject: "Every built-in route", generate: openapi::document },
    Document::of::<api::NodeStatus>("status", "GET /api/node/status"),
    Document::of::<api::Endpoints>("endpoints", "GET /api/node/endpoints"),
    Document::of::<api::Logs>("logs", "GET /api/node/logs"),
    Document::of::<api::Monitoring>("monitoring", "GET /api/monitoring/resources"),
    Document::of::<command::Members>("members", "GET /api/cluster/members; spore cluster members"),
    Document::of::<api::Tasks>("tasks", "GET /api/tasks/status"),
    Document::of::<api::TaskOutcome>("task-outcome", "The reply to a task request"),
    Document::of::<config::Config>("config", "GET /api/config; spore config export"),
    Document::of::<api::NetworkStatus>("network", "GET /api/network/status"),
    Document::of::<api::Scan>("scan", "GET /api/network/wifi/scan"),
    Document::of::<api::UpdateStatus>("update-status", "GET /api/ota/status"),
    Document::of::<api::Entities>("entities", "GET /api/entities"),
    Document::of::<api::EntityOutcome>("entity-outcome", "POST /api/entities"),
    Document::of::<api::EntityState>("entity-state", "The payload of the event entity/state"),
    Document::of::<api::EventSent>("event-sent", "The reply to an event request"),
    Document::of::<api::Accepted>("accepted", "The reply to any other change"),
    Document::of::<api::Refusal>("refusal", "Any 4xx or 5xx reply"),
    Document::of::<frame::ClientFrame>("client-frame", "A WebSocket frame to a node"),
    Document::of::<api::NodeFrame>("node-frame", "A WebSocket frame from a node"),
    Document::of::<command::Results>("cli-results", "A command that reads or acts on nodes"),
    Document::of::<command::Rollout>(
        "cli-rollout",
        "spore ota update; spore ota all; spore ota convert",
    ),
    Document::of::<command::Diagnosis>("cli-doctor", "spore doctor"),
    Document::of::<command::Discovered>("cli-discovered", "spore cluster discover"),
    Document::of::<command::LogLine>("cli-log", "A line of spore node logs --follow"),
    Document::of::<command::WatchedEvent>("cli-event", "A line of spore events watch"),
    Document::of::<command::Simulation>("cli-sim", "The first line of spore sim up"),
    Document::of::<command::FileSystem>("cli-file-system", "spore mkfs; spore flashfs"),
    Document::of::<command::Failure>("cli-failure", "A command that failed as a whole"),
];

/// The document called `name`.
pub fn find(name: &str) -> Option<&'static Document> {
    DOCUMENTS.iter().find(|document| document.name == name)
}

fn generator(definitions: &'static str) -> SchemaGenerator {
    SchemaSettings::draft2020_12()
        .for_serialize()
        .with(|settings| settings.definitions_path = definitions.into())
        .with_transform(RecursiveTransform(describe_the_wire))
        .into_generator()
}

/// Removes what is true of the Rust types only: their lenient defaults, their integer widths, and
/// the `null` of a field that is left out when it has no value.
fn describe_the_wire(schema: &mut Schema) {
    schema.remove("default");
    schema.remove("format");
    let required = schema.get("required").and_then(Value::as_array).cloned().unwrap_or_default();
    let Some(Value::Object(fields)) = schema.get_mut("properties") else { return };
    for (name, field) in fields {
        if let Some(field) = field.as_object_mut()
            && !required.iter().any(|required| required == name)
        {
            forbid_null(field);
        }
    }
}

fn forbid_null(field: &mut Map<String, Value>) {
    let first_of = |keyword| field.get(keyword)?.get(0).cloned();
    match (first_of("type"), first_of("anyOf")) {
        (Some(kind), _) => field["type"] = kind,
        (_, Some(Value::Object(some))) => {
            field.shift_remove("anyOf");
            field.extend(some);
        }
        _ => {}
    }
}
