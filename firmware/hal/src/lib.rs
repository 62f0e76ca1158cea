//! What the boards share: I2C and SPI in software, over any pins and a delay.
//!
//! The master makes the clock of both buses, so an interrupt only slows a transfer down, and they
//! need no critical section.

#![no_std]
#![forbid(unsafe_code)]

mod debounce;
mod i2c;
mod pace;
mod spi;
mod waveform;

#[doc(hidden)]
pub use debounce::Debounce;
pub use i2c::{I2c, I2cError};
#[doc(hidden)]
pub use pace::Pace;
pub use spi::Spi;
pub use waveform::Step;
#[doc(hidden)]
pub use waveform::{FASTEST_PWM, pwm_steps};

/// Which changes of a pin count as a pulse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Rising,
    Falling,
    Both,
}

/// Rounded up, so that a bus is never faster than was asked.
fn period_ns(hertz: u32) -> u32 {
    1_000_000_000u32.div_ceil(hertz.max(1))
}
