//! The figures that the classic firmware's tools chart, under that firmware's names.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::lenient;

/// What a node uses of its processor and memory. What a board cannot measure is left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Monitoring {
    #[serde(default, deserialize_with = "lenient::or_default")]
    pub cpu: CpuUsage,
    pub memory: MemoryUsage,
    #[serde(default, deserialize_with = "lenient::or_default")]
    pub system: Uptime,
}

/// The percentage of time spent in the engine and its services, measured about once a second.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CpuUsage {
    /// The last measurement. This and the next three are absent before the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current_usage: Option<f64>,
    /// The mean of all measurements since boot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub average_usage: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_usage: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_usage: Option<f64>,
    pub measurement_count: u32,
    pub is_measuring: bool,
}

/// The heap, in bytes. A desktop node gives only the first two.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct MemoryUsage {
    pub free_heap: u32,
    /// The least since boot.
    pub min_free_heap: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total_heap: Option<u32>,
    /// The largest block that can be allocated now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_alloc_heap: Option<u32>,
    /// The percentage of the free heap that lies outside that block.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heap_fragmentation: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heap_usage_percent: Option<f64>,
}

/// The time since boot.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Uptime {
    pub uptime_ms: u64,
    pub uptime_seconds: u64,
    /// Such as `0h 2m 3s`.
    pub uptime_formatted: String,
}
