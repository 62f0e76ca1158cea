//! What every part of `spore` builds on: the user's folders, settings and files, and figures in
//! words.
//!
//! This crate is internal to `spore`, and its items may change in any release.
#![doc(hidden)]

pub mod firmware;
pub mod home;
pub mod settings;
pub mod text_file;
pub mod units;
