//! Updates a native node: stages the image piece by piece, activates it, and sees what boots.

mod reading;
mod staging;
mod updater;

pub(crate) use self::reading::{is_same_image, judge_departure, status};
pub(crate) use self::updater::Updater;
