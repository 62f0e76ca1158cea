//! What nodes say to each other over UDP. `docs/protocol.md` gives the layouts.

mod address;
mod classic;
mod dialect;
mod native;
mod seal;
#[cfg(test)]
mod tests;

pub use address::is_address;
#[doc(hidden)]
pub use address::{ADDRESS_LEN, AddressedName, Addressee, join_address, split_address};
pub use classic::{Envelope, write_event, write_response};
#[doc(hidden)]
pub use dialect::{Form, Report, write_heartbeat};
#[doc(hidden)]
pub use native::{BoardInfo, Body, Details, Echo, Native, Presence, Profile, Sender};
#[doc(hidden)]
pub use seal::Seal;

/// The default cluster port.
pub const PORT: u16 = 4210;
/// Classic nodes read no more of a datagram.
pub const CLASSIC_LIMIT: usize = 511;
/// Asks every node for its name.
pub const DISCOVERY: &[u8] = b"CLUSTER_DISCOVERY";

/// A datagram that is well-formed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Datagram<'a> {
    Discovery,
    /// A response, heartbeat, node info or node update in the classic form.
    Named {
        hostname: &'a str,
    },
    /// A `CLUSTER_EVENT` that names no native sender.
    Event(Envelope<'a>),
    /// A `SPORE_` datagram, or a `CLUSTER_EVENT` that names a native sender.
    #[doc(hidden)]
    Native(Native<'a>, Seal<'a>),
}

impl<'a> Datagram<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        match Native::parse(bytes) {
            Some((native, seal)) => Some(Self::Native(native, seal)),
            None => classic::parse(bytes),
        }
    }
}

/// A member's name is at most 32 bytes, with no control characters.
fn is_hostname(name: &str) -> bool {
    !name.is_empty() && crate::config::Kind::Text(32).allows(name.as_bytes())
}
