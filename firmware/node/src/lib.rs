//! The SPORE engine: one node, for every board.
//!
//! An app lists its [`Service`]s in an [`App`]. A board owns a [`Node`], and lends it sockets,
//! flash and a radio through [`board::Board`]. Nothing here allocates or blocks.
#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]

mod api;
mod base;
pub mod board;
mod cluster;
#[doc(hidden)]
pub mod conversion;
pub mod entity;
mod http;
mod lock;
mod mdns;
mod node;
mod parts;
mod restart;
mod service;
pub mod sockets;
mod update;
mod wifi;

pub use base::events::{Event, EventError};
pub use base::tasks::Task;
pub use base::{Level, SaveError};
pub use http::{Cursor, Endpoint, File, Param, Refused, Reply, Request, Stream};
pub use node::Node;
pub use service::{App, Context, Description, Full, Service};
pub use service::{Time, TimeOfDay};
pub use spore_protocol::config::Setting;
#[doc(inline)]
pub use spore_protocol::datagram::is_address;
pub use spore_protocol::json;
