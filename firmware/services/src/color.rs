//! Arithmetic on colours, for the services that drive LEDs.

use smart_leds_trait::RGB8;

pub(crate) const BLACK: RGB8 = RGB8::new(0, 0, 0);

pub(crate) fn dim(color: RGB8, level: u8) -> RGB8 {
    RGB8::new(scale(color.r, level), scale(color.g, level), scale(color.b, level))
}

/// `front` at level 255, and `back` at 0.
pub(crate) fn blend(front: RGB8, back: RGB8, level: u8) -> RGB8 {
    let (front, back) = (dim(front, level), dim(back, !level));
    let add = u8::saturating_add;
    RGB8::new(add(front.r, back.r), add(front.g, back.g), add(front.b, back.b))
}

/// Exact at both ends, without a division, which the chip does in software.
pub(crate) fn scale(value: u8, level: u8) -> u8 {
    ((u16::from(value) * (u16::from(level) + 1)) >> 8) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brightness_is_exact_at_both_ends() {
        assert!((0..=255).all(|value| scale(value, 255) == value && scale(value, 0) == 0));
    }
}
