use core::fmt;

use spore_protocol::bytes::Sink;
use spore_protocol::entity::TEXT_LEN;
use spore_protocol::json::Writer;

use super::kind::{Command, Entity, Kind, Settable, Value};
use super::table::{Slot, Table};

/// A line of text that can be set. Publish a `&str` or `format_args!`; a command is a `&str`.
pub type Text = Entity<TextKind>;

#[derive(Clone, Copy)]
pub struct TextKind {
    max_length: usize,
}

impl Text {
    /// Of up to 32 bytes.
    pub const fn new(name: &'static str) -> Self {
        Self::of(name, TextKind { max_length: 32 })
    }

    /// Up to 128 bytes. A longer command is refused, and a longer value is cut.
    pub const fn max_length(mut self, bytes: usize) -> Self {
        assert!(matches!(bytes, 1..=TEXT_LEN), "a text has room for 1 to 128 bytes");
        self.kind.max_length = bytes;
        self
    }
}

impl Kind for TextKind {
    fn name(&self) -> &'static str {
        "text"
    }

    fn reserve(&self, table: &Table) -> Option<i64> {
        table.reserve_text(self.max_length)
    }

    fn describe(&self, json: &mut Writer<'_>) {
        json.number("maxLength", self.max_length as u64);
    }

    fn write(&self, slot: Slot<'_>, json: &mut Writer<'_>) {
        json.lossy("value", slot.text(&mut [0; TEXT_LEN]));
    }

    fn parse(&self, text: &str, _: Option<i64>) -> Option<i64> {
        let is_line = !text.bytes().any(|byte| byte.is_ascii_control());
        (is_line && text.len() <= self.max_length).then_some(0)
    }

    fn explain(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "takes one line of at most {} bytes", self.max_length as u32)
    }
}

impl Value<TextKind> for fmt::Arguments<'_> {
    fn store(self, kind: &TextKind, slot: Slot<'_>) -> bool {
        let mut buffer = [0; TEXT_LEN];
        let mut sink = Sink::new(&mut buffer[..kind.max_length.min(TEXT_LEN)]);
        // The sink keeps the whole characters that fit.
        let _ = fmt::write(&mut sink, self);
        let len = sink.written().len();
        // Escaped, these would take six bytes each in an event.
        buffer.iter_mut().filter(|byte| byte.is_ascii_control()).for_each(|byte| *byte = b' ');
        slot.set_text(buffer.get(..len).unwrap_or_default());
        true
    }
}

impl Value<TextKind> for &str {
    fn store(self, kind: &TextKind, slot: Slot<'_>) -> bool {
        format_args!("{self}").store(kind, slot)
    }
}

impl Settable for TextKind {
    type Wish<'a> = &'a str;

    fn wish<'a>(&self, command: &Command<'a>) -> &'a str {
        command.text
    }
}
