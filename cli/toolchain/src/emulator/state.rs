//! What an emulated chip's thread shares with its owner.

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What the chip has used since it last booted.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChipUsage {
    /// Including this one.
    pub boots: u32,
    /// While it was not waiting. The stand-in's own are among them.
    pub instructions: u64,
    pub stack_used: u32,
    pub stack_size: u32,
    pub lowest_free_heap: u32,
}

#[derive(Default)]
pub(super) struct SharedState {
    pub stop: AtomicBool,
    pub usage: Mutex<ChipUsage>,
    pub failure: Mutex<Option<String>>,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
