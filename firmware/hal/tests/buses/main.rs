//! The buses, and drivers from crates.io, against the models of their parts.

mod bench;
mod bme280;
mod dht22;
mod ds18b20;
mod i2c;
mod spi;
