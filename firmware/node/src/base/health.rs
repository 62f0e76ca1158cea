//! The figures by which an operator judges a node.

use crate::board::ResetReason;

/// What a node can throw away, in the order of [`DROP_NAMES`].
#[derive(Clone, Copy)]
pub enum Dropped {
    Datagram,
    Event,
    EventCollapsed,
    EventLost,
    Member,
    Connection,
    Request,
    Frame,
    Details,
}

const DROP_NAMES: [&str; 9] = [
    "datagrams",
    "events",
    "eventsCollapsed",
    "eventsLost",
    "members",
    "connections",
    "requests",
    "frames",
    "details",
];

pub struct Health {
    free_heap: u32,
    /// Inverted, so that zero means "no sample yet".
    lowest_heap: u32,
    drops: [u32; DROP_NAMES.len()],
    window_began: u32,
    busy_us: u32,
    loads: Loads,
}

/// The measurements of the processor's load since boot, in percent.
pub struct Loads {
    pub count: u32,
    pub last: u8,
    pub least: u8,
    pub most: u8,
    sum: u64,
}

impl Loads {
    fn add(&mut self, load: u8) {
        self.least = if self.count == 0 { load } else { self.least.min(load) };
        self.most = self.most.max(load);
        self.last = load;
        self.sum += u64::from(load);
        self.count = self.count.saturating_add(1);
    }

    /// `None` before the first.
    pub fn mean(&self) -> Option<u64> {
        (self.sum + u64::from(self.count / 2)).checked_div(self.count.into())
    }
}

impl Health {
    pub const fn new() -> Self {
        Self {
            free_heap: 0,
            lowest_heap: 0,
            drops: [0; DROP_NAMES.len()],
            window_began: 0,
            busy_us: 0,
            loads: Loads { count: 0, last: 0, least: 0, most: 0, sum: 0 },
        }
    }

    /// Called once for each poll, so that a reply that is generated twice is the same.
    pub fn sample(&mut self, stamp: u32, free_heap: u32) {
        self.free_heap = free_heap;
        self.lowest_heap = self.lowest_heap.max(!free_heap);
        let elapsed = stamp.wrapping_sub(self.window_began);
        if elapsed >= 1000 {
            self.loads.add((self.busy_us / 10 / elapsed).min(100) as u8);
            self.window_began = stamp;
            self.busy_us = 0;
        }
    }

    pub fn count_work(&mut self, microseconds: u32) {
        self.busy_us = self.busy_us.saturating_add(microseconds);
    }

    #[inline(never)]
    pub fn count_drops(&mut self, what: Dropped, count: u32) {
        self.drops[what as usize] = self.drops[what as usize].saturating_add(count);
    }

    pub fn free_heap(&self) -> u32 {
        self.free_heap
    }

    pub fn lowest_free_heap(&self) -> u32 {
        !self.lowest_heap
    }

    /// In percent, over the last whole second or more.
    pub fn cpu_load(&self) -> u32 {
        self.loads.last.into()
    }

    pub fn loads(&self) -> &Loads {
        &self.loads
    }

    /// Each counter, after its name in the API.
    pub fn drops(&self) -> impl Iterator<Item = (&'static str, u32)> {
        DROP_NAMES.iter().zip(&self.drops).map(|(name, count)| (*name, *count))
    }
}

pub fn reset_reason_name(reason: ResetReason) -> &'static str {
    match reason {
        ResetReason::PowerOn => "power_on",
        ResetReason::External => "external",
        ResetReason::Restart => "restart",
        ResetReason::Crash => "crash",
        ResetReason::Watchdog => "watchdog",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_lowest_heap_and_the_load_of_the_last_second() {
        let mut health = Health::new();
        health.sample(0, 9000);
        health.count_work(250_000);
        health.sample(1000, 20_000);
        assert_eq!((health.free_heap(), health.lowest_free_heap()), (20_000, 9000));
        assert_eq!(health.cpu_load(), 25);
    }

    #[test]
    fn sums_up_every_load_since_boot() {
        let mut health = Health::new();
        assert_eq!(health.loads().mean(), None);
        for (second, percent) in (1..).zip([30, 10, 70, 21]) {
            health.count_work(percent * 10_000);
            health.sample(second * 1000, 0);
        }
        let loads = health.loads();
        assert_eq!((loads.count, loads.last, loads.least, loads.most), (4, 21, 10, 70));
        assert_eq!(loads.mean(), Some(33));
    }
}
