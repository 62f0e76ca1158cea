//! Updates: an image is staged in the idle slot, activated, and then runs on trial.

mod error;
mod hash;
mod journal;
mod manifest;
mod slots;
mod staging;
#[cfg(test)]
mod tests;
mod trial;
mod upload;

pub use error::{RESTARTING, UpdateError};
pub use slots::{IdleSlot, Slots, SwitchTo};
pub use upload::{Content, Upload, UploadProgress};
