//! A node's name.

use spore_protocol::bytes::Sink;

/// Padded with zeros. It has no length word, since the member table holds one for each member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hostname([u8; 32]);

impl Hostname {
    pub const EMPTY: Self = Self([0; 32]);

    pub fn new(name: &[u8]) -> Self {
        let mut bytes = [0; 32];
        Sink::new(&mut bytes).bytes(name);
        Self(bytes)
    }

    /// The name of a node that has not been given one, such as `esp-5CCF7F010203`.
    pub fn from_mac(mac: &[u8; 6]) -> Self {
        let mut bytes = [0; 32];
        Sink::new(&mut bytes).text("esp-").hex(mac);
        bytes[4..].make_ascii_uppercase();
        Self(bytes)
    }

    #[inline(never)]
    pub fn as_str(&self) -> &str {
        let name = self.0.split(|&byte| byte == 0).next().unwrap_or_default();
        core::str::from_utf8(name).unwrap_or_default()
    }
}
