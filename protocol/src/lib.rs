//! The formats that SPORE puts on the wire, in flash and in files.
#![cfg_attr(not(any(test, feature = "std")), no_std)]
#![forbid(unsafe_code)]

pub mod api;
pub mod bundle;
#[doc(hidden)]
pub mod bytes;
pub mod config;
pub mod datagram;
#[doc(hidden)]
pub mod dns;
pub mod entity;
#[doc(hidden)]
pub mod form;
#[cfg(feature = "std")]
pub mod image;
pub mod json;
pub mod key;
pub mod layout;
pub mod mdns;
#[doc(hidden)]
pub mod raw;
#[cfg(feature = "std")]
pub mod schema;
#[doc(hidden)]
pub mod seed;

/// The same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(4210);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..<_>::default() }
}
