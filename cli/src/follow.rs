//! Keeping up with a cluster for as long as a bridge or the dashboard runs.

mod backoff;
mod roster;
mod workers;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

pub(crate) use self::backoff::Backoff;
pub(crate) use self::roster::{Peer, Peers, Roster};
pub(crate) use self::workers::Workers;

/// A value that several tasks use. It cannot be held across an `await`.
#[derive(Default)]
pub(crate) struct Shared<T>(Arc<Mutex<T>>);

impl<T> Shared<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(Arc::new(Mutex::new(value)))
    }

    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Reads the time between two polls of a node.
pub(crate) fn interval(text: &str) -> Result<Duration, String> {
    match crate::args::duration(text)? {
        time if time < Duration::from_millis(250) => Err("the least is 250ms".to_owned()),
        time => Ok(time),
    }
}
