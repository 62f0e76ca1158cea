//! Sensors and numbers. Their bits are the millionths of a [`Fixed`].

use core::fmt;

use spore_protocol::entity::Fixed;
use spore_protocol::json::Writer;

use super::kind::{Command, Entity, Kind, Readable, Settable, Value};
use super::table::Slot;

/// A measurement. Publish an integer, a float or a [`Fixed`]; NaN is unavailable.
pub type Sensor = Entity<SensorKind>;
/// A number that can be set. Publish as for a [`Sensor`]; a command is a [`Fixed`].
pub type Number = Entity<NumberKind>;

/// Where a float is rounded if its sensor does not say, since an `f32` cannot be exactly 21.3.
const FLOAT_PLACES: u8 = 2;

#[derive(Clone, Copy)]
pub struct SensorKind {
    decimals: Option<u8>,
    is_total: bool,
}

#[derive(Clone, Copy)]
pub struct NumberKind {
    min: Fixed,
    max: Fixed,
    step: Fixed,
    decimals: u8,
}

const fn checked_unit(unit: &'static str) -> &'static str {
    assert!(unit.len() <= 32, "a unit has at most 32 bytes");
    unit
}

impl Sensor {
    pub const fn new(name: &'static str) -> Self {
        Self::of(name, SensorKind { decimals: None, is_total: false })
    }

    /// Such as `°C`.
    pub const fn unit(mut self, unit: &'static str) -> Self {
        self.head.unit = checked_unit(unit);
        self
    }

    /// Rounds each value to so many places, at most 6. Without this, floats are rounded to 2.
    pub const fn decimals(mut self, places: u8) -> Self {
        assert!(places <= Fixed::PLACES, "a sensor has at most 6 decimals");
        self.kind.decimals = Some(places);
        self
    }

    /// Marks a count that only rises, such as energy used. It may start again from zero.
    pub const fn total(mut self) -> Self {
        self.kind.is_total = true;
        self
    }
}

impl Number {
    /// From 0 to 100, in steps of 1.
    pub const fn new(name: &'static str) -> Self {
        let (min, max, step) = (Fixed::new(0, 0), Fixed::new(100, 0), Fixed::new(1, 0));
        Self::of(name, NumberKind { min, max, step, decimals: 0 })
    }

    /// Such as `°C`.
    pub const fn unit(mut self, unit: &'static str) -> Self {
        self.head.unit = checked_unit(unit);
        self
    }

    /// The least and the most that a command may ask for. In a `const`, this links no float code.
    pub const fn range(mut self, min: f64, max: f64) -> Self {
        assert!(min < max, "a number's range goes from the least to the most");
        self.kind.min = Fixed::from_f64(min).expect("the range is too large");
        self.kind.max = Fixed::from_f64(max).expect("the range is too large");
        self.with_enough_decimals()
    }

    /// Commands must lie a whole number of steps above the start of the range.
    pub const fn step(mut self, step: f64) -> Self {
        self.kind.step = Fixed::from_f64(step).expect("the step is too large");
        assert!(self.kind.step.millionths() > 0, "a number's step is at least 0.000001");
        self.with_enough_decimals()
    }

    const fn with_enough_decimals(mut self) -> Self {
        let NumberKind { min, step, .. } = self.kind;
        let mut places = 0;
        while min.round(places).millionths() != min.millionths()
            || step.round(places).millionths() != step.millionths()
        {
            places += 1;
        }
        self.kind.decimals = places;
        self
    }
}

#[inline(never)]
fn write_fixed(json: &mut Writer<'_>, key: &str, number: Fixed) {
    number.write(&mut json.raw(key, "").sink);
}

impl Kind for SensorKind {
    fn name(&self) -> &'static str {
        "sensor"
    }

    fn describe(&self, json: &mut Writer<'_>) {
        if let Some(decimals) = self.decimals {
            json.number("decimals", decimals.into());
        }
        if self.is_total {
            json.flag("total", true);
        }
    }

    fn write(&self, slot: Slot<'_>, json: &mut Writer<'_>) {
        write_fixed(json, "value", self.decode(slot.bits()));
    }
}

impl Kind for NumberKind {
    fn name(&self) -> &'static str {
        "number"
    }

    fn describe(&self, json: &mut Writer<'_>) {
        write_fixed(json.number("decimals", self.decimals.into()), "min", self.min);
        write_fixed(json, "max", self.max);
        write_fixed(json, "step", self.step);
    }

    fn write(&self, slot: Slot<'_>, json: &mut Writer<'_>) {
        write_fixed(json, "value", self.decode(slot.bits()));
    }

    fn parse(&self, text: &str, _: Option<i64>) -> Option<i64> {
        let bits = Fixed::parse(text).filter(|it| (self.min..=self.max).contains(it))?.millionths();
        let above = bits.abs_diff(self.min.millionths());
        above.is_multiple_of(self.step.millionths() as u64).then_some(bits)
    }

    fn explain(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { min, max, step, .. } = self;
        write!(formatter, "takes a number from {min} to {max}, in steps of {step}")
    }
}

/// A kind whose value is a number.
pub trait Numeric {
    fn decimals(&self) -> Option<u8>;
}

impl Numeric for SensorKind {
    fn decimals(&self) -> Option<u8> {
        self.decimals
    }
}

impl Numeric for NumberKind {
    fn decimals(&self) -> Option<u8> {
        Some(self.decimals)
    }
}

fn store(kind: &impl Numeric, slot: Slot<'_>, number: Option<Fixed>, places: u8) -> bool {
    slot.set(number.map(|number| number.round(kind.decimals().unwrap_or(places)).millionths()));
    true
}

impl<K: Numeric> Value<K> for Fixed {
    fn store(self, kind: &K, slot: Slot<'_>) -> bool {
        store(kind, slot, Some(self), Fixed::PLACES)
    }
}

impl<K: Numeric> Value<K> for f32 {
    fn store(self, kind: &K, slot: Slot<'_>) -> bool {
        store(kind, slot, Fixed::from_f32(self), FLOAT_PLACES)
    }
}

impl<K: Numeric> Value<K> for f64 {
    fn store(self, kind: &K, slot: Slot<'_>) -> bool {
        store(kind, slot, Fixed::from_f64(self), FLOAT_PLACES)
    }
}

macro_rules! integers {
    ($($integer:ty)+) => {$(
        impl<K: Numeric> Value<K> for $integer {
            fn store(self, _: &K, slot: Slot<'_>) -> bool {
                const ONE: i64 = Fixed::new(1, 0).millionths();
                let fits = |whole: &i64| (i64::MIN / ONE..=i64::MAX / ONE).contains(whole);
                slot.set(i64::try_from(self).ok().filter(fits).map(|whole| whole * ONE));
                true
            }
        }
    )+};
}

integers!(i8 i16 i32 i64 u8 u16 u32 u64 usize);

impl Readable for SensorKind {
    type Value = Fixed;

    fn decode(&self, bits: i64) -> Fixed {
        Fixed::from_millionths(bits)
    }
}

impl Readable for NumberKind {
    type Value = Fixed;

    fn decode(&self, bits: i64) -> Fixed {
        Fixed::from_millionths(bits)
    }
}

impl Settable for NumberKind {
    type Wish<'a> = Fixed;

    fn wish(&self, command: &Command<'_>) -> Fixed {
        self.decode(command.bits)
    }
}
