//! A node's settings: their keys and limits, and how they are stored in flash.

mod fixed;
mod secret;
mod setting;
pub mod settings;
mod store;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use fixed::{decimal_text, signed_text};
#[doc(hidden)]
pub use secret::may_be_secret;
#[doc(hidden)]
pub use setting::SSID_LEN;
pub use setting::{Invalid, Kind, Setting};
pub(crate) use setting::{is_name, line};
pub use store::{RECORD_LEN, Store};
#[cfg(feature = "std")]
pub(crate) use {
    setting::{HOSTNAME_LEN, PASSPHRASE_LEN, WIFI_KEY_DIGITS},
    store::{CAPACITY as STORE_CAPACITY, LABEL_NAME_LEN, LABEL_VALUE, LABELS_CAPACITY},
};

/// A label's key in the config is this and its name.
pub const LABEL_PREFIX: &str = "labels.";
