//! Assembles the OpenAPI document from the table of operations.

use schemars::SchemaGenerator;
use serde_json::{Map, Value, json};

use super::operations::{Answer, Field, Input, Kind, OPERATIONS, Operation};
use crate::api::{ClientFrame, NodeFrame, Refusal};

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
            "description": "The routes of every native node. GET /api/node/endpoints also lists its app's. Each reply has a Spore-Node header with the node's MAC. A request whose Spore-Node header is neither that MAC nor the decimal chip id gets 421.",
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
    json!({"name": field.name, "in": "query", "required": field.required, "schema": type_of(field)})
}

fn request_content(input: &Input) -> Option<Value> {
    let form_or_json = |schema: Value| {
        json!({
            "application/x-www-form-urlencoded": {"schema": schema},
            "application/json": {"schema": schema},
        })
    };
    Some(match input {
        Input::None => return None,
        Input::Fields(fields) => {
            let properties: Map<_, _> =
                fields.iter().map(|field| (field.name.to_owned(), type_of(field))).collect();
            let required: Vec<_> =
                fields.iter().filter(|field| field.required).map(|field| field.name).collect();
            form_or_json(json!({"type": "object", "properties": properties, "required": required}))
        }
        Input::Settings => form_or_json(json!({
            "type": "object",
            "description": "Dotted keys or nested sections. An empty value or `null` restores the default.",
        })),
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

fn type_of(field: &Field) -> Value {
    match field.kind {
        Kind::Text => json!({"type": "string"}),
        Kind::Number => json!({"type": "integer", "minimum": 0}),
        Kind::Flag => json!({"type": "boolean"}),
        Kind::OneOf(words) => json!({"type": "string", "enum": words}),
    }
}
