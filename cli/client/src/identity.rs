//! Who a node is. An address is only where it was last seen, and a hostname what it is called.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use spore_protocol::api::{Member, NodeStatus};

/// A board. A chip id is only the end of its MAC, so two boards can share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct NodeId {
    pub chip_id: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mac: Option<Mac>,
}

impl NodeId {
    /// `None` if the list does not say yet.
    pub fn of_member(member: &Member) -> Option<Self> {
        Self::new(member.resources.as_ref()?.chip_id, member.mac.as_deref())
    }

    pub fn of_status(status: &NodeStatus) -> Option<Self> {
        Self::new(status.resources.chip_id, status.mac.as_deref())
    }

    fn new(chip_id: u32, mac: Option<&str>) -> Option<Self> {
        (chip_id != 0).then(|| Self { chip_id, mac: mac.and_then(|mac| mac.parse().ok()) })
    }

    /// Whether both are the same board, as far as they tell.
    pub fn matches(self, other: Self) -> bool {
        match (self.mac, other.mac) {
            (Some(ours), Some(theirs)) => ours == theirs,
            _ => self.chip_id == other.chip_id,
        }
    }

    /// With the MAC, if that was not known yet.
    pub(crate) fn or_mac(self, mac: Option<Mac>) -> Self {
        Self { mac: self.mac.or(mac), ..self }
    }

    /// Whether a user means this board: by its MAC, or its chip id as text or JSON shows it.
    pub(crate) fn is_called(self, text: &str) -> bool {
        text.parse().is_ok_and(|mac| self.mac == Some(mac))
            || text == self.chip_id.to_string()
            || text.eq_ignore_ascii_case(&format!("{:06X}", self.chip_id))
    }

    /// The value of the header that tells a node whom a request is for.
    pub(crate) fn header(self) -> String {
        self.mac.map_or_else(|| self.chip_id.to_string(), |mac| mac.to_string())
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.mac {
            Some(mac) => mac.fmt(f),
            None => write!(f, "chip {:06X}", self.chip_id),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Mac([u8; 6]);

impl Mac {
    /// Whether this can be the MAC of that chip, whose id repeats the last three bytes.
    pub(crate) fn ends_in(self, chip_id: u32) -> bool {
        self.0[3..] == chip_id.to_be_bytes()[1..]
    }
}

impl FromStr for Mac {
    type Err = hex::FromHexError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        hex::FromHex::from_hex(text.replace([':', '-'], "")).map(Self)
    }
}

impl fmt::Display for Mac {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d, e, f] = self.0;
        write!(formatter, "{a:02X}:{b:02X}:{c:02X}:{d:02X}:{e:02X}:{f:02X}")
    }
}

impl From<Mac> for String {
    fn from(mac: Mac) -> Self {
        mac.to_string()
    }
}

impl TryFrom<String> for Mac {
    type Error = hex::FromHexError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mac_decides_where_both_sides_know_it() {
        let id = |mac| NodeId::new(0x01_0203, mac).unwrap();
        let (first, second) = (id(Some("5c:cf:7f:01:02:03")), id(Some("18:FE:34:01:02:03")));
        assert!(!first.matches(second));
        assert!(first.matches(id(None)) && id(None).matches(second));
        assert!(!id(None).matches(NodeId::new(7, None).unwrap()));
        assert_eq!([first.header(), id(None).header()], ["5C:CF:7F:01:02:03", "66051"]);
    }

    #[test]
    fn a_board_is_called_by_any_spelling_that_spore_prints() {
        let id = NodeId::new(0x01_020A, Some("5C:CF:7F:01:02:0A")).unwrap();
        assert!(["5c:cf:7f:01:02:0a", "01020A", "66058"].iter().all(|text| id.is_called(text)));
        assert!(!id.is_called("lamp"));
    }
}
