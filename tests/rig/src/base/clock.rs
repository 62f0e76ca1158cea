//! The chip's time, and the things that are due at some time.

/// Periods of 160 MHz.
pub type Ticks = u64;

pub const US: Ticks = 160;
pub const MS: Ticks = 1000 * US;
pub const SECOND: Ticks = 1000 * MS;
const NEVER: Ticks = Ticks::MAX;

pub fn in_units(time: Ticks, unit: Ticks) -> f64 {
    time as f64 / unit as f64
}

pub fn in_ns(time: Ticks) -> u64 {
    time * 25 / 4
}

/// The first tick that is not earlier.
pub fn from_ns(ns: u64) -> Ticks {
    ns.saturating_mul(4).div_ceil(25)
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Alarm {
    CycleCount,
    Frc1,
    Frc2,
    Watchdog,
    Uart,
    MacTimer,
    MacSent,
    Reset,
    Parts,
    Air,
    Beacon,
    Visitor,
    Host,
}

impl Alarm {
    /// Alarms that are due together ring in this order.
    pub const ALL: [Self; 13] = [
        Self::CycleCount,
        Self::Frc1,
        Self::Frc2,
        Self::Watchdog,
        Self::Uart,
        Self::MacTimer,
        Self::MacSent,
        Self::Reset,
        Self::Parts,
        Self::Air,
        Self::Beacon,
        Self::Visitor,
        Self::Host,
    ];

    pub fn is_on_chip(self) -> bool {
        self <= Self::Reset
    }
}

pub struct Clock {
    now: Ticks,
    next_alarm: Ticks,
    alarms: [Ticks; Alarm::ALL.len()],
}

impl Default for Clock {
    fn default() -> Self {
        Self { now: 0, next_alarm: NEVER, alarms: [NEVER; Alarm::ALL.len()] }
    }
}

impl Clock {
    #[inline]
    pub fn now(&self) -> Ticks {
        self.now
    }

    pub fn next_alarm(&self) -> Ticks {
        self.next_alarm
    }

    #[inline]
    pub fn advance(&mut self, time: Ticks) {
        self.now = self.now.wrapping_add(time);
    }

    pub fn set_at(&mut self, alarm: Alarm, when: Ticks) {
        self.alarms[alarm as usize] = when;
        self.next_alarm = self.alarms.into_iter().fold(NEVER, Ticks::min);
    }

    pub fn set_after(&mut self, alarm: Alarm, delay: Ticks) {
        self.set_at(alarm, self.now + delay);
    }

    pub fn cancel(&mut self, alarm: Alarm) {
        self.set_at(alarm, NEVER);
    }

    /// Whether the alarm is due. If so, it is no longer set.
    pub fn take_due(&mut self, alarm: Alarm) -> bool {
        let is_due = self.alarms[alarm as usize] <= self.now;
        if is_due {
            self.cancel(alarm);
        }
        is_due
    }
}
