//! The output of a meter: a transistor or a contact that pulls a line low.

use crate::{Part, US, Wires};

/// How long the line keeps each level while a contact bounces.
const BOUNCE: u64 = 100 * US;

/// Sends pulses when it is told to.
#[derive(Debug)]
pub struct PulseSource {
    pin: u8,
    bounces: u64,
    count: u64,
    width: u64,
    period: u64,
    began: Option<u64>,
}

impl PulseSource {
    pub fn new(pin: u8) -> Self {
        Self { pin, bounces: 0, count: 0, width: 0, period: 1, began: None }
    }

    /// Each closing and each opening is then followed by this many bounces, of 200 µs each.
    pub fn set_bounces(&mut self, bounces: u32) {
        self.bounces = bounces.into();
    }

    /// Starts pulses that are low for `width` of each `period`, in nanoseconds. Any earlier ones end.
    pub fn send(&mut self, count: u32, width: u64, period: u64) {
        let period = period.max(2);
        (self.count, self.began) = (count.into(), None);
        (self.width, self.period) = (width.clamp(1, period - 1), period);
    }
}

impl Part for PulseSource {
    fn update(&mut self, wires: &mut Wires) {
        let elapsed = wires.now() - *self.began.get_or_insert(wires.now());
        if elapsed / self.period >= self.count {
            return wires.pull_low(self.pin, false);
        }
        let in_period = elapsed % self.period;
        let is_closed = in_period < self.width;
        let (since_edge, until_edge) = match is_closed {
            true => (in_period, self.width - in_period),
            false => (in_period - self.width, self.period - in_period),
        };
        let is_bouncing = since_edge < 2 * self.bounces * BOUNCE;
        wires.pull_low(self.pin, is_closed != (is_bouncing && since_edge / BOUNCE % 2 == 1));
        let until_bounce = if is_bouncing { BOUNCE - since_edge % BOUNCE } else { until_edge };
        wires.wake_at(wires.now() + until_edge.min(until_bounce));
    }
}
