//! Requests to whatever answers at an address.

mod http;
mod identify;
mod login;
mod upload;

pub(crate) use self::http::{Host, Transport};
pub use self::upload::UploadEnd;
