//! The time, and when the board should poll next.

/// The longest that a board sleeps between two polls.
const LONGEST_SLEEP: u64 = 1000;

/// Times are milliseconds since boot.
pub struct Clock {
    now: u64,
    wake_at: u64,
    /// In milliseconds since 1970. Zero while that is not known.
    booted_at: u64,
}

impl Clock {
    pub const fn new() -> Self {
        Self { now: 0, wake_at: 0, booted_at: 0 }
    }

    /// Starts a poll. The time never goes back, even if the board's does.
    pub fn advance(&mut self, now: u64) {
        self.now = self.now.max(now);
        self.wake_at = self.now + LONGEST_SLEEP;
    }

    pub fn now(&self) -> u64 {
        self.now
    }

    pub fn unix_time(&self) -> Option<u64> {
        self.booted_at.checked_add(self.now).filter(|_| self.booted_at != 0)
    }

    pub fn set_unix_time(&mut self, milliseconds: u64) {
        self.booted_at = milliseconds.saturating_sub(self.now);
    }

    pub fn next_wake(&self) -> u64 {
        self.wake_at
    }

    pub fn wake_at(&mut self, time: u64) {
        self.wake_at = self.wake_at.min(time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_wish_wins_and_time_never_goes_back() {
        let mut clock = Clock::new();
        clock.advance(500);
        clock.wake_at(700);
        clock.wake_at(900);
        assert_eq!(clock.next_wake(), 700);
        clock.advance(400);
        assert_eq!((clock.now(), clock.next_wake()), (500, 1500));
    }
}
