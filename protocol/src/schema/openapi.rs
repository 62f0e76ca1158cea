//! Assembles the OpenAPI document from the table of operations.

use schemars::SchemaGenerator;
use serde_json::{Map, Value, json};

use super::frame::ClientFrame;
use super::operations::{Answer, Input, OPERATIONS, Operation};
use super::{bounds, config};
use crate::api::field::Field;
use crate::api::requests::BODY_LIMIT;
use crate::api::{NodeFrame, Refusal};
use crate::datagram::CLASSIC_LIMIT;
use crate::form::MAX_FIELDS;
use crate::key::Signed;

pub(super) fn document() -> Value {
    let mut schemas = super::generator("/components/schemas");
    let mut paths = json!({});
    for operation in OPERATIONS {
        paths[operation.path][operation.method] = describe(operation, &mut schemas);
    }
    let refusal = json!({
        "description": "The request was refused, and nothing changed.",
        "content": {"application/json": {"schema": schemas.subschema_for::<Refusal>()}},
    });
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "SPORE node",
            "version": env!("CARGO_PKG_VERSION"),
            "description": description(),
        },
        "servers": [{"url": "http://{node}", "variables": {"node": {"default": "localhost"}}}],
        "paths": paths,
        "components": {
            "schemas": schemas.take_definitions(true),
            "responses": {"Refused": refusal},
            "securitySchemes": {"login": {
                "type": "http",
                "scheme": "digest",
                "description": "Needed on a locked node: SHA-256, qop=auth, user `spore`.",
            }},
        },
    })
}

fn description() -> String {
    format!(
        "The routes of every native node. GET /api/node/endpoints also lists its app's. Each reply \
         has a Spore-Node header with the node's MAC. A request whose Spore-Node header is neither \
         that MAC nor the decimal chip id gets 421.\n\n\
         A length counts bytes of UTF-8. A node reads each field as text, so a number may be \
         quoted, a string may be any JSON value, and a boolean may be in any case, or 1 or 0. A \
         number is written in digits alone, so 10.0 is refused. A form or JSON body is at most \
         {BODY_LIMIT} bytes. An event for the peers must fit a datagram of {CLASSIC_LIMIT} bytes, \
         with its name, its JSON escapes and its framing."
    )
}

fn describe(operation: &Operation, schemas: &mut SchemaGenerator) -> Value {
    let mut described = json!({"operationId": operation.id, "summary": operation.summary});
    if operation.needs_login {
        // The empty alternative is an open node.
        described["security"] = json!([{"login": []}, {}]);
    }
    if !operation.query.is_empty() {
        described["parameters"] = operation.query.iter().map(query_parameter).collect();
    }
    if let Some(content) = request_content(&operation.input) {
        described["requestBody"] = json!({"required": true, "content": content});
    }
    let (status, response) = match operation.answer {
        Answer::Json(schema) => (
            "200",
            json!({"description": "Done.", "content": {"application/json": {"schema": schema(schemas)}}}),
        ),
        Answer::Page => ("200", json!({"description": "The page.", "content": {"text/html": {}}})),
        Answer::WebSocket => (
            "101",
            json!({
                "description": "Text frames follow, as `x-frames` describes them.",
                "x-frames": {
                    "client": schemas.subschema_for::<ClientFrame>(),
                    "node": schemas.subschema_for::<NodeFrame>(),
                },
            }),
        ),
    };
    described["responses"] =
        json!({status: response, "default": {"$ref": "#/components/responses/Refused"}});
    described
}

fn query_parameter(field: &Field) -> Value {
    let schema = bounds::of_field(field);
    json!({"name": field.name, "in": "query", "required": field.required, "schema": schema})
}

fn request_content(input: &Input) -> Option<Value> {
    let form_or_json = |form: Value, json: Value| {
        json!({
            "application/x-www-form-urlencoded": {"schema": form},
            "application/json": {"schema": json},
        })
    };
    Some(match input {
        Input::None => return None,
        Input::Fields(fields) => form_or_json(object_of(fields), object_of(fields)),
        Input::Network(fields) => {
            let mut schema = object_of(fields);
            schema["description"] = "Beside ssid_hex, ssid is ignored.".into();
            schema["properties"]["ssid"]["minLength"] = 1.into();
            schema["anyOf"] = json!([{"required": ["ssid"]}, {"required": ["ssid_hex"]}]);
            form_or_json(schema.clone(), schema)
        }
        Input::Settings => form_or_json(config::form_change(), config::json_change()),
        Input::KeyChange => json!({"application/octet-stream": {"schema": {
            "minLength": size_of::<Signed>(),
            "maxLength": size_of::<Signed>(),
        }}}),
        Input::Bytes => json!({"application/octet-stream": {}}),
        Input::File => json!({
            "application/octet-stream": {},
            "multipart/form-data": {"schema": {
                "type": "object",
                "properties": {"file": {"contentMediaType": "application/octet-stream"}},
            }},
        }),
    })
}

fn object_of(fields: &[Field]) -> Value {
    let properties: Map<_, _> =
        fields.iter().map(|field| (field.name.to_owned(), bounds::of_field(field))).collect();
    let required: Vec<_> =
        fields.iter().filter(|field| field.required).map(|field| field.name).collect();
    json!({
        "type": "object",
        "properties": properties,
        "required": required,
        "maxProperties": MAX_FIELDS,
    })
}
