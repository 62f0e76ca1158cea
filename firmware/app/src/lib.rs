//! What a firmware app imports: the engine, and the board that it is being built for.
//!
//! ```no_run
//! use spore_app::{App, Device};
//!
//! spore_app::main!(app);
//!
//! fn app(device: &mut Device) {
//!     device.run(App::new().label("role", "demo"));
//! }
//! ```
#![no_std]

#[cfg(target_arch = "xtensa")]
pub use spore_esp8266::{
    Adc, AdcPin, Delay, Device, I2c, Input, OpenDrain, Output, PulseCounter, Pwm, Spi, Strip,
    Waveform, main,
};
pub use spore_hal::{Edge, I2cError, Step};
#[cfg(not(target_arch = "xtensa"))]
pub use spore_host as host;
#[cfg(not(target_arch = "xtensa"))]
pub use spore_host::{
    Adc, AdcPin, Delay, Device, I2c, Input, OpenDrain, Output, PulseCounter, Pwm, Spi, Strip,
    Waveform, main,
};
pub use spore_node::*;
#[cfg(not(target_arch = "xtensa"))]
pub use spore_parts as parts;
pub use {critical_section, embedded_hal, embedded_hal_02, embedded_hal_bus, smart_leds_trait};

#[cfg(target_arch = "xtensa")]
type Stack = spore_esp8266::ServiceStack;
#[cfg(not(target_arch = "xtensa"))]
type Stack = spore_host::ServiceStack;

pub use spore_node::sockets::SocketError;
/// What [`Device::sockets`] gives.
pub type Sockets = sockets::Sockets<Stack>;
pub type TcpListener = sockets::TcpListener<Stack>;
pub type TcpStream = sockets::TcpStream<Stack>;
pub type UdpSocket = sockets::UdpSocket<Stack>;
pub type Lookup = sockets::Lookup<Stack>;

/// Compiles the service that the manual shows.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/entities.md")]
mod entities_manual {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/sockets-and-time.md")]
mod sockets_manual {}
