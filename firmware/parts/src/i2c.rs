//! A part's side of I2C: from edges to bytes, with the bus's timing rules and its usual faults.

use std::ops::{Deref, DerefMut};

use crate::{Part, Wires};

/// A part that speaks I2C, a byte at a time. [`OnI2c`] puts it on two pins.
#[allow(unused_variables)]
pub trait I2cTarget: Send + 'static {
    /// The chip has sent this part's address. False leaves that unacknowledged.
    fn start(&mut self, reads: bool, wires: &mut Wires) -> bool {
        true
    }

    /// Takes a byte. False leaves it unacknowledged.
    fn write(&mut self, byte: u8, wires: &mut Wires) -> bool;

    /// Gives the next byte.
    fn read(&mut self, wires: &mut Wires) -> u8;

    /// A transaction with this part has ended.
    fn stop(&mut self, wires: &mut Wires) {}

    /// As [`Part::power_on`].
    fn power_on(&mut self, now: u64) {}
}

/// The least times of the I2C specification, in nanoseconds.
struct Limits {
    period: u64,
    /// Also the time between a stop and a start.
    low: u64,
    /// Also the time after a start, and before a stop.
    high: u64,
    before_start: u64,
    data_setup: u64,
}

const STANDARD: Limits =
    Limits { period: 10_000, low: 4700, high: 4000, before_start: 4700, data_setup: 250 };
const FAST: Limits =
    Limits { period: 2500, low: 1300, high: 600, before_start: 600, data_setup: 100 };

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    Address,
    Writing,
    Reading,
}

#[derive(Debug, Default)]
struct State {
    phase: Phase,
    is_addressed: bool,
    /// Of the nine that a byte takes.
    clocks: u8,
    byte: u8,
    acknowledged: bool,
    sends_zero: bool,
    stretching_since: Option<u64>,
    scl_rose: u64,
    scl_fell: u64,
    sda_moved: u64,
    started: u64,
    stopped: u64,
}

/// A part on an I2C bus. It dereferences to that part.
#[derive(Debug)]
pub struct OnI2c<T> {
    /// How long it holds SCL low after each byte, in nanoseconds. `u64::MAX` is for ever.
    pub stretch: u64,
    /// A fault: it holds SDA low, however many clocks it gets.
    pub holds_sda: bool,
    /// Whether it takes 400 kHz, as by default, or only 100 kHz.
    pub fast: bool,
    target: T,
    sda: u8,
    scl: u8,
    address: u8,
    state: State,
}

impl<T: I2cTarget> OnI2c<T> {
    pub fn new(sda: u8, scl: u8, address: u8, target: T) -> Self {
        let state = State::default();
        Self { stretch: 0, holds_sda: false, fast: true, target, sda, scl, address, state }
    }

    fn limits(&self) -> &'static Limits {
        if self.fast { &FAST } else { &STANDARD }
    }

    fn start(&mut self, wires: &mut Wires) {
        if wires.chip_pulls_low(self.sda) {
            wires.require(
                "SCL high before a start",
                self.state.scl_rose,
                self.limits().before_start,
            );
            wires.require("the pause after a stop", self.state.stopped, self.limits().low);
        }
        let state = &mut self.state;
        (state.phase, state.clocks, state.started) = (Phase::Address, 0, wires.now());
    }

    fn stop(&mut self, wires: &mut Wires) {
        if std::mem::take(&mut self.state.is_addressed) {
            wires.require("SCL high before a stop", self.state.scl_rose, self.limits().high);
            self.state.stopped = wires.now();
            self.target.stop(wires);
        }
        self.state.phase = Phase::Idle;
    }

    fn clock_rose(&mut self, wires: &mut Wires) {
        let (limits, state) = (self.limits(), &mut self.state);
        wires.require("SCL low", state.scl_fell, limits.low);
        wires.require("the period of SCL", state.scl_rose, limits.period);
        wires.require("the setup of SDA", state.sda_moved, limits.data_setup);
        let bit = wires.is_high(self.sda);
        match (state.phase, state.clocks) {
            (Phase::Reading, 8) => state.acknowledged = !bit,
            (Phase::Address | Phase::Writing, ..8) => state.byte = state.byte << 1 | u8::from(bit),
            _ => {}
        }
        state.clocks += 1;
    }

    fn clock_fell(&mut self, wires: &mut Wires) {
        wires.require("SCL high", self.state.scl_rose.max(self.state.started), self.limits().high);
        let state = &mut self.state;
        match (state.phase, state.clocks) {
            (Phase::Address, 8) => {
                state.acknowledged = state.byte >> 1 == self.address
                    && self.target.start(state.byte & 1 != 0, wires);
                state.is_addressed |= state.acknowledged;
            }
            (Phase::Writing, 8) => state.acknowledged = self.target.write(state.byte, wires),
            (_, 9) if !state.acknowledged => state.phase = Phase::Idle,
            (phase, 9) => {
                if phase == Phase::Address {
                    state.phase = if state.byte & 1 != 0 { Phase::Reading } else { Phase::Writing };
                }
                if state.phase == Phase::Reading {
                    state.byte = self.target.read(wires);
                }
                (state.clocks, state.stretching_since) = (0, Some(wires.now()));
            }
            _ => {}
        }
        state.sends_zero = match (state.phase, state.clocks) {
            (Phase::Reading, sent @ ..8) => state.byte << sent & 0x80 == 0,
            (Phase::Address | Phase::Writing, 8) => state.acknowledged,
            _ => false,
        };
    }
}

impl<T: I2cTarget> Part for OnI2c<T> {
    fn update(&mut self, wires: &mut Wires) {
        let (now, is_busy) = (wires.now(), self.state.phase != Phase::Idle);
        if wires.rose(self.scl) {
            if is_busy {
                self.clock_rose(wires);
            }
            self.state.scl_rose = now;
        } else if wires.fell(self.scl) {
            if is_busy {
                self.clock_fell(wires);
            }
            self.state.scl_fell = now;
        } else if wires.is_high(self.scl) && wires.fell(self.sda) {
            self.start(wires);
        } else if wires.is_high(self.scl) && wires.rose(self.sda) {
            self.stop(wires);
        }
        let state = &mut self.state;
        if wires.rose(self.sda) || wires.fell(self.sda) {
            state.sda_moved = now;
        }
        let ends = |since: u64| since.saturating_add(self.stretch);
        state.stretching_since = state.stretching_since.filter(|&since| now < ends(since));
        if let Some(since) = state.stretching_since {
            wires.wake_at(ends(since));
        }
        wires.pull_low(self.scl, state.stretching_since.is_some());
        wires.pull_low(self.sda, state.sends_zero || self.holds_sda);
    }

    fn power_on(&mut self, now: u64) {
        self.state = State::default();
        self.target.power_on(now);
    }
}

impl<T> Deref for OnI2c<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.target
    }
}

impl<T> DerefMut for OnI2c<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.target
    }
}
