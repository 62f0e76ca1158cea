//! The SPORE engine: one node, for every board.
//!
//! An app lists its [`Service`]s in an [`App`]. A board owns a [`Node`], and lends it sockets,
//! flash and a radio through [`board::Board`]. Nothing here allocates or blocks.
#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]

mod api;
mod app;
pub mod board;
mod capacity;
mod cluster;
mod context;
mod events;
mod health;
mod http;
mod lock;
mod log;
mod mac;
mod mdns;
mod node;
mod rate;
mod records;
mod restart;
mod service;
mod settings;
mod tasks;
mod update;
mod wifi;

pub use app::{App, Full};
pub use context::Context;
pub use events::{Event, EventError};
pub use log::Level;
pub use node::Node;
pub use service::{
    Cursor, Description, Endpoint, File, Param, Refused, Reply, Request, Service, Stream, Task,
};
pub use settings::SaveError;
pub use spore_protocol::config::Setting;
pub use spore_protocol::json;
