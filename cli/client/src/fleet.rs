//! A cluster's nodes: who exists, where, and how sure that is. Every command, stream and bridge
//! that concerns several nodes starts from a [`Fleet`].

mod filter;
mod forget;
mod listing;
mod merge;
mod model;
mod results;
mod survey;
mod trust;

pub use self::filter::Filter;
pub use self::forget::forget;
pub use self::listing::is_full;
pub use self::model::{Completeness, Coverage, Fleet, Peer};
pub use self::results::{NodeResult, Results};
pub(crate) use self::survey::remembered_peer;
pub use self::survey::{Purpose, survey};
pub use self::trust::Trust;
