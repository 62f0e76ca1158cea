//! Moves classic nodes to native firmware, through their own updater.

mod plan;
mod updater;

pub use self::plan::Conversion;
pub(crate) use self::plan::{Prepared, decide_all};
pub(crate) use self::updater::Updater;
