//! What a node says about itself.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ClusterSummary;
use super::lenient::{self, keywords};

/// A node's figures, identity and routes. Classic nodes give only the figures, `api` and perhaps `labels`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct NodeStatus {
    #[serde(flatten)]
    pub resources: Resources,
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub hostname: Option<String>,
    /// Such as `5C:CF:7F:01:02:03`.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub mac: Option<String>,
    #[serde(deserialize_with = "lenient::labels")]
    pub labels: BTreeMap<String, String>,
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub firmware: Option<Firmware>,
    /// Milliseconds since boot.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub uptime: Option<u64>,
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub health: Option<Health>,
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub lock: Option<Lock>,
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub cluster: Option<ClusterSummary>,
    #[serde(deserialize_with = "lenient::routes")]
    pub api: Vec<Route>,
}

impl NodeStatus {
    /// False for JSON from some other device, which has none of a node's fields.
    pub fn is_from_a_node(&self) -> bool {
        self.resources != Resources::default() || !self.api.is_empty()
    }
}

/// The five figures that every node reports.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Resources {
    /// Bytes.
    #[serde(deserialize_with = "lenient::or_default")]
    pub free_heap: u32,
    #[serde(deserialize_with = "lenient::or_default")]
    pub chip_id: u32,
    #[serde(deserialize_with = "lenient::or_default")]
    pub sdk_version: String,
    #[serde(rename = "cpuFreqMHz", deserialize_with = "lenient::or_default")]
    pub cpu_freq_mhz: u32,
    /// Bytes.
    #[serde(deserialize_with = "lenient::or_default")]
    pub flash_chip_size: u32,
}

/// A route that a node serves.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Route {
    pub uri: String,
    /// In upper case, such as `GET`.
    #[serde(deserialize_with = "lenient::method")]
    pub method: String,
}

/// The identity of an image.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Firmware {
    pub app: String,
    pub version: String,
    pub board: String,
    /// A hash of the code, as 16 hex digits.
    pub id: String,
    /// Absent for an image that is not running.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<FirmwareState>,
}

keywords! {
    /// Whether a failure would still bring the previous image back.
    FirmwareState { Confirmed = "confirmed", Trial = "trial" }
}

/// How a node is faring.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Health {
    pub reset_reason: ResetReason,
    pub boot_count: u32,
    /// dBm, or 0 when the node has not joined a network.
    pub rssi: i32,
    /// The percentage of the last second that was spent in the engine.
    pub cpu_load: u32,
    /// The lowest free heap since boot, in bytes.
    pub min_free_heap: u32,
    pub drops: Drops,
}

keywords! {
    /// Why a node last started.
    ResetReason {
        PowerOn = "power_on",
        External = "external",
        Restart = "restart",
        Crash = "crash",
        Watchdog = "watchdog"
    }
}

/// What a node has thrown away since boot.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Drops {
    /// Malformed, forged or replayed.
    pub datagrams: u32,
    /// A queue was full.
    pub events: u32,
    /// Replaced by a later event of the same name.
    pub events_collapsed: u32,
    /// A peer could no longer repeat them.
    pub events_lost: u32,
    /// The list had no room.
    pub members: u32,
    /// Evicted or timed out.
    pub connections: u32,
    /// Answered with 429 or 503.
    pub requests: u32,
    /// A WebSocket client read too slowly.
    pub frames: u32,
    /// There was no room for a member's labels, firmware or routes.
    pub details: u32,
}

/// Whether a node asks for a login.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Lock {
    pub locked: bool,
    /// Whether a locked node still takes datagrams from classic peers.
    pub admit_classic: bool,
    /// Present when locked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key_id: Option<String>,
    /// Present during a rotation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub previous_key_id: Option<String>,
}

/// A node's routes, with their parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Endpoints {
    pub endpoints: Vec<Endpoint>,
}

/// A route and its parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Endpoint {
    pub uri: String,
    /// In upper case, such as `GET`.
    #[serde(deserialize_with = "lenient::method")]
    pub method: String,
    #[serde(deserialize_with = "lenient::or_default")]
    pub params: Vec<Param>,
}

/// A field that a route takes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Param {
    pub name: String,
    /// Where a request usually carries it, such as `query` or `body`.
    #[serde(deserialize_with = "lenient::or_default")]
    pub location: String,
    #[serde(deserialize_with = "lenient::or_default")]
    pub required: bool,
    #[serde(rename = "type", deserialize_with = "lenient::or_default")]
    pub kind: String,
    /// The only values allowed; empty when any is.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "lenient::or_default")]
    pub values: Vec<String>,
}

/// A piece of a node's log.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Logs {
    /// When this changes, `seq` has started again.
    #[serde(default, deserialize_with = "lenient::or_default")]
    pub boot_count: u32,
    pub entries: Vec<LogEntry>,
    /// The `since` that asks for what follows.
    #[serde(default, deserialize_with = "lenient::or_default")]
    pub next: u32,
}

/// One line of the log.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct LogEntry {
    pub seq: u32,
    /// The node's uptime, in milliseconds.
    pub time: u64,
    pub level: LogLevel,
    pub message: String,
}

keywords! {
    /// How much a log line matters.
    LogLevel { Error = "error", Warn = "warn", Info = "info", Debug = "debug" }
}
