//! Why a node is not on its network.

use core::fmt;

/// A code from [`Radio::join_problem`](crate::board::Radio::join_problem).
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Problem(pub u8);

impl Problem {
    pub const NOT_FOUND: Self = Self(201);
    const NO_ADDRESS: Self = Self(0);
    const SIGNAL_LOST: Self = Self(200);
    const ROUTER_FULL: Self = Self(5);

    /// A router does not say that a password is wrong. It only fails to finish the handshake.
    fn suggests_wrong_password(self) -> bool {
        matches!(self.0, 14 | 15 | 204)
    }

    /// Whether the rest of this attempt would only find the same again.
    pub fn is_lasting(self) -> bool {
        self == Self::NOT_FOUND || self.suggests_wrong_password()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match *self {
            Self::NO_ADDRESS => return formatter.write_str("the router gave it no address"),
            Self::NOT_FOUND => "the network was not found",
            Self::SIGNAL_LOST => "the router's signal was lost",
            Self::ROUTER_FULL => "the router has no room for it",
            _ if self.suggests_wrong_password() => "the password may be wrong",
            _ => "the router refused it",
        };
        write!(formatter, "{cause} (reason {})", u32::from(self.0))
    }
}
