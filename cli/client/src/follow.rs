//! Keeping up with a cluster for as long as a stream, a bridge or the dashboard runs.

mod backoff;
mod repeats;
mod roster;
mod workers;

pub use self::backoff::Backoff;
pub use self::repeats::{RepeatFilter, Reporter};
pub use self::roster::{Peers, Roster};
pub use self::workers::Workers;
pub use crate::fleet::Peer;
pub use crate::shared::Shared;
