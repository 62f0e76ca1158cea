//! Which nodes a command reaches, and what it says of the others.

mod addresses;
mod backup;
mod identity;
#[cfg(target_os = "linux")]
mod lan;
mod lists;
mod missing;
mod older;
mod repeats;
mod reports;
mod secrets;
mod settings;
mod support;
