//! One field of a request, and what it may be.

use crate::config::{self, Setting};

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    pub kind: Kind,
    pub required: bool,
    /// The only values allowed; empty when any of its kind is.
    pub values: &'static [&'static str],
}

/// A field's type and bounds. Lengths are in bytes.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Text,
    /// Text that is not empty and has no control characters.
    Name {
        max: usize,
    },
    Payload {
        max: usize,
    },
    /// Whom an event is for.
    Address,
    /// Two digits for each byte.
    Hex {
        min: usize,
        max: usize,
    },
    Number {
        min: u32,
        max: u32,
    },
    Flag,
    Setting(&'static Setting),
}

/// What a field must be read as before its route runs.
#[derive(Clone, Copy, Debug)]
pub enum Type {
    /// UTF-8.
    Text,
    Bytes,
    /// A whole number that fits a `u32`.
    Number,
    Flag,
}

impl Field {
    pub const fn optional(name: &'static str, kind: Kind) -> Self {
        Self { name, kind, required: false, values: &[] }
    }

    pub(super) const fn required(name: &'static str, kind: Kind) -> Self {
        Self { required: true, ..Self::optional(name, kind) }
    }

    pub(super) const fn choice(name: &'static str, values: &'static [&'static str]) -> Self {
        Self { values, ..Self::required(name, Kind::Text) }
    }
}

impl Kind {
    pub const ANY_NUMBER: Self = Self::Number { min: 0, max: u32::MAX };

    pub const fn to_type(self) -> Type {
        match self {
            Self::Text
            | Self::Address
            | Self::Name { .. }
            | Self::Payload { .. }
            | Self::Hex { .. } => Type::Text,
            Self::Number { .. } => Type::Number,
            Self::Flag => Type::Flag,
            Self::Setting(setting) => match setting.kind {
                config::Kind::Number { .. } => Type::Number,
                _ => Type::Bytes,
            },
        }
    }
}
