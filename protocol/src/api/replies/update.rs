//! The state of a node's two slots.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Firmware;
use super::lenient::keywords;

/// What a node runs, what its other slot holds, and what an image must suit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct UpdateStatus {
    pub board: String,
    pub layout: String,
    /// The largest image that fits, in bytes.
    pub slot_size: u32,
    pub running: RunningSlot,
    pub idle: IdleSlot,
    /// Present while the running image is on trial.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trial: Option<Trial>,
    /// Present from a rollback until the next staging.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_rollback: Option<Rollback>,
    /// Why the node takes no update now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocked: Option<String>,
}

/// The slot that the node booted from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct RunningSlot {
    /// 0 or 1.
    pub slot: u8,
    pub firmware: Firmware,
}

/// The slot that an update goes to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct IdleSlot {
    /// 0 or 1.
    pub slot: u8,
    pub state: IdleState,
    /// Absent when the slot is empty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub firmware: Option<Firmware>,
    /// Bytes of the image that are in flash, while staging or staged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub received: Option<u32>,
    /// Bytes in the whole image, while staging or staged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<u32>,
}

keywords! {
    /// What the idle slot holds.
    IdleState {
        Empty = "empty",
        Staging = "staging",
        Staged = "staged",
        Previous = "previous",
        Rejected = "rejected"
    }
}

/// An image that has yet to prove itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Trial {
    /// Healthy running still needed before it confirms itself.
    pub remaining_ms: u32,
}

/// A return to the previous image.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Rollback {
    pub reason: RollbackReason,
}

keywords! {
    /// Why a node gave an image up.
    RollbackReason {
        Crashed = "crashed",
        Hung = "hung",
        NoNetwork = "no_network",
        DidNotStart = "did_not_start",
        Requested = "requested";
        LowMemory = "low_memory"
    }
}
