//! What must hold for each parser on any input.
//!
//! Each module has `check`, which panics when a property fails, and `seeds`, valid inputs to start
//! from. The seeded tests of this crate and the targets in `tests/fuzz` feed the same checks.

pub mod bench;
pub mod bundle;
pub mod cluster;
pub mod config;
pub mod datagram;
pub mod dns;
pub mod dotenv;
pub mod form;
pub mod http;
pub mod image;
pub mod json;
pub mod mdns;
pub mod multipart;
pub mod websocket;

/// Makes the valid inputs of one parser.
pub type Seeds = fn() -> Vec<Vec<u8>>;

/// Each fuzz target's name and seeds.
pub const TARGETS: &[(&str, Seeds)] = &[
    ("bundle", bundle::seeds),
    ("cluster", cluster::seeds),
    ("config", config::seeds),
    ("datagram", datagram::seeds),
    ("dns", dns::seeds),
    ("dotenv", dotenv::seeds),
    ("form", form::seeds),
    ("http", http::seeds),
    ("image", image::seeds),
    ("json", json::seeds),
    ("mdns", mdns::seeds),
    ("multipart", multipart::seeds),
    ("websocket", websocket::seeds),
];
