//! A handle on one board.

mod api;
mod handle;
mod reboot;
mod request;

pub use self::handle::Node;
