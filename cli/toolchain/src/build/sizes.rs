//! How much flash and RAM an app uses, and how much it may.

use anyhow::{Result, ensure};
use serde::Serialize;

use crate::target::Target;

/// What an app's statics and stack should stay within.
pub const RAM_BUDGET: u32 = 28 * 1024;
/// With more, the heap is too small to receive the update that would put it right.
const RAM_LIMIT: u32 = 36 * 1024;

/// In bytes.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Sizes {
    pub image: u32,
    pub slot: u32,
    /// The part of the image that is not the SDK.
    pub code: u32,
    pub iram: u32,
    pub statics: u32,
    pub stack: u32,
    /// Left for Wi-Fi and lwIP, before either has started.
    pub heap: u32,
}

pub(super) fn check_limits(sizes: Sizes, target: &Target) -> Result<()> {
    let Sizes { image, slot, statics, stack, .. } = sizes;
    ensure!(
        image <= slot,
        "the image has {image} bytes, and a slot of {} holds {slot}. No bundle was written: drop a \
         service or a file, or build for d1_mini",
        target.name
    );
    ensure!(
        statics + stack <= RAM_LIMIT,
        "the app needs {statics} bytes of statics and {stack} of stack. Above {RAM_LIMIT} together, \
         Wi-Fi lacks the RAM to receive another update. No bundle was written: shrink the app's buffers"
    );
    Ok(())
}
