use core::{fmt, ops};

use crate::bytes::Sink;

const ONE: u32 = 1_000_000;

/// A decimal number with six places, up to 9 million million either way. It needs no float code.
///
/// ```
/// # use spore_protocol::entity::Fixed;
/// let warm = Fixed::new(215, 1);
/// assert_eq!((warm.to_string().as_str(), warm.scaled(2), warm.to_f32()), ("21.5", 2150, 21.5));
/// assert!(warm - Fixed::new(5, 1) == Fixed::from(21) && warm > Fixed::from(21));
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fixed(i64);

impl Fixed {
    /// The most decimal places.
    pub const PLACES: u8 = 6;

    /// `digits` with the point moved left: `new(215, 1)` is 21.5. Places past the sixth are rounded.
    pub const fn new(digits: i32, places: u8) -> Self {
        let size = digits.unsigned_abs() as u64;
        let size = match places {
            ..=Self::PLACES => size * unit(places),
            7..=16 => divide(size, 10u64.pow((places - Self::PLACES) as u32)),
            _ => 0,
        };
        Self::signed(digits < 0, size)
    }

    #[doc(hidden)]
    pub const fn from_millionths(millionths: i64) -> Self {
        Self(millionths)
    }

    #[doc(hidden)]
    pub const fn millionths(self) -> i64 {
        self.0
    }

    /// The nearest whole number once the point has moved right: 21.5 with `scaled(1)` is 215. It
    /// stops at the ends of an `i32`, and moves the point by at most six places.
    pub const fn scaled(self, places: u8) -> i32 {
        let size = divide(self.0.unsigned_abs(), unit(places));
        match (self.0 < 0, size > i32::MAX as u64) {
            (true, true) => i32::MIN,
            (false, true) => i32::MAX,
            (true, false) => -(size as i32),
            (false, false) => size as i32,
        }
    }

    /// A half goes away from zero.
    #[must_use]
    #[inline(never)]
    pub const fn round(self, places: u8) -> Self {
        let unit = unit(places);
        let size = divide(self.0.unsigned_abs(), unit) * unit;
        Self::signed(self.0 < 0, if size > i64::MAX as u64 { size - unit } else { size })
    }

    /// `None` for NaN and for what is too large.
    pub const fn from_f32(number: f32) -> Option<Self> {
        // From its bits, since a product of floats would be rounded to 7 digits.
        let bits = number.to_bits();
        let size = ((bits & 0x7F_FFFF | 0x80_0000) as u64) * ONE as u64;
        let size = match (bits >> 23 & 0xFF) as i32 - 150 {
            ..-62 => 0,
            shift @ ..0 => ((size >> (-shift - 1)) + 1) >> 1,
            shift if (shift as u32) < size.leading_zeros() => size << shift,
            _ => return None,
        };
        Some(Self::signed(bits >> 31 == 1, size))
    }

    /// `None` for NaN and for what is too large.
    pub const fn from_f64(number: f64) -> Option<Self> {
        let size = number.abs() * ONE as f64 + 0.5;
        if size < i64::MAX as f64 { Some(Self::signed(number < 0.0, size as u64)) } else { None }
    }

    /// With up to seven digits, it is the same `f32` as a literal with those digits.
    pub const fn to_f32(self) -> f32 {
        // Without its spare zeros the count is exact as an `f32`, so only the division rounds.
        let (mut count, mut one) = (self.0, ONE);
        while one > 1 && count % 10 == 0 {
            (count, one) = (count / 10, one / 10);
        }
        count as f32 / one as f32
    }

