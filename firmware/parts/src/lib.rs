//! Models of electronic parts, at the level of pins and nanoseconds.
//!
//! A [`Circuit`] is what is wired to a chip's pins. Its [`Part`]s see each edge, pull lines low,
//! and record what breaks the rules of their data sheets.

#![forbid(unsafe_code)]

mod bme280;
mod circuit;
mod dht22;
mod ds18b20;
mod hc595;
mod i2c;
mod one_wire;
mod part;
mod pulse_source;
mod seven_segment;
mod spi;

pub use bme280::Bme280;
pub use circuit::{Attached, Circuit, Drive};
pub use dht22::Dht22;
pub use ds18b20::Ds18b20;
pub use hc595::Hc595;
pub use i2c::{I2cTarget, OnI2c};
pub use part::{MS, Part, US, Wires};
pub use pulse_source::PulseSource;
pub use seven_segment::SevenSegment;
pub use spi::{OnSpi, SpiTarget};
