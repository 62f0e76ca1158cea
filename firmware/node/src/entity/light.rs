use core::fmt;

use spore_protocol::bytes::{decimal, hexadecimal};
use spore_protocol::json::{self, Writer};

use super::choice::Choices;
use super::kind::{Command, Entity, Kind, Readable, Settable, Value};
use super::switch::parse_switch;
use super::table::Slot;

/// A lamp. Publish a [`LightState`]. A command is one too: the last published, with the changes
/// that were asked for.
pub type Light = Entity<LightKind>;

#[derive(Clone, Copy)]
pub struct LightKind {
    has_brightness: bool,
    has_color: bool,
    effects: Choices,
}

impl Light {
    /// One that is only on or off.
    pub const fn new(name: &'static str) -> Self {
        let kind = LightKind { has_brightness: false, has_color: false, effects: Choices::NONE };
        Self::of(name, kind)
    }

    pub const fn brightness(mut self) -> Self {
        self.kind.has_brightness = true;
        self
    }

    pub const fn color(mut self) -> Self {
        self.kind.has_color = true;
        self
    }

    /// It always shows one of these, so start with a plain one, such as `solid`.
    pub const fn effects(mut self, effects: &'static [&'static str]) -> Self {
        self.kind.effects = Choices::new(effects);
        self
    }
}

/// How a light shines, or would if it were on. Parts that the light lacks do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LightState {
    pub on: bool,
    pub brightness: u8,
    /// Red, green and blue, before `brightness` dims them.
    pub color: [u8; 3],
    /// Publishing an empty one means the first.
    pub effect: &'static str,
}

impl LightState {
    /// White, at full brightness, with the first effect.
    pub const fn new(on: bool) -> Self {
        Self { on, brightness: 255, color: [255; 3], effect: "" }
    }

    #[must_use]
    pub const fn brightness(self, brightness: u8) -> Self {
        Self { brightness, ..self }
    }

    #[must_use]
    pub const fn color(self, color: [u8; 3]) -> Self {
        Self { color, ..self }
    }

    #[must_use]
    pub const fn effect(self, effect: &'static str) -> Self {
        Self { effect, ..self }
    }

    /// The brightness, or 0 while it is off.
    pub const fn level(&self) -> u8 {
        if self.on { self.brightness } else { 0 }
    }
}

/// A light's bits, as two words, which the chip handles in less code.
#[derive(Clone, Copy)]
struct Packed {
    on: bool,
    brightness: u8,
    effect: u8,
    color: u32,
}

impl Packed {
    const OFF: Self = Self { on: false, brightness: 255, effect: 0, color: 0xFF_FFFF };

    fn from_bits(bits: i64) -> Self {
        let [on, brightness, effect, _] = (bits as u32).to_le_bytes();
        Self { on: on != 0, brightness, effect, color: (bits >> 32) as u32 }
    }

    fn bits(self) -> i64 {
        let low = u32::from_le_bytes([self.on.into(), self.brightness, self.effect, 0]);
        i64::from(self.color) << 32 | i64::from(low)
    }
}

/// In the order in which a bare word is tried: `1` is a brightness before it is a flag, and `off` a
/// switch before it is an effect.
static PARTS: [&str; 4] = ["brightness", "on", "color", "effect"];

impl LightKind {
    /// Changes the part that has this place in [`PARTS`], or nothing if the text does not suit it.
    #[inline(never)]
    fn change(&self, light: &mut Packed, part: usize, text: &str) -> Option<()> {
        let mut on = true;
        match (part, text.as_bytes()) {
            (0, digits) if self.has_brightness => match u8::try_from(decimal(digits)?).ok()? {
                // The brightness stays, so that `on` gives light again.
                0 => on = false,
                brightness => light.brightness = brightness,
            },
            (1, _) => on = parse_switch(text, light.on)?,
            (2, [b'#', digits @ ..]) if self.has_color && digits.len() == 6 => {
                light.color = hexadecimal(digits)?;
            }
            (3, _) => light.effect = self.effects.position(text)?,
            _ => return None,
        }
        light.on = on;
        Some(())
    }

    fn change_parts(&self, light: &mut Packed, object: json::Value<'_>) -> Option<()> {
        let (was_on, mut is_dark) = (light.on, false);
        for (key, value) in object.children() {
            let part = PARTS.iter().position(|part| key.is(part))?;
            light.on = was_on;
            self.change(light, part, value.flatten(&mut [0; 32])?)?;
            is_dark |= !light.on;
        }
        light.on &= !is_dark;
        Some(())
    }
}

impl Kind for LightKind {
    fn name(&self) -> &'static str {
        "light"
    }

    fn describe(&self, json: &mut Writer<'_>) {
        if self.has_brightness {
            json.flag("hasBrightness", true);
        }
        if self.has_color {
            json.flag("hasColor", true);
        }
        if !self.effects.is_empty() {
            self.effects.write_list(json, "effects");
        }
    }

    fn write(&self, slot: Slot<'_>, json: &mut Writer<'_>) {
        let light = Packed::from_bits(slot.bits());
        json.object("value").flag("on", light.on);
        if self.has_brightness {
            json.number("brightness", light.brightness.into());
        }
        if self.has_color {
            json.display("color", format_args!("#{:06X}", light.color));
        }
        if !self.effects.is_empty() {
            json.text("effect", self.effects.word(light.effect));
        }
        json.end_object();
    }

    fn parse(&self, text: &str, present: Option<i64>) -> Option<i64> {
        let mut light = present.map_or(Packed::OFF, Packed::from_bits);
        match json::Value::parse(text.as_bytes()).filter(|json| json.is_object()) {
            Some(object) => self.change_parts(&mut light, object)?,
            None => (0..PARTS.len()).find_map(|part| self.change(&mut light, part, text))?,
        }
        Some(light.bits())
    }

    fn explain(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("takes on, off, toggle, ")?;
        if self.has_brightness {
            formatter.write_str("a brightness from 0 to 255, ")?;
        }
        if self.has_color {
            formatter.write_str("#RRGGBB, ")?;
        }
        formatter.write_str("or a JSON object like its value")?;
        if self.effects.is_empty() {
            Ok(())
        } else {
            self.effects.list(", or an effect: ", formatter)
        }
    }
}

impl Value<LightKind> for LightState {
    fn store(self, kind: &LightKind, slot: Slot<'_>) -> bool {
        let mut light = Packed { on: self.on, ..Packed::OFF };
        if kind.has_brightness {
            light.brightness = self.brightness;
        }
        if kind.has_color {
            let [red, green, blue] = self.color;
            light.color = u32::from_be_bytes([0, red, green, blue]);
        }
        let is_first = kind.effects.is_empty() || self.effect.is_empty();
        let effect = if is_first { Some(0) } else { kind.effects.position(self.effect) };
        slot.set(effect.map(|effect| Packed { effect, ..light }.bits()))
    }
}

impl Readable for LightKind {
    type Value = LightState;

    fn decode(&self, bits: i64) -> LightState {
        let Packed { on, brightness, effect, color } = Packed::from_bits(bits);
        let [_, color @ ..] = color.to_be_bytes();
        LightState { on, brightness, color, effect: self.effects.word(effect) }
    }
}

impl Settable for LightKind {
    type Wish<'a> = LightState;

    fn wish(&self, command: &Command<'_>) -> LightState {
        self.decode(command.bits)
    }
}
