//! Writing a board over serial. Everything that can be refused is refused before the first erase.

mod connect;
mod conversion;
mod firmware;
mod job;
mod loader;
mod plan;
mod progress;
mod provision;
mod spi;

pub use self::conversion::Converter;
pub use self::firmware::Flashable;
pub use self::job::{FlashJob, FlashedBoard};
pub use self::progress::{FlashProgress, FlashRegion};
pub use self::provision::{ConfigSummary, LockChange, Provision};
