//! Finds SPORE nodes, knows who they are, and talks to them, native and classic alike.
//!
//! From the bottom up:
//!
//! - A *host* is whatever answers at an address. Only this crate speaks to one.
//! - A [`Node`] is a board. It checks whom it reaches, and follows its board to a new address.
//! - A [`fleet::Fleet`] is a cluster's nodes: who exists, who is missing, and how sure that is.
//! - A [`follow::Roster`] keeps a fleet up to date, for streams and bridges.
//!
//! Every wait has a deadline, and every reply a limit. This crate is internal to `spore`, and its
//! items may change in any release.
#![doc(hidden)]

mod address;
mod client;
pub mod discovery;
pub mod entities;
mod entry;
mod error;
pub mod fleet;
pub mod follow;
mod host;
mod identity;
pub mod keys;
mod known;
mod locator;
mod node;
mod reply;
mod shared;
pub mod sim_record;
mod socket;

pub use self::address::Address;
pub use self::client::Client;
pub use self::entry::{Choice, Entry};
pub use self::error::NodeError;
pub use self::host::UploadEnd;
pub use self::identity::NodeId;
pub use self::node::Node;
pub use self::reply::{Answer, Reply};
pub use self::shared::Shared;
pub use self::socket::{Event, EventSocket};
