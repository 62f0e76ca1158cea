//! Models of electronic parts, at the level of pins and nanoseconds.
//!
//! A [`Circuit`] is what is wired to a chip's pins. Its [`Part`]s see each edge, pull lines low,
//! and record what breaks the rules of their data sheets.

#![forbid(unsafe_code)]

mod circuit;
mod part;

pub use circuit::{Attached, Circuit, Drive};
pub use part::{MS, Part, US, Wires};
