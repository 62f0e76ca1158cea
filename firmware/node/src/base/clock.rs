//! The time, and when the board should poll next.

/// The longest that a board sleeps between two polls.
const LONGEST_SLEEP: u64 = 1000;

/// Times are milliseconds since boot.
pub struct Clock {
    now: u64,
    wake_at: u64,
}

impl Clock {
    pub const fn new() -> Self {
        Self { now: 0, wake_at: 0 }
    }

    /// Starts a poll. The time never goes back, even if the board's does.
    pub fn advance(&mut self, now: u64) {
        self.now = self.now.max(now);
        self.wake_at = self.now + LONGEST_SLEEP;
    }

    pub fn now(&self) -> u64 {
        self.now
    }

    pub fn next_wake(&self) -> u64 {
        self.wake_at
    }

    pub fn wake_at(&mut self, time: u64) {
        self.wake_at = self.wake_at.min(time);
    }
}

/// When the node booted, in milliseconds since 1970. Zero while that is not known.
///
/// With an odd size it lies last in the node's state. Elsewhere it would move much-used fields
/// out of a short instruction's reach, and cost each app 700 bytes of code.
pub struct BootTime([u8; 7]);

impl BootTime {
    pub const UNKNOWN: Self = Self([0; _]);

    pub fn new(unix_ms: u64) -> Self {
        let [bytes @ .., 0] = unix_ms.to_le_bytes() else { return Self::UNKNOWN };
        Self(bytes)
    }

    pub fn get(&self) -> Option<u64> {
        let mut bytes = [0; 8];
        bytes[..7].copy_from_slice(&self.0);
        Some(u64::from_le_bytes(bytes)).filter(|time| *time != 0)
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
