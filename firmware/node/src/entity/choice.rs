//! Selects, and the lists of words that they share with lights.

use core::fmt;

use spore_protocol::json::Writer;

use super::kind::{Command, Entity, Kind, Readable, Settable, Value};
use super::table::Slot;
use crate::base::log::CommaList;

/// One of some options. Publish a `&str`; a command is one too.
pub type Select = Entity<Choices>;

/// A select's options or a light's effects.
#[derive(Clone, Copy)]
pub struct Choices(&'static [&'static str]);

impl Select {
    pub const fn new(name: &'static str, options: &'static [&'static str]) -> Self {
        Self::of(name, Choices::new(options))
    }
}

impl Choices {
    pub(super) const NONE: Self = Self(&[]);

    /// The bounds let an entity fit one piece of a reply, and a word's place fit a byte.
    pub(super) const fn new(words: &'static [&'static str]) -> Self {
        assert!(!words.is_empty(), "give at least one option or effect");
        let (mut rest, mut total) = (words, 0);
        while let [word, after @ ..] = rest {
            assert!(matches!(word.len(), 1..=32), "an option or effect has 1 to 32 bytes");
            let mut bytes = word.as_bytes();
            while let [byte, after @ ..] = bytes {
                let is_plain = !byte.is_ascii_control() && !matches!(byte, b'"' | b'\\');
                assert!(is_plain, "an option or effect has no quote, backslash or line break");
                bytes = after;
            }
            (rest, total) = (after, total + word.len() + 3);
        }
        assert!(
            total <= 600,
            "options or effects have at most 600 bytes, counting 3 more for each"
        );
        Self(words)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(never)]
    pub(super) fn position(&self, word: &str) -> Option<u8> {
        self.0.iter().position(|&one| one == word).map(|position| position as u8)
    }

    #[inline(never)]
    pub(super) fn word(&self, position: u8) -> &'static str {
        self.0.get(usize::from(position)).unwrap_or(&"")
    }

    pub(super) fn write_list(&self, json: &mut Writer<'_>, key: &str) {
        self.0.iter().fold(json.array(key), |json, word| json.text("", word)).end_array();
    }

    pub(super) fn list(&self, lead: &str, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(lead)?;
        fmt::Display::fmt(&CommaList(&|index| self.0.get(index).copied()), formatter)
    }
}

impl Kind for Choices {
    fn name(&self) -> &'static str {
        "select"
    }

    fn describe(&self, json: &mut Writer<'_>) {
        self.write_list(json, "options");
    }

    fn write(&self, slot: Slot<'_>, json: &mut Writer<'_>) {
        json.text("value", self.decode(slot.bits()));
    }

    fn parse(&self, text: &str, _: Option<i64>) -> Option<i64> {
        self.position(text).map(i64::from)
    }

    fn explain(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.list("takes one of: ", formatter)
    }
}

impl Value<Choices> for &str {
    fn store(self, kind: &Choices, slot: Slot<'_>) -> bool {
        slot.set(kind.parse(self, None))
    }
}

impl Readable for Choices {
    type Value = &'static str;

    fn decode(&self, bits: i64) -> &'static str {
        self.word(bits as u8)
    }
}

impl Settable for Choices {
    type Wish<'a> = &'static str;

    fn wish(&self, command: &Command<'_>) -> &'static str {
        self.decode(command.bits)
    }
}
