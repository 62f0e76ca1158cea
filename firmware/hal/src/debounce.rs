//! Telling a contact's closing and opening from its bounces.

use crate::Edge;

/// Counts the first edge after the pin has been steady. A mere pause after each counted edge would
/// also count the bounces of the contact's release.
#[derive(Debug)]
pub struct Debounce {
    steady_us: u32,
    has_changed: bool,
    changed_at_us: u32,
    is_high: bool,
}

impl Debounce {
    pub fn new(steady_us: u32, is_high: bool) -> Self {
        Self { steady_us, has_changed: false, changed_at_us: 0, is_high }
    }

    /// Takes each change of the pin. A short pulse may be over by then, so the direction comes from
    /// the level before.
    #[inline(always)]
    pub fn counts(&mut self, edge: Edge, now_us: u32, is_high: bool) -> bool {
        let lasted_us = now_us.wrapping_sub(self.changed_at_us);
        let was_steady = !self.has_changed || lasted_us >= self.steady_us;
        let was_high = self.is_high;
        (self.has_changed, self.changed_at_us, self.is_high) = (true, now_us, is_high);
        was_steady
            && match edge {
                Edge::Rising => !was_high,
                Edge::Falling => was_high,
                Edge::Both => true,
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A contact closes at 0 and opens at 50 ms, and bounces both times, across the clock's wrap.
    fn counted(edge: Edge) -> usize {
        let mut debounce = Debounce::new(5000, true);
        let changes = [0, 100, 300, 50_000, 50_200, 50_900].into_iter().enumerate();
        let mut counts =
            |index, us: u32| debounce.counts(edge, us.wrapping_sub(200), index % 2 == 1);
        changes.filter(|&(index, us)| counts(index, us)).count()
    }

    #[test]
    fn neither_closing_nor_opening_counts_twice() {
        assert_eq!([Edge::Falling, Edge::Rising, Edge::Both].map(counted), [1, 1, 2]);
    }

    #[test]
    fn a_pulse_counts_even_if_it_is_over_when_it_is_seen() {
        let mut debounce = Debounce::new(5000, true);
        assert!(debounce.counts(Edge::Falling, 0, true));
        assert!(debounce.counts(Edge::Falling, 5000, true));
    }
}
