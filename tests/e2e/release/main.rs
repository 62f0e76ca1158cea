//! Today's `spore` beside the released one: what worked with that, and what it stored, still does.
//!
//! `.ci/build-release` builds the release, and prints the path to put in `SPORE_RELEASE_BINARY`.

mod commands;
mod entities;
mod fleet;
mod interface;
mod mixed_cluster;
mod outputs;
mod schemas;
mod stored_data;
mod user;
