//! The SPORE chip board: the ESP8266 over Espressif's NONOS SDK. `spore build` compiles it; for any
//! other CPU it is empty.
//!
//! The app and the engine run as one coroutine on a stack of their own. The SDK's callbacks run only
//! while that coroutine is suspended or inside an SDK call, and they only queue and wake it. The two
//! interrupt handlers touch only their own `interrupts::List`.

#![no_std]
#![cfg(target_arch = "xtensa")]

mod adc;
mod bus;
mod coroutine;
mod delay;
mod device;
mod flash;
mod gpio;
mod interrupts;
mod memory;
mod network;
mod open_drain;
mod partitions;
mod pulses;
mod radio;
mod register;
mod sdk;
mod serial;
mod shared;
mod start;
mod strip;
mod system;
mod watchdog;
mod waveform;

pub use adc::{Adc, AdcPin};
pub use delay::Delay;
pub use device::Device;
pub use gpio::{Input, Output};
pub use network::services::ServiceStack;
pub use open_drain::OpenDrain;
pub use pulses::PulseCounter;
pub use strip::Strip;
pub use waveform::{Pwm, Waveform};

/// An I2C bus.
pub type I2c = spore_hal::I2c<bus::Line, bus::Pacer>;
/// An SPI bus.
pub type Spi = spore_hal::Spi<bus::Line, Input, bus::Pacer>;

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
