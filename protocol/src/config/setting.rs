use core::fmt;
use core::ops::RangeInclusive;

use super::fixed::Code;
use crate::bytes::{decimal, flag};

pub(crate) const HOSTNAME_LEN: usize = 32;
pub const SSID_LEN: usize = 32;
pub(crate) const PASSPHRASE_LEN: RangeInclusive<usize> = 8..=63;
/// A Wi-Fi password of this length is the key itself, in hex.
pub(crate) const WIFI_KEY_DIGITS: usize = 64;

/// A stored value: its dotted key, `section.name`, and what it may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    pub key: &'static str,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Number {
        min: u32,
        max: u32,
        default: u32,
    },
    /// One of these words. The first is the default.
    Choice(&'static [&'static str]),
    /// `true` or `false` in any case, or `1` or `0`. It is `false` by default.
    Flag,
    /// UTF-8 without control characters, of at most this many bytes.
    Text(u8),
    Hostname,
    Ssid,
    /// A Wi-Fi password. It is never shown.
    Password,
    /// As [`Text`](Self::Text), but never shown.
    Secret(u8),
    /// A signed or decimal number. The limits and the default count steps of 10 to the `-places`.
    #[non_exhaustive]
    #[doc(hidden)]
    Fixed {
        places: u8,
        min: i32,
        max: i32,
        default: i32,
        code: &'static Code,
    },
    /// As [`Text`](Self::Text), in a form that the app checks.
    #[non_exhaustive]
    #[doc(hidden)]
    Checked {
        max_bytes: u8,
        check: Check,
        form: &'static str,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Check(fn(&str) -> bool);

/// Functions have no address to compare by. A kind's `form` tells checks apart.
impl PartialEq for Check {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Check {}

impl Setting {
    pub const fn number(key: &'static str, min: u32, max: u32, default: u32) -> Self {
        Self { key, kind: Kind::Number { min, max, default } }
    }

    /// The first choice is the default.
    pub const fn choice(key: &'static str, choices: &'static [&'static str]) -> Self {
        Self { key, kind: Kind::Choice(choices) }
    }

    pub const fn flag(key: &'static str) -> Self {
        Self { key, kind: Kind::Flag }
    }

    pub const fn text(key: &'static str, max_bytes: u8) -> Self {
        Self { key, kind: Kind::Text(max_bytes) }
    }

    /// Text that is empty or that `is_valid` accepts. Any other is refused with the words
    /// "KEY must be", and then `form`, such as "a time like 07:30".
    pub const fn checked(
        key: &'static str,
        max_bytes: u8,
        is_valid: fn(&str) -> bool,
        form: &'static str,
    ) -> Self {
        Self { key, kind: Kind::Checked { max_bytes, check: Check(is_valid), form } }
    }
}

impl Kind {
    /// Whether this is a legal value. An empty one always is: it means the default.
    #[inline(never)]
    pub fn allows(&self, value: &[u8]) -> bool {
        value.is_empty()
            || match *self {
                Self::Number { min, max, .. } => {
                    decimal(value).is_some_and(|number| (min..=max).contains(&number))
                }
                Self::Choice(choices) => choices.iter().any(|choice| choice.as_bytes() == value),
                Self::Flag => flag(value).is_some(),
                Self::Text(max) | Self::Secret(max) => line(value, max).is_some(),
                Self::Checked { max_bytes, check, .. } => {
                    line(value, max_bytes).is_some_and(check.0)
                }
                Self::Fixed { code, .. } => (code.parse)(self, value).is_some(),
                Self::Hostname => {
                    is_name(value, HOSTNAME_LEN, b"-_")
                        && value[0] != b'-'
                        && !value.ends_with(b"-")
                }
                Self::Ssid => value.len() <= SSID_LEN,
                Self::Password => match value.len() {
                    len if PASSPHRASE_LEN.contains(&len) => !value.contains(&0),
                    WIFI_KEY_DIGITS => value.iter().all(u8::is_ascii_hexdigit),
                    _ => false,
                },
            }
    }

    /// The default as text. Empty for a number.
    pub(super) fn default_text(&self) -> &'static [u8] {
        match self {
            Self::Choice([first, ..]) => first.as_bytes(),
            Self::Flag => b"false",
            _ => b"",
        }
    }

    /// What to store for a legal value: nothing for the default, and a flag in the one spelling
    /// that all firmware reads.
    pub(super) fn stored<'a>(&self, value: &'a [u8]) -> &'a [u8] {
        match self {
            Self::Flag if flag(value) == Some(true) => b"true",
            Self::Flag => b"",
            Self::Number { default, .. } if decimal(value) == Some(*default) => b"",
            Self::Fixed { default, code, .. } if (code.parse)(self, value) == Some(*default) => b"",
            _ if value == self.default_text() => b"",
            _ => value,
        }
    }
}

#[inline(never)]
pub(crate) fn line(value: &[u8], max_bytes: u8) -> Option<&str> {
    let is_plain = value.len() <= max_bytes.into() && !value.iter().any(u8::is_ascii_control);
    core::str::from_utf8(value).ok().filter(|_| is_plain)
}

#[inline(never)]
pub(crate) fn is_name(name: &[u8], max: usize, marks: &[u8]) -> bool {
    (1..=max).contains(&name.len())
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || marks.contains(byte))
}

/// Why a value was refused. Its text follows the key: "wifi.ssid must be at most 32 bytes".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Invalid {
    UnknownKey,
    Value(Kind),
    /// An SSID that should be in hex has other characters.
    Hex,
    LabelName,
    TooManyLabels,
    Full,
}

impl fmt::Display for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match *self {
            Self::UnknownKey => "is not a setting; `spore config get` lists them",
            Self::Hex => "must be pairs of hex digits, for at most 32 bytes",
            Self::LabelName => "must have a name of 1 to 24 letters, digits, '-' or '_'",
            Self::TooManyLabels => "does not fit: labels take at most 192 bytes together",
            Self::Full => "does not fit: the stored settings take at most 1,000 bytes",
            Self::Value(Kind::Number { min, max, .. }) => {
                return write!(formatter, "must be a whole number from {min} to {max}");
            }
            Self::Value(Kind::Choice(choices)) => {
                formatter.write_str("must be one of:")?;
                return choices.iter().try_for_each(|choice| write!(formatter, " {choice}"));
            }
            Self::Value(ref kind @ Kind::Fixed { code, .. }) => {
                return (code.explain)(kind, formatter);
            }
            Self::Value(Kind::Checked { max_bytes, form, .. }) => {
                let max = u32::from(max_bytes);
                return write!(formatter, "must be {form}, in at most {max} bytes");
            }
            Self::Value(Kind::Text(max) | Kind::Secret(max)) => {
                return write!(formatter, "must be one line of at most {} bytes", u32::from(max));
            }
            Self::Value(Kind::Flag) => "must be true or false",
            Self::Value(Kind::Hostname) => {
                "must be at most 32 letters, digits, '-' or '_', with no '-' at either end"
            }
            Self::Value(Kind::Ssid) => "must be at most 32 bytes",
            Self::Value(Kind::Password) => "must be 8 to 63 bytes, 64 hex digits, or empty",
        })
    }
}

impl core::error::Error for Invalid {}
