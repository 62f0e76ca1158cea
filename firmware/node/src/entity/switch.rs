//! Binary sensors, switches and buttons.

use core::fmt;

use spore_protocol::bytes::flag;
use spore_protocol::entity::{OFF, ON, PRESS, TOGGLE};
use spore_protocol::json::Writer;

use super::kind::{Command, Entity, Kind, Readable, Settable, Value};
use super::table::Slot;

/// Something that is on or off, and can only be read. Publish a `bool`.
pub type BinarySensor = Entity<BinarySensorKind>;
/// Something that can be switched on and off. Publish a `bool`; a command is one too.
pub type Switch = Entity<SwitchKind>;
/// Something that can be pressed from afar, and has no value.
pub type Button = Entity<ButtonKind>;

#[derive(Clone, Copy)]
pub struct BinarySensorKind;
#[derive(Clone, Copy)]
pub struct SwitchKind;
#[derive(Clone, Copy)]
pub struct ButtonKind;

impl BinarySensor {
    pub const fn new(name: &'static str) -> Self {
        Self::of(name, BinarySensorKind)
    }
}

impl Switch {
    pub const fn new(name: &'static str) -> Self {
        Self::of(name, SwitchKind)
    }
}

impl Button {
    pub const fn new(name: &'static str) -> Self {
        Self::of(name, ButtonKind)
    }
}

/// Whether the word asks for on.
#[inline(never)]
pub(super) fn parse_switch(text: &str, is_on: bool) -> Option<bool> {
    if text.eq_ignore_ascii_case(ON) {
        Some(true)
    } else if text.eq_ignore_ascii_case(OFF) {
        Some(false)
    } else if text.eq_ignore_ascii_case(TOGGLE) {
        Some(!is_on)
    } else {
        flag(text.as_bytes())
    }
}

impl Kind for BinarySensorKind {
    fn name(&self) -> &'static str {
        "binary_sensor"
    }

    fn write(&self, slot: Slot<'_>, json: &mut Writer<'_>) {
        SwitchKind.write(slot, json);
    }
}

impl Kind for SwitchKind {
    fn name(&self) -> &'static str {
        "switch"
    }

    fn write(&self, slot: Slot<'_>, json: &mut Writer<'_>) {
        json.flag("value", slot.bits() != 0);
    }

    fn parse(&self, text: &str, present: Option<i64>) -> Option<i64> {
        parse_switch(text, present == Some(1)).map(i64::from)
    }

    fn explain(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("takes on, off or toggle")
    }
}

impl Kind for ButtonKind {
    fn name(&self) -> &'static str {
        "button"
    }

    /// Nothing can be published for a button, so it is never available.
    fn write(&self, _: Slot<'_>, _: &mut Writer<'_>) {}

    fn parse(&self, text: &str, _: Option<i64>) -> Option<i64> {
        text.eq_ignore_ascii_case(PRESS).then_some(0)
    }

    fn explain(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("takes press")
    }
}

impl Value<BinarySensorKind> for bool {
    fn store(self, _: &BinarySensorKind, slot: Slot<'_>) -> bool {
        slot.set(Some(self.into()))
    }
}

impl Value<SwitchKind> for bool {
    fn store(self, _: &SwitchKind, slot: Slot<'_>) -> bool {
        slot.set(Some(self.into()))
    }
}

impl Readable for BinarySensorKind {
    type Value = bool;

    fn decode(&self, bits: i64) -> bool {
        bits != 0
    }
}

impl Readable for SwitchKind {
    type Value = bool;

    fn decode(&self, bits: i64) -> bool {
        bits != 0
    }
}

impl Settable for SwitchKind {
    type Wish<'a> = bool;

    fn wish(&self, command: &Command<'_>) -> bool {
        self.decode(command.bits)
    }
}

impl Settable for ButtonKind {
    type Wish<'a> = ();

    fn wish(&self, _: &Command<'_>) {}
}
