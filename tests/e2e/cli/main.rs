//! The everyday commands, run as the real binary against native nodes, classic ones and impostors.

mod classic;
mod config;
#[cfg(target_os = "linux")]
mod discovery;
mod doctor;
mod entities;
mod entry;
mod impostors;
mod keys;
mod native;
mod setup;
