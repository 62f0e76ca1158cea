//! The colour of each pixel in each frame.

use smart_leds_trait::RGB8;

use super::fire;
use crate::color::{BLACK, blend, dim, scale};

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
    Scanner,
    /// This and the next are the classic forms, which take a step in every frame.
    ColorWipe,
    TheaterChase,
}

impl Pattern {
    /// In the order of the variants, and then the classic name of `Off`.
    pub const NAMES: [&str; 12] = [
        "off",
        "solid",
        "wipe",
        "rainbow",
        "rainbow_cycle",
        "chase",
        "fade",
        "fire",
        "scanner",
        "color_wipe",
        "theater_chase",
        "none",
    ];
    /// The names of all but `Off`.
    pub const EFFECTS: &[&str] = match &Self::NAMES {
        [_off, effects @ .., _none] => effects,
    };
    const ALL: [Self; 12] = {
        use Pattern::*;
        [
            Off,
            Solid,
            Wipe,
            Rainbow,
            RainbowCycle,
            Chase,
            Fade,
            Fire,
            Scanner,
            ColorWipe,
            TheaterChase,
            Off,
        ]
    };

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().position(|known| *known == name).map(|index| Self::ALL[index])
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn moves(self) -> bool {
        !matches!(self, Self::Off | Self::Solid)
    }
}

/// What a client has chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Appearance {
    pub pattern: Pattern,
    pub color: RGB8,
    /// Shown where `color` is not.
    pub color2: RGB8,
    pub brightness: u8,
    /// The frames in one round of a rainbow or a fade.
    pub total_steps: u16,
    pub is_reversed: bool,
}

impl Appearance {
    /// A quarter of full white keeps 16 pixels within what a USB port supplies.
    pub const DARK: Self = Self {
        pattern: Pattern::Off,
        color: RGB8::new(255, 255, 255),
        color2: BLACK,
        brightness: 64,
        total_steps: 128,
        is_reversed: false,
    };

    /// One pixel for each cell of `heat`.
    pub fn pixels(self, frame: u32, heat: &[u8]) -> impl Iterator<Item = RGB8> {
        let (len, steps) = (heat.len() as u32, u32::from(self.total_steps.max(1)));
        let turn = (frame % steps * 256 / steps) as u8;
        (0..len).map(move |place| {
            let index = if self.is_reversed { len - 1 - place } else { place };
            dim(self.pixel(frame, turn, index, len, heat[index as usize]), self.brightness)
        })
    }

    fn pixel(self, frame: u32, turn: u8, index: u32, len: u32, heat: u8) -> RGB8 {
        let lit = |lit| if lit { self.color } else { self.color2 };
        let wipe = |step: u32| {
            let front = step % (2 * len);
            lit(index <= front && front < index + len)
        };
        match self.pattern {
            Pattern::Off => BLACK,
            Pattern::Solid => self.color,
            Pattern::Wipe => wipe(frame / 2),
            Pattern::ColorWipe => wipe(frame),
            Pattern::Rainbow => hue(if self.is_reversed { turn.wrapping_neg() } else { turn }),
            Pattern::RainbowCycle => hue(turn.wrapping_add((index * 256 / len) as u8)),
            Pattern::Chase => lit(index % 3 == frame / 3 % 3),
            Pattern::TheaterChase => lit(index % 3 == frame % 3),
            Pattern::Fade => {
                // Squared, because the eye is most sensitive near darkness.
                let level = turn.abs_diff(128).saturating_mul(2);
                blend(self.color, self.color2, scale(level, level))
            }
            Pattern::Fire => fire::glow(heat),
            Pattern::Scanner => {
                // The eye passes a pixel on its way out and on its way back. Each frame since then
                // halves the glow.
                let round = (2 * len - 2).max(1);
                let since = |passed: u32| (frame % round + round - passed) % round;
                let age = since(index).min(since(round - index));
                blend(self.color, self.color2, u8::MAX.checked_shr(age).unwrap_or(0))
            }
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

#[cfg(test)]
mod tests {
    use super::*;

    const RED: RGB8 = RGB8::new(255, 0, 0);

    fn frame(pattern: Pattern, frame: u32) -> Vec<RGB8> {
        bright(pattern).pixels(frame, &[0; 4]).collect()
    }

    fn bright(pattern: Pattern) -> Appearance {
        Appearance { pattern, color: RED, brightness: 255, ..Appearance::DARK }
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
    fn the_classic_forms_take_a_step_in_every_frame() {
        assert_eq!(sketch(Pattern::ColorWipe, 0..5), ["#...", "##..", "###.", "####", ".###"]);
        assert_eq!(sketch(Pattern::TheaterChase, 0..4), ["#..#", ".#..", "..#.", "#..#"]);
    }

    #[test]
    fn a_scanner_goes_to_and_fro_with_a_tail() {
        let expected = ["#...", ".#..", "..#.", "...#", "..#.", ".#..", "#..."];
        assert_eq!(sketch(Pattern::Scanner, 0..7), expected);
        assert!(frame(Pattern::Scanner, 3).iter().map(|it| it.r).eq([31, 63, 127, 255]));
    }

    #[test]
    fn the_second_colour_the_steps_and_the_direction_count() {
        const BLUE: RGB8 = RGB8::new(0, 0, 255);
        let draw = |pattern, frame| {
            let chosen =
                Appearance { color2: BLUE, total_steps: 8, is_reversed: true, ..bright(pattern) };
            chosen.pixels(frame, &[0; 3]).collect::<Vec<_>>()
        };
        assert_eq!(draw(Pattern::ColorWipe, 0), [BLUE, BLUE, RED]);
        assert_eq!(draw(Pattern::TheaterChase, 2), [RED, BLUE, BLUE]);
        assert_eq!([0, 4, 8].map(|frame| draw(Pattern::Fade, frame)[0]), [RED, BLUE, RED]);
        assert_eq!(draw(Pattern::Rainbow, 2)[0], hue(192));
    }

    #[test]
    fn every_pattern_survives_the_last_frame_and_an_empty_strip() {
        for name in Pattern::NAMES {
            let pattern = Pattern::named(name).unwrap();
            assert_eq!(pattern.name(), name.replace("none", "off"));
            assert_eq!(frame(pattern, u32::MAX).len(), 4);
            assert_eq!(bright(pattern).pixels(7, &[0]).count(), 1);
            assert_eq!(Appearance { pattern, ..Appearance::DARK }.pixels(7, &[]).count(), 0);
        }
    }
}
