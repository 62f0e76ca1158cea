//! What each built-in route takes and gives.

use schemars::{JsonSchema, Schema, SchemaGenerator};

use super::config::Config;
use crate::api::field::Field;
use crate::api::{
    Accepted, Endpoints, Entities, EntityOutcome, EventSent, Logs, Members, Monitoring,
    NetworkStatus, NodeStatus, Scan, TaskOutcome, Tasks, UpdateStatus, path, requests,
};

pub(super) struct Operation {
    pub method: &'static str,
    pub path: &'static str,
    pub id: &'static str,
    pub summary: &'static str,
    pub needs_login: bool,
    pub query: &'static [Field],
    pub input: Input,
    pub answer: Answer,
}

pub(super) enum Input {
    None,
    Fields(&'static [Field]),
    /// Fields of which `ssid` or `ssid_hex` must name a network.
    Network(&'static [Field]),
    Settings,
    KeyChange,
    Bytes,
    /// Bytes, or a multipart form with one file.
    File,
}

pub(super) enum Answer {
    Json(fn(&mut SchemaGenerator) -> Schema),
    Page,
    WebSocket,
}

pub(super) const OPERATIONS: &[Operation] = &[
    get::<NodeStatus>(path::NODE_STATUS, "status", "The node's figures, identity and health"),
    get::<Endpoints>(path::NODE_ENDPOINTS, "endpoints", "Its routes and their parameters"),
    post::<Accepted>(path::NODE_RESTART, "restart", "Restart"),
    post::<EventSent>(path::NODE_EVENT, "fireEvent", "Fire an event on this node")
        .fields(&requests::NODE_EVENT),
    get::<Logs>(path::NODE_LOGS, "logs", "The log").query(&requests::NODE_LOGS).private(),
    get::<Monitoring>(path::MONITORING_RESOURCES, "monitoring", "Processor load, heap and uptime"),
    get::<Members>(path::CLUSTER_MEMBERS, "members", "The cluster as this node sees it")
        .query(&requests::CLUSTER_MEMBERS),
    post::<EventSent>(path::CLUSTER_EVENT, "broadcastEvent", "Fire an event on the peers")
        .fields(&requests::CLUSTER_EVENT),
    post::<EventSent>(path::CLUSTER_SEND, "sendEvent", "Fire an event on one node or a label")
        .fields(&requests::CLUSTER_SEND),
    get::<Tasks>(path::TASKS_STATUS, "tasks", "Every task"),
    post::<TaskOutcome>(path::TASKS_CONTROL, "controlTask", "Switch or show a task")
        .fields(&requests::TASKS_CONTROL),
    post::<TaskOutcome>(path::TASKS_INTERVAL, "setTaskInterval", "Set a task's interval, in ms")
        .fields(&requests::TASKS_INTERVAL),
    post::<TaskOutcome>(path::TASKS_ALL, "controlAllTasks", "Switch every task")
        .fields(&requests::TASKS_ALL),
    get::<Config>(path::CONFIG, "config", "The settings, without passwords").private(),
    post::<Accepted>(path::CONFIG, "setConfig", "Change settings").input(Input::Settings),
    post::<Accepted>(path::CONFIG_RESET, "resetConfig", "Reset all but Wi-Fi and the lock"),
    get::<NetworkStatus>(path::NETWORK_STATUS, "network", "The station and the access point"),
    post::<Accepted>(path::WIFI_SCAN, "startScan", "Start a Wi-Fi scan"),
    get::<Scan>(path::WIFI_SCAN, "scan", "The networks that the last scan found"),
    post::<Accepted>(path::WIFI_CONFIG, "setWifi", "Join the network named by ssid or ssid_hex")
        .input(Input::Network(&requests::WIFI_CONFIG)),
    post::<Accepted>(path::NODE_UPDATE, "update", "Stage and activate a bundle").input(Input::File),
    get::<UpdateStatus>(path::OTA_STATUS, "updateStatus", "What the two slots hold"),
    post::<UpdateStatus>(path::OTA_STAGE, "stage", "Send a bundle's header, then image bytes")
        .query(&requests::OTA_STAGE)
        .input(Input::Bytes),
    post::<Accepted>(path::OTA_ACTIVATE, "activate", "Restart into the staged firmware")
        .fields(&requests::OTA_ACTIVATE),
    post::<UpdateStatus>(path::OTA_CONFIRM, "confirm", "End the running firmware's trial"),
    post::<Accepted>(path::OTA_ROLLBACK, "rollBack", "Return to the previous firmware"),
    post::<Accepted>(path::KEY, "changeKey", "Install, rotate, retire or remove the key")
        .input(Input::KeyChange),
    get::<Entities>(path::ENTITIES, "entities", "Every entity and its value, if the app has any"),
    post::<EntityOutcome>(path::ENTITIES, "setEntity", "Command an entity, if the app has any")
        .fields(&requests::ENTITIES),
    open(
        path::ENTITIES_PAGE,
        "entitiesPage",
        "The page of entities, if the app has any",
        Answer::Page,
    ),
    open(path::SETUP_PAGE, "setupPage", "The Wi-Fi setup page", Answer::Page),
    open(path::WEBSOCKET, "events", "Watch and fire events", Answer::WebSocket).private(),
];

type Str = &'static str;

const fn open(path: Str, id: Str, summary: Str, answer: Answer) -> Operation {
    let (query, input) = (&[], Input::None);
    Operation { method: "get", path, id, summary, needs_login: false, query, input, answer }
}

const fn get<T: JsonSchema>(path: Str, id: Str, summary: Str) -> Operation {
    open(path, id, summary, Answer::Json(SchemaGenerator::subschema_for::<T>))
}

const fn post<T: JsonSchema>(path: Str, id: Str, summary: Str) -> Operation {
    Operation { method: "post", ..get::<T>(path, id, summary).private() }
}

impl Operation {
    const fn private(self) -> Self {
        Self { needs_login: true, ..self }
    }

    const fn query(self, query: &'static [Field]) -> Self {
        Self { query, ..self }
    }

    const fn input(self, input: Input) -> Self {
        Self { input, ..self }
    }

    const fn fields(self, fields: &'static [Field]) -> Self {
        self.input(Input::Fields(fields))
    }
}
