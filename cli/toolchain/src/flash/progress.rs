//! What flashing reports while it runs.

use std::time::Duration;

use spore_protocol::key::KeyId;

#[derive(Debug)]
pub enum FlashProgress<'a> {
    /// The reset lines did not start the chip's loader, so the user has to.
    WaitingForLoader {
        port: &'a str,
        timeout: Duration,
    },
    FoundBoard {
        flash_size: u32,
    },
    /// The SDK's own entry point would patch this flash chip, and ours does not.
    UnpatchedFlash,
    /// The node has this key, the user has none, and the node stays locked.
    KeepingUnknownKey(KeyId),
    RemovingKey(KeyId),
    /// All checks have passed, and the first erase comes next.
    Starting {
        total_bytes: u64,
    },
    Erasing(FlashRegion),
    Writing(FlashRegion),
    /// The chip has taken this many more of the `total_bytes`.
    Written {
        bytes: u64,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct FlashRegion {
    pub name: &'static str,
    pub address: u32,
    pub length: u32,
}

pub(super) type OnProgress<'a> = &'a mut dyn FnMut(FlashProgress<'_>);
