//! What every part of the engine may use: the clock, log, drop counters, settings, events and tasks.

pub mod capacity;
mod clock;
mod env;
pub mod events;
pub mod firmware;
pub mod health;
mod hostname;
pub mod labels;
pub mod log;
mod mac;
mod rate;
mod records;
mod settings;
pub mod tasks;
#[cfg(test)]
pub mod testing;

pub use clock::BootTime;
pub use env::{Base, Env};
pub use health::Dropped;
pub use hostname::Hostname;
pub use log::Level;
pub use mac::MacText;
pub use rate::Rate;
pub use records::Records;
pub use settings::SaveError;

/// A buffer for one request, message or datagram at a time. It keeps nothing between uses, so that
/// the board can lend memory that is free only during a poll.
pub type Scratch = [u8; crate::board::RECEIVE_WINDOW];
