//! `build`, `ota`, `flash`, `mkfs` and `flashfs` in a PlatformIO project, with the real `pio`.

#![cfg(target_os = "linux")]

mod files;
mod images;
mod project;
#[path = "../contract/validate.rs"]
mod validate;
mod without_pio;