    /// Reads digits with an optional `-` and fraction. Places past the sixth are rounded.
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_rounded(text, Self::PLACES)
    }

    /// To parse and then round would round twice.
    pub(crate) fn parse_rounded(text: &str, places: u8) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
        if !is_digits(whole) || !is_digits(fraction) {
            return None;
        }
        let place = |at: usize| fraction.as_bytes().get(at).copied().unwrap_or(b'0');
        let mut size = 0i64;
        for digit in whole.bytes().chain((0..places.into()).map(place)) {
            size = size.checked_mul(10)?.checked_add((digit - b'0').into())?;
        }
        size = size.checked_add((place(places.into()) >= b'5').into())?;
        size = size.checked_mul(unit(places) as i64)?;
        Some(Self(if digits.len() < text.len() { -size } else { size }))
    }

    /// Its shortest text, which is also a JSON number.
    #[doc(hidden)]
    #[inline(never)]
    pub fn write(self, sink: &mut Sink<'_>) {
        let size = self.0.unsigned_abs();
        if self.0 < 0 {
            sink.byte(b'-');
        }
        sink.decimal(size / u64::from(ONE));
        let mut fraction = (size % u64::from(ONE)) as u32;
        if fraction > 0 {
            sink.byte(b'.');
        }
        while fraction > 0 {
            sink.byte(b'0' + (fraction / (ONE / 10)) as u8);
            fraction = fraction % (ONE / 10) * 10;
        }
    }

    const fn signed(is_negative: bool, size: u64) -> Self {
        Self(if is_negative { -(size as i64) } else { size as i64 })
    }
}

/// The millionths in the last of so many places.
const fn unit(places: u8) -> u64 {
    10u32.pow(Fixed::PLACES.saturating_sub(places) as u32) as u64
}

const fn divide(size: u64, by: u64) -> u64 {
    (size + by / 2) / by
}

impl From<i32> for Fixed {
    fn from(whole: i32) -> Self {
        Self::new(whole, 0)
    }
}

/// Stops at the ends of the range.
impl ops::Add for Fixed {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// Stops at the ends of the range.
impl ops::Sub for Fixed {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut buffer = [0; 24];
        let mut sink = Sink::new(&mut buffer);
        self.write(&mut sink);
        formatter.write_str(core::str::from_utf8(sink.written()).unwrap_or_default())
    }
}

impl fmt::Debug for Fixed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn text_is_rounded_to_six_places_and_written_without_spare_zeros() {
        for (given, written) in [
            ("021.50", "21.5"),
            ("-0.05", "-0.05"),
            ("-0", "0"),
            ("21.499999999999996", "21.5"),
            ("0.0000014", "0.000001"),
            ("9223372036854.775807", "9223372036854.775807"),
        ] {
            assert_eq!(Fixed::parse(given).unwrap().to_string(), written);
        }
        for bad in ["", "-", ".5", "5.", "+5", "1e3", "1.2.3", " 1", "NaN", "9223372036855"] {
            assert_eq!(Fixed::parse(bad), None, "{bad}");
        }
    }

    #[test]
    fn halves_round_away_from_zero_and_the_ends_hold() {
        assert_eq!(Fixed::new(-215, 1).round(0), Fixed::from(-22));
        assert_eq!(Fixed::new(2149, 2).scaled(0), 21);
        assert_eq!([7, 255].map(|places| Fixed::new(15, places).millionths()), [2, 0]);
        assert_eq!([i64::MIN, i64::MAX].map(|end| Fixed(end).scaled(0)), [i32::MIN, i32::MAX]);
        assert_eq!(Fixed(i64::MIN).round(0).to_string(), "-9223372036854");
    }

    #[test]
    fn a_short_number_is_the_float_that_its_digits_spell() {
        for number in (-99_999..=99_999).map(|digits| Fixed::new(digits, 3)) {
            assert_eq!(Ok(number.to_f32()), number.to_string().parse(), "{number}");
        }
    }

    #[test]
    fn what_is_no_number_or_too_large_is_none() {
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e13, -1e13] {
            assert_eq!((Fixed::from_f32(bad), Fixed::from_f64(bad.into())), (None, None));
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn text_round_trips(millionths in -i64::MAX..=i64::MAX) {
            prop_assert_eq!(Fixed::parse(&Fixed(millionths).to_string()), Some(Fixed(millionths)));
        }

        #[test]
        fn a_float_reads_as_its_exact_decimal_text_does(number in any::<f32>()) {
            prop_assert_eq!(Fixed::from_f32(number), Fixed::parse(&format!("{number:.160}")));
        }
    }
}
