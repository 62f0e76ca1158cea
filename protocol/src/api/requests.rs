//! The fields of each built-in route. A node's routes and the OpenAPI document are both made
//! from these lists.
//!
//! A node checks each field's type before the route runs. The part that uses a field checks its
//! bounds, by the same constant or setting: events and settings also come in other ways, and an
//! unknown task is a 404 whatever its interval.

use core::ops::RangeInclusive;

use super::field::{Field, Kind};
use crate::config::SSID_LEN;
use crate::config::settings::{CONNECT_TIMEOUT, RETRY_DELAY, WIFI_PASSWORD, WIFI_SSID};
use crate::datagram::CLASSIC_LIMIT;

/// The most bytes in a body that is not an upload.
pub const BODY_LIMIT: usize = 4096;
/// The most bytes in an event's name, wherever the event comes from.
pub const EVENT_NAME_LEN: usize = 64;
/// The most bytes in its payload.
pub const EVENT_PAYLOAD_LEN: usize = 896;
pub const TASK_INTERVAL_MS: RangeInclusive<u32> = 10..=86_400_000;

pub(crate) const EVENT_NAME: Field = Field::required("event", Kind::Name { max: EVENT_NAME_LEN });
const EVENT_PAYLOAD: Field = Field::optional("payload", Kind::Payload { max: EVENT_PAYLOAD_LEN });
const CLUSTER_PAYLOAD: Field = Field::optional("payload", Kind::Payload { max: CLASSIC_LIMIT });
const TASK: Field = Field::required("task", Kind::Text);
const INTERVAL: Field = Field::required(
    "interval",
    Kind::Number { min: *TASK_INTERVAL_MS.start(), max: *TASK_INTERVAL_MS.end() },
);

pub const NODE_EVENT: [Field; 3] =
    [EVENT_NAME, EVENT_PAYLOAD, Field::optional("cluster", Kind::Flag)];
pub const NODE_LOGS: [Field; 1] = [Field::optional("since", Kind::ANY_NUMBER)];

pub const CLUSTER_MEMBERS: [Field; 2] =
    [Field::optional("brief", Kind::Flag), Field::optional("compact", Kind::Flag)];
pub const CLUSTER_EVENT: [Field; 2] = [EVENT_NAME, CLUSTER_PAYLOAD];
pub const CLUSTER_SEND: [Field; 3] =
    [Field::required("to", Kind::Address), EVENT_NAME, CLUSTER_PAYLOAD];

pub const TASKS_CONTROL: [Field; 2] =
    [TASK, Field::choice("action", &["enable", "disable", "start", "stop", "status"])];
pub const TASKS_INTERVAL: [Field; 2] = [TASK, INTERVAL];
pub const TASKS_ALL: [Field; 1] = [Field::choice("action", &["enable", "disable"])];

pub const WIFI_CONFIG: [Field; 5] = [
    Field::optional("ssid", Kind::Setting(&WIFI_SSID)),
    Field::optional("ssid_hex", Kind::Hex { min: 1, max: SSID_LEN }),
    Field::required("password", Kind::Setting(&WIFI_PASSWORD)),
    Field::optional("connect_timeout_ms", Kind::Setting(&CONNECT_TIMEOUT)),
    Field::optional("retry_delay_ms", Kind::Setting(&RETRY_DELAY)),
];

pub const OTA_STAGE: [Field; 1] = [Field::optional("offset", Kind::ANY_NUMBER)];
pub const OTA_ACTIVATE: [Field; 1] = [Field::required("id", Kind::Hex { min: 8, max: 8 })];

pub const ENTITIES: [Field; 2] =
    [Field::required("name", Kind::Text), Field::required("value", Kind::Text)];
