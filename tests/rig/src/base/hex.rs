//! Numbers in messages.

use std::fmt::{self, Display};

/// Shows as `0x1f`, and zero with no prefix. A width pads it with zeros.
pub struct Hex(pub u32);

impl Display for Hex {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let width = formatter.width().unwrap_or(0);
        match self.0 {
            0 => write!(formatter, "{:0width$}", 0),
            value => write!(formatter, "{value:#0width$x}"),
        }
    }
}
