//! Rate limits.

/// Allows one use every `INTERVAL` ms, in bursts of `BURST`.
pub struct Rate<const INTERVAL: u32, const BURST: u32> {
    /// When the uses so far will have been paid off.
    settled_at: u64,
}

impl<const INTERVAL: u32, const BURST: u32> Rate<INTERVAL, BURST> {
    pub const fn new() -> Self {
        Self { settled_at: 0 }
    }

    /// When the next use is allowed.
    pub fn ready_at(&self) -> u64 {
        self.settled_at.saturating_sub(u64::from(INTERVAL * (BURST - 1)))
    }

    /// Whether `count` uses would be allowed now.
    pub fn allows(&self, now: u64, count: u32) -> bool {
        self.settled_at.saturating_sub(now) + u64::from(INTERVAL * count)
            <= u64::from(INTERVAL * BURST)
    }

    pub fn take(&mut self, now: u64) -> bool {
        take(&mut self.settled_at, now, INTERVAL, INTERVAL * BURST)
    }
}

#[inline(never)]
fn take(settled_at: &mut u64, now: u64, interval: u32, credit: u32) -> bool {
    let next = (*settled_at).max(now) + u64::from(interval);
    let allowed = next - now <= credit.into();
    if allowed {
        *settled_at = next;
    }
    allowed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_and_then_one_for_each_interval() {
        let mut rate = Rate::<10, 3>::new();
        assert!(rate.allows(100, 3) && !rate.allows(100, 4));
        assert_eq!([100; 4].map(|now| rate.take(now)), [true, true, true, false]);
        assert_eq!(rate.ready_at(), 110);
        assert_eq!([109, 110, 110].map(|now| rate.take(now)), [false, true, false]);
    }
}
