//! Whom an event is for: a node by its hostname, MAC or chip id, or the nodes with a label.
//!
//! The address travels in the event's name, after a line feed. Firmware that knows no addresses
//! takes such an event in its turn, finds the name illegal, and fires nothing.

use super::Envelope;
use crate::api::requests::EVENT_NAME_LEN;
use crate::bytes::{Pairs, Sink, Source, decimal, split_once};
use crate::config::{is_name, line};

/// The longest label, with its `=`.
pub const ADDRESS_LEN: usize = 73;

/// Holds a name with its address.
pub type AddressedName = [u8; EVENT_NAME_LEN + 1 + ADDRESS_LEN];

/// What a node can be addressed by.
#[derive(Clone, Copy, Debug)]
pub struct Addressee<'a> {
    pub hostname: &'a str,
    /// Zero if it is not known.
    pub chip_id: u32,
    /// Empty if it is not known.
    pub mac: &'a str,
    /// Names and values, each after its length.
    pub labels: &'a [u8],
}

impl Addressee<'_> {
    #[inline(never)]
    pub fn has(&self, address: &[u8]) -> bool {
        if let Some(label) = split_once(address, b"=") {
            return Pairs(Source(self.labels)).any(|own| own == label);
        }
        !address.is_empty() && (is_spelled(self.hostname, address) || is_spelled(self.mac, address))
            || self.chip_id != 0 && decimal(address) == Some(self.chip_id)
    }
}

#[inline(never)]
fn is_spelled(name: &str, address: &[u8]) -> bool {
    name.as_bytes().eq_ignore_ascii_case(address)
}

impl Envelope<'_> {
    #[doc(hidden)]
    #[inline(never)]
    pub fn has_address(&self) -> bool {
        self.name.text(&mut [0; size_of::<AddressedName>()]).and_then(split_address).is_some()
    }
}

/// Whether an event can be addressed to this: a hostname, a MAC, a chip id or a label. False for
/// `lamp.local` or `lamp-*`.
pub fn is_address(text: &str) -> bool {
    match split_once(text.as_bytes(), b"=") {
        Some(([_, ..], [_, ..])) => line(text.as_bytes(), ADDRESS_LEN as u8).is_some(),
        _ => is_name(text.as_bytes(), 32, b"-_:"),
    }
}

/// `None` if they do not fit.
pub fn join_address<'a>(name: &str, address: &str, out: &'a mut AddressedName) -> Option<&'a str> {
    let mut sink = Sink::new(out);
    sink.text(name).byte(b'\n').text(address);
    core::str::from_utf8(sink.finish()?).ok()
}

/// The bare name and the address, if a name has one.
#[inline(never)]
pub fn split_address(name: &str) -> Option<(&str, &[u8])> {
    let (bare, address) = split_once(name.as_bytes(), b"\n")?;
    Some((name.get(..bare.len())?, address))
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAMP: Addressee = Addressee {
        hostname: "Lamp",
        chip_id: 66_051,
        mac: "5C:CF:7F:01:02:03",
        labels: b"\x04room\x09back hall\x03sum\x03a=b",
    };

    #[test]
    fn a_node_has_its_names_in_any_case_and_its_labels_exactly() {
        for address in ["lamp", "66051", "5c:cf:7f:01:02:03", "room=back hall", "sum=a=b"] {
            assert!(is_address(address) && LAMP.has(address.as_bytes()), "{address}");
        }
        for address in ["lam", "6605", "room", "room=back", "Room=back hall", "hostname=Lamp"] {
            assert!(is_address(address) && !LAMP.has(address.as_bytes()), "{address}");
        }
    }

    #[test]
    fn what_is_not_known_of_a_node_matches_nothing() {
        let vague = Addressee { chip_id: 0, mac: "", ..LAMP };
        assert!(!vague.has(b"0") && !vague.has(b""));
    }

    #[test]
    fn what_no_node_could_have_is_no_address() {
        let long = format!("a={}", "b".repeat(ADDRESS_LEN - 1));
        for text in ["", "*", "lamp.local", "10.0.0.7", "=hall", "room=", "a\nb", "a=\n", &long] {
            assert!(!is_address(text), "{text}");
        }
    }
}
