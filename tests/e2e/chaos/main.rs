//! The real `spore` against boards that move, die, restart, roll back and share names.
//!
//! A `script` says what happens, `play` makes it happen and records the `truth`, and `checks`
//! compares the command's `report` with that.

mod checks;
mod faults;
mod play;
mod report;
mod script;
mod truth;

mod classic_entry;
mod forgeries;
mod release;
mod rollouts;
mod seeds;
mod streams;

const SPORE: &str = env!("CARGO_BIN_EXE_spore");
