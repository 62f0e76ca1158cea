//! Updates nodes: a survey, a plan made from it, and an executor that carries the plan out.
//!
//! It prints nothing: progress and results are values. Each verdict comes from a reading of that
//! very node, taken after the act.
//!
//! This crate is internal to `spore`, and its items may change in any release.
#![doc(hidden)]

mod classic;
mod convert;
mod executor;
mod job;
mod journal;
mod native;
mod options;
mod plan;
mod poll;
mod progress;
mod reboot;
mod report;
mod rollback;
mod run;
mod schedule;
mod survey;
mod upload_slots;
mod verdict;

pub use self::convert::Conversion;
pub use self::options::Options;
pub use self::poll::patiently;
pub use self::progress::{Phase, Progress};
pub use self::report::{NodeReport, Report};
pub use self::rollback::{RolledBack, roll_back};
pub use self::run::Rollout;
pub use self::survey::Scope;
pub use self::verdict::{Outcome, Verdict, explain};
