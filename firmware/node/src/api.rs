//! The built-in routes: the only place where an error becomes an HTTP status. `docs/api.md` is the
//! contract.

mod cluster;
mod config;
mod edit;
mod entities;
mod fields;
mod key;
mod monitoring;
mod network;
mod node;
mod pages;
mod refusals;
mod route;
mod router;
mod tasks;
mod update;

pub use router::{Routes, method_and_path};
