//! `spore ota` and `spore image`, through the real binary.

mod classic;
mod convert;
mod faults;
mod files;
mod fleet;
mod link;
mod locked;
mod progress;
mod slots;
mod support;
