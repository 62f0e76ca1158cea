//! The SPORE desktop board: real sockets, flash in a file.
//!
//! An app gets a [`Device`], from [`main!`] as a program of its own or from [`spawn`] as one of
//! many nodes in a process. The [`Hardware`] also works without the engine, which is how
//! an emulated chip gets its network and flash.

#![forbid(unsafe_code)]

mod board;
mod bootloader;
mod device;
mod error;
mod flash;
mod hardware;
mod nameplate;
mod net;
mod options;
mod pins;
mod players;
mod program;
mod pulses;
mod radio;
mod running;
mod signals;
mod waveform;
mod wiring;
mod world;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use device::Device;
pub use error::Error;
pub use flash::FlashFile;
pub use hardware::Hardware;
pub use nameplate::Nameplate;
pub use net::{Interface, Segment, ServiceStack, Sockets, Waker};
pub use options::{Attachment, Options};
pub use pins::{Adc, AdcPin, Input, Output, Strip};
pub use program::parse_peer;
#[doc(hidden)]
pub use program::{run_program, run_wired_program};
pub use pulses::PulseCounter;
pub use radio::WifiNetwork;
pub use running::{Running, spawn, spawn_wired};
pub use signals::{Delay, I2c, OpenDrain, Pwm, Spi};
#[doc(hidden)]
pub use spore_parts::Circuit;
pub use waveform::Waveform;

/// The board that a desktop node's images are made for.
pub const BOARD: &str = "desktop";

fn random() -> u32 {
    getrandom::u32().expect("the operating system has a random source")
}

/// An app that panics has only crashed its node, so a poisoned lock is still good.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
