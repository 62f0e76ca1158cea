//! What the `spore` command prints with `--json`, beyond the nodes' own replies.
#![expect(dead_code, reason = "these types exist for their schemas")]

use schemars::JsonSchema;
use serde_json::Value;

use crate::api::{self, Firmware, LogEntry};

/// The result of a command that reads or acts on nodes.
#[derive(JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct Results {
    /// Whether every result is.
    ok: bool,
    /// The failures in brief, unless `ok`.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    results: Vec<NodeResult>,
    #[serde(flatten)]
    coverage: Coverage,
    /// From `config export --all`: `config import` gives each node its own settings back.
    #[serde(skip_serializing_if = "Option::is_none")]
    backup: Option<bool>,
    /// From `events send --to`: the members that were listed with the address. None confirms the event.
    #[serde(skip_serializing_if = "Option::is_none")]
    addressed: Option<Vec<Source>>,
    /// From `events send --cluster`: the nodes that were not active, or missing. With `--to`, those of
    /// them that have the address, and the classic nodes that have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    may_have_missed: Option<Vec<Source>>,
    /// From `entities set`: the chosen nodes that lack the entity, and so have no result.
    #[serde(skip_serializing_if = "Option::is_none")]
    skipped: Option<Vec<Source>>,
}

/// Whom a command for several nodes may have left out. A command for one node has none of this.
#[derive(JsonSchema)]
struct Coverage {
    /// Whether it is certain that the cluster has no further node which the command is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    complete: Option<bool>,
    /// Why not, unless `complete`.
    #[serde(skip_serializing_if = "Option::is_none")]
    doubt: Option<String>,
    /// Nodes that this computer has seen in the cluster, and that their peers have forgotten.
    #[serde(skip_serializing_if = "Option::is_none")]
    missing: Option<Vec<Missing>>,
}

#[derive(JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Missing {
    #[serde(flatten)]
    source: Source,
    /// As in RFC 3339.
    last_seen: String,
}

/// The cluster as one node sees it, where a native node lists itself first. `spore cluster members`
/// merges such lists, and adds `complete`, `doubt` and `missing`.
#[derive(JsonSchema)]
pub(super) struct Members {
    #[serde(flatten)]
    list: api::Members,
    #[serde(flatten)]
    coverage: Coverage,
}

/// What happened on one node.
#[derive(JsonSchema)]
struct NodeResult {
    #[serde(flatten)]
    source: Source,
    ok: bool,
    /// The node's reply, unchanged.
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<Value>,
    /// From `config get KEY`: the value that is in use.
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Value>,
    /// From `node call`: the fields that the route does not list.
    #[serde(skip_serializing_if = "Option::is_none")]
    warnings: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Source {
    /// `IP` or `IP:PORT`: where it was last seen.
    node: String,
    /// `null` if the node has not told it.
    hostname: Option<String>,
    /// With `mac`, which board it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    chip_id: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mac: Option<String>,
}

/// The result of an update.
#[derive(JsonSchema)]
pub(super) struct Rollout {
    ok: bool,
    /// The first failure, unless `ok`.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    results: Vec<NodeUpdate>,
    /// Why the rollout ended early.
    #[serde(skip_serializing_if = "Option::is_none")]
    halted: Option<String>,
    /// Why a rollout that is `ok` has updated nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
    #[serde(flatten)]
    coverage: Coverage,
}

/// What became of one node in an update.
#[derive(JsonSchema)]
#[serde(rename_all = "camelCase")]
struct NodeUpdate {
    #[serde(flatten)]
    source: Source,
    ok: bool,
    outcome: Outcome,
    /// Why it was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    /// What a native node ran before.
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<Firmware>,
    /// What it is to run.
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<Firmware>,
    /// The file that suits it. The following fields come with this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    image: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bytes_sent: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    canary: Option<bool>,
    /// Absent for a canary.
    #[serde(skip_serializing_if = "Option::is_none")]
    batch: Option<u32>,
}

#[derive(JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Outcome {
    Updated,
    Current,
    Planned,
    Skipped,
    Refused,
    Failed,
    RolledBack,
    NotAttempted,
}

/// What is wrong with a cluster, and each member's status.
#[derive(JsonSchema)]
pub(super) struct Diagnosis {
    ok: bool,
    /// The failures in brief, unless `ok`.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    problems: Vec<Problem>,
    results: Vec<NodeResult>,
    #[serde(flatten)]
    coverage: Coverage,
}

#[derive(JsonSchema)]
struct Problem {
    #[schemars(extend("enum" = ["error", "warning", "note"]))]
    severity: String,
    /// A fixed word for scripts.
    kind: String,
    message: String,
    nodes: Vec<String>,
    advice: String,
}

/// The nodes that answered on the LAN.
#[derive(JsonSchema)]
pub(super) struct Discovered {
    ok: bool,
    results: Vec<Found>,
}

#[derive(JsonSchema)]
struct Found {
    #[serde(flatten)]
    source: Source,
    ok: bool,
    via: Vec<Via>,
}

#[derive(JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Via {
    Udp,
    Mdns,
}

/// A line that a node has logged.
#[derive(JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct LogLine {
    #[serde(flatten)]
    source: Source,
    boot_count: u32,
    #[serde(flatten)]
    entry: LogEntry,
}

/// An event that fired on a node.
#[derive(JsonSchema)]
pub(super) struct WatchedEvent {
    /// When it arrived, as in RFC 3339.
    time: String,
    #[serde(flatten)]
    source: Source,
    event: String,
    /// Decoded if it holds JSON, and otherwise the text.
    payload: Value,
}

/// A local cluster that answers.
#[derive(JsonSchema)]
pub(super) struct Simulation {
    /// `127.0.0.1:PORT` of each node. Emulated ones come last.
    nodes: Vec<String>,
}

/// A classic node's files, which PlatformIO has packed.
#[derive(JsonSchema)]
pub(super) struct FileSystem {
    environment: String,
    /// The image's path.
    file: String,
    /// From `flashfs`, unless the project's own uploader chose it.
    #[serde(skip_serializing_if = "Option::is_none")]
    port: Option<String>,
    /// Whether PlatformIO also wrote it to a board.
    flashed: bool,
}

/// A command failed before it had a result for any node.
#[derive(JsonSchema)]
pub(super) struct Failure {
    #[schemars(extend("const" = false))]
    ok: bool,
    error: String,
}
