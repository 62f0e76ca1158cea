//! Settings that are signed or decimal. Their limits count their smallest step.

use core::fmt;

use super::{Kind, Setting};
use crate::bytes::{Sink, decimal};
use crate::entity::Fixed;
use crate::json::Writer;

/// Enough for any `f64` that another program prints without an exponent.
const LONGEST_INPUT: usize = 32;

/// Holds any [`Fixed`].
pub type NumberText = [u8; 21];

/// The engine reaches this file only through here, so an app with no such setting links none of it.
#[derive(Debug)]
pub struct Code {
    pub(super) parse: fn(&Kind, &[u8]) -> Option<i32>,
    pub(super) explain: fn(&Kind, &mut fmt::Formatter<'_>) -> fmt::Result,
    pub write_json: fn(&Kind, &[u8], &str, &mut Writer<'_>),
}

static CODE: Code = Code { parse, explain, write_json };

/// There is only one.
impl PartialEq for Code {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Code {}

impl Setting {
    /// A whole number that may be negative.
    ///
    /// # Panics
    /// Unless `default` is from `min` to `max`. In a `const`, the build fails instead.
    pub const fn signed(key: &'static str, min: i32, max: i32, default: i32) -> Self {
        Self::fixed(key, 0, min, max, default)
    }

    /// A number such as -21.5. It is rounded to six decimal places, or to as many as leave nine
    /// digits in all for `min` and `max`.
    ///
    /// # Panics
    /// Unless `default` is from `min` to `max`, and those are within ±100,000,000. In a `const`,
    /// the build fails instead.
    pub const fn decimal(key: &'static str, min: f64, max: f64, default: f64) -> Self {
        const fn steps(number: f64, places: u8) -> i32 {
            Fixed::from_f64(number).expect("a setting's default must be a number").scaled(places)
        }
        let (largest, mut places) = (min.abs().max(max.abs()), Fixed::PLACES);
        assert!(largest <= 1e8, "a decimal setting's limits must be within 100,000,000 of zero");
        while largest * 10u32.pow(places as u32) as f64 > 1e9 {
            places -= 1;
        }
        Self::fixed(key, places, steps(min, places), steps(max, places), steps(default, places))
    }

    const fn fixed(key: &'static str, places: u8, min: i32, max: i32, default: i32) -> Self {
        assert!(min <= default && default <= max, "a setting's default must be within its limits");
        Self { key, kind: Kind::Fixed { places, min, max, default, code: &CODE } }
    }
}

impl Kind {
    /// What a legal value stands for, without its fraction.
    #[doc(hidden)]
    pub fn to_signed(&self, value: &[u8]) -> i32 {
        let whole = self.number(value).millionths() / Fixed::from(1).millionths();
        whole.try_into().unwrap_or(i32::MAX)
    }

    /// What a legal value stands for.
    #[doc(hidden)]
    pub fn to_decimal(&self, value: &[u8]) -> f32 {
        self.number(value).to_f32()
    }

    fn number(&self, value: &[u8]) -> Fixed {
        match *self {
            Self::Fixed { places, default, .. } => {
                Fixed::new(parse(self, value).unwrap_or(default), places)
            }
            Self::Number { default, .. } => {
                i32::try_from(decimal(value).unwrap_or(default)).unwrap_or(i32::MAX).into()
            }
            _ => Fixed::default(),
        }
    }
}

pub fn signed_text(number: i32, buffer: &mut NumberText) -> &[u8] {
    text(number.into(), buffer)
}

/// With the fewest places that read as `number` again. `None` for NaN and for what is too large.
pub fn decimal_text(number: f32, buffer: &mut NumberText) -> Option<&[u8]> {
    let exact = Fixed::from_f32(number)?;
    let mut rounded = (0..Fixed::PLACES).map(|places| exact.round(places));
    Some(text(rounded.find(|it| it.to_f32() == number).unwrap_or(exact), buffer))
}

fn text(number: Fixed, buffer: &mut NumberText) -> &[u8] {
    let mut sink = Sink::new(buffer);
    number.write(&mut sink);
    sink.finish().unwrap_or_default()
}

/// The count of steps. `None` for anything but a number within the limits.
fn parse(kind: &Kind, value: &[u8]) -> Option<i32> {
    let Kind::Fixed { places, min, max, .. } = *kind else { return None };
    if value.len() > LONGEST_INPUT || places == 0 && value.contains(&b'.') {
        return None;
    }
    let digits = match value {
        [b'+', digits @ ..] if !digits.starts_with(b"-") => digits,
        _ => value,
    };
    let number = Fixed::parse_rounded(core::str::from_utf8(digits).ok()?, places)?;
    let limits = Fixed::new(min, places)..=Fixed::new(max, places);
    limits.contains(&number).then(|| number.scaled(places))
}

fn explain(kind: &Kind, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let Kind::Fixed { places, min, max, .. } = *kind else { return Ok(()) };
    let (min, max) = (Fixed::new(min, places), Fixed::new(max, places));
    let what = if places == 0 { "whole number" } else { "decimal number" };
    write!(formatter, "must be a {what} from {min} to {max}")
}

/// Not the stored text itself: JSON has no `+5` or `05`.
fn write_json(kind: &Kind, value: &[u8], name: &str, json: &mut Writer<'_>) {
    kind.number(value).write(&mut json.raw(name, "").sink);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Store;

    const OFFSET: Setting = Setting::signed("probe.offset", i32::MIN, 40, -3);
    const TARGET: Setting = Setting::decimal("heat.target", -10.0, 180.0, 21.1);
    const FACTOR: Setting = Setting::decimal("meter.factor", 0.001, 100_000.0, 2000.1);

    /// The value as JSON, or the refusal.
    fn outcome(setting: &Setting, value: &str) -> String {
        let (mut store, mut buffer) = (Store::new(), [0; 16]);
        if let Err(invalid) = store.set(setting, value.as_bytes()) {
            return invalid.to_string();
        }
        let mut json = Writer::new(&mut buffer);
        write_json(&setting.kind, store.bytes(setting), "", &mut json);
        json.finish().unwrap().to_owned()
    }

    #[test]
    fn a_signed_setting_takes_whole_numbers_within_its_limits() {
        for (value, shown) in
            [("", "-3"), ("+040", "40"), ("-0", "0"), ("-2147483648", "-2147483648")]
        {
            assert_eq!(outcome(&OFFSET, value), shown);
        }
        for bad in ["41", "-2147483649", "1.0", "-", "--1", "+-1", " 1", "4294967297"] {
            assert_eq!(outcome(&OFFSET, bad), "must be a whole number from -2147483648 to 40");
        }
    }

    #[test]
    fn a_decimal_setting_is_rounded_to_its_places() {
        for (value, shown) in [
            ("", "21.1"),
            ("-0.50", "-0.5"),
            ("0.30000000000000004", "0.3"),
            ("-0.0000015", "-0.000002"),
            ("179.9999999", "180"),
        ] {
            assert_eq!(outcome(&TARGET, value), shown);
        }
        assert_eq!(outcome(&FACTOR, "1.23456"), "1.2346");
        assert_eq!(outcome(&FACTOR, "1.23454999"), "1.2345");
        let long = format!("1.{}", "0".repeat(300));
        for bad in ["180.000001", "21,5", "1.", ".", "1e1", "NaN", "1.2.3", "4295", &long] {
            assert_eq!(outcome(&TARGET, bad), "must be a decimal number from -10 to 180", "{bad}");
        }
    }

    #[test]
    fn the_default_is_not_stored_however_it_is_written() {
        let mut store = Store::new();
        store.set(&TARGET, b"+21.10").unwrap();
        assert_eq!(store.to_record(), Store::new().to_record());
    }

    #[test]
    fn a_float_is_saved_in_its_shortest_form_and_reads_back_the_same() {
        assert_eq!(FACTOR.kind.to_decimal(b""), 2000.1);
        for hundredths in -1000..=18_000 {
            let (number, mut buffer) = (hundredths as f32 / 100.0, [0; _]);
            let text = decimal_text(number, &mut buffer).unwrap();
            assert_eq!(text, number.to_string().as_bytes());
            assert_eq!(TARGET.kind.to_decimal(text), number);
        }
        for number in [f32::NAN, f32::INFINITY, -1e13] {
            assert_eq!(decimal_text(number, &mut [0; _]), None);
        }
        assert_eq!(TARGET.kind.to_signed(b"-9.9"), -9);
    }
}
