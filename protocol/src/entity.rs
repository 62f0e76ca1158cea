//! What nodes and clients agree on about entities: their events, names and numbers.

mod fixed;

pub use fixed::Fixed;

/// Fires on a node when one of its entities has a new value: `{"name","kind","value"}`.
pub const STATE_EVENT: &str = "entity/state";
/// Commands an entity of the node on which it fires: `{"name","value"}`.
pub const SET_EVENT: &str = "entity/set";

/// The most bytes in an entity's name.
#[doc(hidden)]
pub const NAME_LEN: usize = 32;
/// The most bytes in the value of a text entity.
#[doc(hidden)]
pub const TEXT_LEN: usize = 128;

/// The commands of a switch or a light, in any case.
#[doc(hidden)]
pub const ON: &str = "on";
#[doc(hidden)]
pub const OFF: &str = "off";
#[doc(hidden)]
pub const TOGGLE: &str = "toggle";
/// The command of a button, in any case.
#[doc(hidden)]
pub const PRESS: &str = "press";

/// A lower-case letter, and then up to 31 more, digits or `_`. Such a name needs no escaping in a
/// URL, an MQTT topic, a Prometheus series or a Home Assistant id.
pub const fn is_name(name: &str) -> bool {
    let [b'a'..=b'z', rest @ ..] = name.as_bytes() else { return false };
    let mut rest = rest;
    while let [b'a'..=b'z' | b'0'..=b'9' | b'_', after @ ..] = rest {
        rest = after;
    }
    rest.is_empty() && name.len() <= NAME_LEN
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_short_lower_case_word() {
        assert!(["a", "pm2_5", &"n".repeat(32)].into_iter().all(is_name));
        for bad in ["", "2nd", "_a", "Lamp", "a b", "a-b", "a/b", "é", &"n".repeat(33)] {
            assert!(!is_name(bad), "{bad}");
        }
    }
}
