//! The colour of each pixel in each frame.

use smart_leds_trait::RGB8;

use super::fire;

const BLACK: RGB8 = RGB8::new(0, 0, 0);

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub(super) enum Pattern {
    Off,
    Solid,
    Wipe,
    Rainbow,
    RainbowCycle,
    Chase,
    Fade,
    Fire,
}

impl Pattern {
    pub const NAMES: [&str; 8] =
        ["off", "solid", "wipe", "rainbow", "rainbow_cycle", "chase", "fade", "fire"];
    const ALL: [Self; 8] = {
        use Pattern::*;
        [Off, Solid, Wipe, Rainbow, RainbowCycle, Chase, Fade, Fire]
    };

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|pattern| pattern.name() == name)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn moves(self) -> bool {
        !matches!(self, Self::Off | Self::Solid)
    }
}

/// The pattern, colour and brightness that a client has chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Appearance {
    pub pattern: Pattern,
    pub color: RGB8,
    pub brightness: u8,
}

impl Appearance {
    /// A quarter of full white keeps 16 pixels within what a USB port supplies.
    pub const DARK: Self =
        Self { pattern: Pattern::Off, color: RGB8::new(255, 255, 255), brightness: 64 };

    /// One pixel for each cell of `heat`.
    pub fn pixels(self, frame: u32, heat: &[u8]) -> impl Iterator<Item = RGB8> {
        let len = heat.len() as u32;
        (0..)
            .zip(heat)
            .map(move |(index, &heat)| dim(self.pixel(frame, index, len, heat), self.brightness))
    }

    fn pixel(self, frame: u32, index: u32, len: u32, heat: u8) -> RGB8 {
        let lit = |lit| if lit { self.color } else { BLACK };
        // One turn takes 128 frames, or about five seconds.
        let turn = (frame as u8).wrapping_mul(2);
        match self.pattern {
            Pattern::Off => BLACK,
            Pattern::Solid => self.color,
            Pattern::Wipe => {
                let front = frame / 2 % (2 * len);
                lit(index <= front && front < index + len)
            }
            Pattern::Rainbow => hue(turn),
            Pattern::RainbowCycle => hue(turn.wrapping_add((index * 256 / len) as u8)),
            Pattern::Chase => lit(index % 3 == frame / 3 % 3),
            Pattern::Fade => {
                // Squared, because the eye is most sensitive near darkness.
                let level = turn.abs_diff(128).saturating_mul(2);
                dim(self.color, scale(level, level))
            }
            Pattern::Fire => fire::glow(heat),
        }
    }
}

/// Red, green, blue and back to red, at constant power.
fn hue(angle: u8) -> RGB8 {
    let [third, rising] = (u16::from(angle) * 3).to_be_bytes();
    match third {
        0 => RGB8::new(255 - rising, rising, 0),
        1 => RGB8::new(0, 255 - rising, rising),
        _ => RGB8::new(rising, 0, 255 - rising),
    }
}

fn dim(color: RGB8, level: u8) -> RGB8 {
    RGB8::new(scale(color.r, level), scale(color.g, level), scale(color.b, level))
}

/// Exact at both ends, without a division, which the chip does in software.
fn scale(value: u8, level: u8) -> u8 {
    ((u16::from(value) * (u16::from(level) + 1)) >> 8) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    const RED: RGB8 = RGB8::new(255, 0, 0);

    fn frame(pattern: Pattern, frame: u32) -> Vec<RGB8> {
        Appearance { pattern, color: RED, brightness: 255 }.pixels(frame, &[0; 4]).collect()
    }

    fn sketch(pattern: Pattern, frames: impl Iterator<Item = u32>) -> Vec<String> {
        let mark = |pixel| if pixel == RED { '#' } else { '.' };
        frames.map(|number| frame(pattern, number).into_iter().map(mark).collect()).collect()
    }

    #[test]
    fn a_wipe_fills_the_strip_and_leaves_it() {
        let expected = ["#...", "##..", "###.", "####", ".###", "..##", "...#", "....", "#..."];
        assert_eq!(sketch(Pattern::Wipe, (0..18).step_by(2)), expected);
    }

    #[test]
    fn a_chase_marches() {
        assert_eq!(sketch(Pattern::Chase, (0..12).step_by(3)), ["#..#", ".#..", "..#.", "#..#"]);
    }

    #[test]
    fn a_fade_goes_from_full_to_dark_and_back() {
        let reds = [0, 32, 64, 96, 128].map(|number| frame(Pattern::Fade, number)[0].r);
        assert_eq!(reds, [255, 64, 0, 64, 255]);
    }

    #[test]
    fn a_rainbow_is_one_hue_at_a_time_and_a_cycle_is_all() {
        assert_eq!(frame(Pattern::Rainbow, 32), [RGB8::new(63, 192, 0); 4]);
        assert_eq!(frame(Pattern::RainbowCycle, 0), [0, 64, 128, 192].map(hue));
        assert_eq!(frame(Pattern::RainbowCycle, 32), [64, 128, 192, 0].map(hue));
    }

    #[test]
    fn brightness_is_exact_at_both_ends() {
        assert!((0..=255).all(|value| scale(value, 255) == value && scale(value, 0) == 0));
    }

    #[test]
    fn every_pattern_survives_the_last_frame_and_an_empty_strip() {
        for name in Pattern::NAMES {
            let pattern = Pattern::named(name).unwrap();
            assert_eq!(frame(pattern, u32::MAX).len(), 4);
            assert_eq!(Appearance { pattern, ..Appearance::DARK }.pixels(7, &[]).count(), 0);
        }
    }
}
