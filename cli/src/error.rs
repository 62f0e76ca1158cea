//! How a command ends: 0 if all went well, 1 if anything failed, 2 for wrong usage.
//!
//! Commands return [`anyhow::Error`]. A message says what failed, what state remains and what to
//! do next. The types here are the few errors that change how the process ends.

pub(crate) const USAGE_EXIT: u8 = 2;

/// A mistake on the command line that the parser cannot see.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Usage(pub String);

/// The command failed, and its output has already said how.
#[derive(Debug, thiserror::Error)]
#[error("the command failed")]
pub(crate) struct Reported;

/// Nobody reads the output any more, as in `spore events watch | head -1`.
#[derive(Debug, thiserror::Error)]
#[error("the output was closed")]
pub(crate) struct ClosedPipe;
