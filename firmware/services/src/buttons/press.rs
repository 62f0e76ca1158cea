//! From a bouncing contact to presses. Times are the low half of the clock, in milliseconds.

/// What a button did. Each has a setting, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    Short,
    Long,
    Double,
    Down,
    Up,
}

impl Gesture {
    pub fn name(self) -> &'static str {
        ["short", "long", "double", "down", "up"][self as usize]
    }
}

#[derive(Clone, Copy)]
pub struct Timing {
    pub debounce: u32,
    /// `None` makes a press short however long it lasts.
    pub long: Option<u32>,
    /// `None` makes a short press count at once.
    pub double: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// No press is undecided. The button may still be held.
    Settled,
    Held,
    AwaitingSecond,
}

#[derive(Clone, Copy)]
pub struct Contact {
    is_down: bool,
    changed_at: u32,
    /// Since when the pin has differed from `is_down`.
    differs_since: Option<u32>,
    phase: Phase,
}

impl Contact {
    /// Being down from the start is no press.
    pub const fn new(is_down: bool) -> Self {
        Self { is_down, changed_at: 0, differs_since: None, phase: Phase::Settled }
    }

    /// Whether a [`step`](Self::step) with this reading would do nothing.
    pub fn is_at_rest(&self, reads_down: bool) -> bool {
        reads_down == self.is_down && self.differs_since.is_none() && self.phase == Phase::Settled
    }

    /// Returns the edge and the press that this reading completes.
    pub fn step(&mut self, reads_down: bool, now: u32, timing: Timing) -> [Option<Gesture>; 2] {
        let edge = self.debounce(reads_down, now, timing.debounce);
        // An edge that is still settling came in time, if it proves real.
        let waited = self.differs_since.unwrap_or(now).wrapping_sub(self.changed_at);
        let (phase, press) = match (self.phase, edge) {
            (Phase::AwaitingSecond, Some(_)) => (Phase::Settled, Some(Gesture::Double)),
            (_, Some(Gesture::Down)) => (Phase::Held, None),
            (Phase::Held, Some(_)) if timing.double.is_some() => (Phase::AwaitingSecond, None),
            (Phase::Held, Some(_)) => (Phase::Settled, Some(Gesture::Short)),
            (Phase::Held, None) if timing.long.is_some_and(|long| waited >= long) => {
                (Phase::Settled, Some(Gesture::Long))
            }
            (Phase::AwaitingSecond, None) if waited >= timing.double.unwrap_or(0) => {
                (Phase::Settled, Some(Gesture::Short))
            }
            (phase, _) => (phase, None),
        };
        self.phase = phase;
        [edge, press]
    }

    fn debounce(&mut self, reads_down: bool, now: u32, steady_for: u32) -> Option<Gesture> {
        if reads_down == self.is_down {
            self.differs_since = None;
            return None;
        }
        let since = *self.differs_since.get_or_insert(now);
        if now.wrapping_sub(since) < steady_for {
            return None;
        }
        *self = Self { is_down: reads_down, changed_at: since, differs_since: None, ..*self };
        Some(if reads_down { Gesture::Down } else { Gesture::Up })
    }
}

#[cfg(test)]
mod tests {
    use super::Gesture::*;
    use super::*;

    const ALL: Timing = Timing { debounce: 20, long: Some(800), double: Some(300) };

    /// `spans` are how long the pin reads down, up, down and so on. The clock wraps on the way.
    fn play(timing: Timing, spans: &[u32]) -> Vec<(u32, Gesture)> {
        let levels = spans.iter().chain(&[2000]).zip([true, false].into_iter().cycle());
        let readings =
            levels.flat_map(|(span, down)| std::iter::repeat_n(down, *span as usize / 10));
        let (mut contact, mut gestures) = (Contact::new(false), Vec::new());
        for (down, time) in readings.zip((0u32..).step_by(10)) {
            if !contact.is_at_rest(down) {
                let found = contact.step(down, time.wrapping_sub(150), timing);
                gestures.extend(found.into_iter().flatten().map(|gesture| (time, gesture)));
            }
        }
        gestures
    }

    fn presses(timing: Timing, spans: &[u32]) -> Vec<(u32, Gesture)> {
        play(timing, spans).into_iter().filter(|(_, it)| !matches!(it, Down | Up)).collect()
    }

    #[test]
    fn bounces_make_one_press_and_a_spike_none() {
        let bouncing = [10, 10, 20, 10, 100, 10, 10, 20, 10];
        assert_eq!(play(ALL, &bouncing), [(70, Down), (220, Up), (500, Short)]);
        assert_eq!(play(ALL, &[20]), []);
    }

    #[test]
    fn a_short_press_waits_only_if_a_double_one_is_wanted() {
        assert_eq!(presses(ALL, &[100]), [(400, Short)]);
        let eager = Timing { double: None, ..ALL };
        assert_eq!(presses(eager, &[100, 100, 100]), [(120, Short), (320, Short)]);
    }

    #[test]
    fn a_long_press_counts_once_while_it_is_held_and_only_if_it_is_wanted() {
        assert_eq!(presses(ALL, &[5000]), [(800, Long)]);
        assert_eq!(presses(ALL, &[790]), [(1090, Short)]);
        assert_eq!(presses(Timing { long: None, ..ALL }, &[5000]), [(5300, Short)]);
    }

    #[test]
    fn a_second_press_in_time_is_a_double_one_and_nothing_else() {
        assert_eq!(presses(ALL, &[100, 290, 2000]), [(410, Double)]);
        assert_eq!(presses(ALL, &[100, 310, 100]), [(400, Short), (810, Short)]);
        assert_eq!(presses(ALL, &[100; 5]), [(220, Double), (800, Short)]);
    }

    #[test]
    fn letting_go_of_a_button_that_was_down_at_the_start_is_no_press() {
        let mut contact = Contact::new(true);
        let steps = (0..200).map(|tick| contact.step(tick < 100, tick * 10, ALL));
        assert_eq!(Vec::from_iter(steps.flatten().flatten()), [Up]);
    }
}
