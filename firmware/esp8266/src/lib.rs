//! The SPORE chip board: the ESP8266 over Espressif's NONOS SDK. `spore build` compiles it; for any
//! other CPU it is empty.
//!
//! The app and the engine run as one coroutine on a stack of their own. The SDK's callbacks run only
//! while that coroutine is suspended or inside an SDK call, and they only queue and wake it. No
//! interrupt handler touches this crate's state.

#![no_std]
#![cfg(target_arch = "xtensa")]

mod adc;
mod coroutine;
mod device;
mod flash;
mod gpio;
mod memory;
mod network;
mod partitions;
mod radio;
mod register;
mod sdk;
mod serial;
mod shared;
mod start;
mod strip;
mod system;
mod watchdog;

pub use adc::{Adc, AdcPin};
pub use device::Device;
pub use gpio::{Input, Output};
pub use strip::Strip;

/// The [`Board`](spore_node::board::Board). Its state is in statics, where callbacks reach it.
struct Chip;

/// Names the function that is the app: `fn(&mut Device)`. Any `parts` are models for the desktop.
#[macro_export]
macro_rules! main {
    ($app:path $(, parts: [$($part:expr),* $(,)?])?) => {
        #[unsafe(no_mangle)]
        #[inline(never)]
        fn spore_main(device: &mut $crate::Device) {
            $app(device)
        }
    };
}
