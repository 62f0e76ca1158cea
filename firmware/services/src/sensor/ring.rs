//! The latest samples, at four bytes each: a value, and the time since the sample before.

use heapless::Deque;

/// A gap is 14 bits of one of these units, so it is exact up to 16 s and reaches nearly two years.
const UNITS_MS: [u32; 4] = [1, 1000, 60_000, 3_600_000];
const COUNT_BITS: u32 = 14;
const MAX_COUNT: u16 = (1 << COUNT_BITS) - 1;

#[derive(Clone, Copy)]
struct Gap(u16);

impl Gap {
    /// The longest gap that does not exceed `ms`.
    fn within(ms: u64) -> Self {
        let fitting = (0..).zip(UNITS_MS).find_map(|(unit, unit_ms): (u16, u32)| {
            let count = u16::try_from(ms / u64::from(unit_ms)).ok()?;
            (count <= MAX_COUNT).then_some(unit << COUNT_BITS | count)
        });
        Self(fitting.unwrap_or(u16::MAX))
    }

    fn ms(self) -> u64 {
        u64::from(self.0 & MAX_COUNT) * u64::from(UNITS_MS[usize::from(self.0 >> COUNT_BITS)])
    }
}

const _: () = assert!(size_of::<(Gap, i16)>() == 4);

#[cfg_attr(test, derive(Debug, PartialEq))]
pub(super) struct Sample {
    pub seq: u32,
    pub time: u64,
    pub value: i16,
}

pub(super) struct Ring {
    entries: Deque<(Gap, i16), { Ring::CAPACITY }>,
    /// The time that the oldest gap counts from.
    origin: u64,
    /// The sum of `origin` and all gaps. Measuring from it keeps rounding from adding up.
    newest_time: u64,
    next_seq: u32,
}

impl Ring {
    pub const CAPACITY: usize = 256;

    pub const fn new() -> Self {
        Self { entries: Deque::new(), origin: 0, newest_time: 0, next_seq: 0 }
    }

    /// When the ring is full, the oldest sample makes room.
    pub fn push(&mut self, now: u64, value: i16) {
        // After 2³² samples the numbers start again, which a reader handles like a restart.
        if self.entries.is_empty() || self.next_seq == u32::MAX {
            self.entries.clear();
            self.origin = now;
            self.newest_time = now;
            self.next_seq = 0;
        }
        if self.entries.is_full() {
            self.origin += self.entries.pop_front().map_or(0, |(gap, _)| gap.ms());
        }
        let gap = Gap::within(now.saturating_sub(self.newest_time));
        self.newest_time += gap.ms();
        self.next_seq += u32::from(self.entries.push_back((gap, value)).is_ok());
    }

    pub fn next_seq(&self) -> u32 {
        self.next_seq
    }

    pub fn newest(&self) -> Option<Sample> {
        let &(_, value) = self.entries.back()?;
        Some(Sample { seq: self.next_seq - 1, time: self.newest_time, value })
    }

    /// The samples from number `seq` on, as far as they are still held.
    pub fn since(&self, seq: u32) -> impl Iterator<Item = Sample> {
        let mut time = self.origin;
        let numbers = self.next_seq - self.entries.len() as u32..self.next_seq;
        let samples = numbers.zip(&self.entries).map(move |(seq, &(gap, value))| {
            time += gap.ms();
            Sample { seq, time, value }
        });
        samples.skip_while(move |sample| sample.seq < seq)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(times: impl IntoIterator<Item = u64>) -> Ring {
        let mut ring = Ring::new();
        times.into_iter().zip(0..).for_each(|(time, value)| ring.push(time, value));
        ring
    }

    #[test]
    fn readers_keep_their_own_places_while_old_samples_go() {
        let ring = filled((0..300).map(|n| (1 << 33) + n * 1001));
        let sample =
            |n: u32| Sample { seq: n, time: (1 << 33) + u64::from(n) * 1001, value: n as i16 };
        assert!(ring.since(0).eq((44..300).map(sample)));
        assert!(ring.since(298).eq((298..300).map(sample)));
        assert_eq!(ring.since(300).count(), 0);
        assert_eq!(ring.newest(), Some(sample(299)));
    }

    #[test]
    fn rounding_of_long_gaps_does_not_add_up() {
        for (interval, unit) in [(16_383, 1), (60_700, 1000), (86_400_999, 60_000)] {
            for sample in filled((0..1000).map(|n| n * interval)).since(0) {
                let error = u64::from(sample.seq) * interval - sample.time;
                assert!(error < unit, "{sample:?} at an interval of {interval}");
            }
        }
    }

    #[test]
    fn sequence_numbers_start_again_at_their_end() {
        let mut ring = filled([10]);
        ring.next_seq = u32::MAX - 1;
        ring.push(20, 1);
        assert_eq!(ring.since(0).last().unwrap().seq, u32::MAX - 1);
        ring.push(30, 2);
        assert!(ring.since(0).eq([Sample { seq: 0, time: 30, value: 2 }]));
    }
}
