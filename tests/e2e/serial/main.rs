//! `spore flash` and `spore monitor`, against a model of the ROM loader on a pseudo-terminal.

// Elsewhere a pseudo-terminal refuses to be given a baud rate.
#![cfg(target_os = "linux")]

mod bench;
mod config;
mod esptool;
mod flash;
mod images;
mod monitor;
mod refusals;
