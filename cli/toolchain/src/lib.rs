//! Builds firmware, writes it to a board over serial, and runs it in an emulator.
//!
//! Nothing here prints. Results and progress are values, which the `spore` command shows.
//!
//! This crate is internal to `spore`, and its items may change in any release.
#![doc(hidden)]

pub mod build;
pub mod emulator;
pub mod files;
pub mod flash;
pub mod platformio;
pub mod serial;
pub mod target;
pub mod tools;
