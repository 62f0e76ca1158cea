//! An ESP8266 in QEMU, for images that `spore build --emulator` linked against the SDK stand-in.
//!
//! QEMU has the CPU and its RAM. This side is the rest: the bootloader, the flash chip and the
//! network. Each boot is a new QEMU, so nothing but the flash survives a restart.

mod boot;
mod bundle;
mod float;
mod handle;
mod machine;
mod measure;
mod network;
mod pin_log;
mod qemu;
mod services;
mod state;
mod wire;

pub use self::bundle::load;
pub use self::handle::Emulator;
pub use self::measure::{Measurements, measure};
pub use self::state::ChipUsage;
