//! Stand-ins and helpers for tests and benchmarks.
pub mod bundle;
pub mod callers;
pub mod classic;
pub mod cluster;
pub mod dns;
pub mod greenhouse;
mod http;
#[cfg(target_os = "linux")]
pub mod lan;
pub mod mosquitto;
pub mod process;
pub mod rom;
pub mod sdk;
pub mod servers;
pub mod spore;
pub mod terminal;
pub mod wait;
