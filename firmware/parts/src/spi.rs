//! A part's side of SPI: from edges to bytes, the highest bit first.

use std::ops::{Deref, DerefMut};

use crate::{Part, Wires};

/// How long MOSI must be steady before the edge that takes it, in nanoseconds.
const DATA_SETUP: u64 = 20;

/// A part that speaks SPI, a byte at a time. [`OnSpi`] puts it on four pins.
#[allow(unused_variables)]
pub trait SpiTarget: Send + 'static {
    /// True for a part that works in mode 0 or 3, and false for mode 1 or 2.
    const SAMPLES_ON_RISE: bool = true;
    const MAX_HERTZ: u64 = 10_000_000;

    /// Chip select has fallen. Gives the first byte to send.
    fn select(&mut self, wires: &mut Wires) -> u8;

    /// Takes a byte, and gives the one to send next.
    fn exchange(&mut self, byte: u8, wires: &mut Wires) -> u8;

    /// Chip select has risen.
    fn deselect(&mut self, wires: &mut Wires) {}

    /// As [`Part::power_on`].
    fn power_on(&mut self, now: u64) {}
}

#[derive(Debug, Default)]
struct State {
    is_selected: bool,
    bits: u8,
    received: u8,
    sending: u8,
    sck_moved: u64,
    mosi_moved: u64,
}

/// A part on an SPI bus. It dereferences to that part.
#[derive(Debug)]
pub struct OnSpi<T> {
    target: T,
    sck: u8,
    mosi: Option<u8>,
    miso: Option<u8>,
    select: u8,
    state: State,
}

impl<T: SpiTarget> OnSpi<T> {
    /// `select` is active low. Without `mosi`, the part is given zeros.
    pub fn new(
        sck: u8,
        mosi: impl Into<Option<u8>>,
        miso: Option<u8>,
        select: u8,
        target: T,
    ) -> Self {
        Self { target, sck, mosi: mosi.into(), miso, select, state: State::default() }
    }

    fn show_bit(&self, wires: &mut Wires) {
        let State { is_selected, sending, bits, .. } = self.state;
        if let Some(miso) = self.miso {
            wires.pull_low(miso, is_selected && sending << bits & 0x80 == 0);
        }
    }

    fn take_bit(&mut self, wires: &mut Wires) {
        let state = &mut self.state;
        wires.require("the setup of MOSI", state.mosi_moved, DATA_SETUP);
        state.received =
            state.received << 1 | u8::from(self.mosi.is_some_and(|mosi| wires.is_high(mosi)));
        state.bits = (state.bits + 1) % 8;
        if state.bits == 0 {
            state.sending = self.target.exchange(state.received, wires);
        }
    }
}

impl<T: SpiTarget> Part for OnSpi<T> {
    fn update(&mut self, wires: &mut Wires) {
        if self.mosi.is_some_and(|mosi| wires.rose(mosi) || wires.fell(mosi)) {
            self.state.mosi_moved = wires.now();
        }
        if wires.fell(self.select) {
            (self.state.is_selected, self.state.bits) = (true, 0);
            self.state.sending = self.target.select(wires);
            self.show_bit(wires);
        } else if self.state.is_selected && wires.rose(self.select) {
            if self.state.bits != 0 {
                wires.violation("chip select rose within a byte");
            }
            self.state.is_selected = false;
            self.target.deselect(wires);
            self.show_bit(wires);
        } else if self.state.is_selected && (wires.rose(self.sck) || wires.fell(self.sck)) {
            wires.require("half a period of SCK", self.state.sck_moved, 500_000_000 / T::MAX_HERTZ);
            self.state.sck_moved = wires.now();
            if wires.rose(self.sck) == T::SAMPLES_ON_RISE {
                self.take_bit(wires);
            } else {
                self.show_bit(wires);
            }
        }
    }

    fn power_on(&mut self, now: u64) {
        self.state = State::default();
        self.target.power_on(now);
    }
}

impl<T> Deref for OnSpi<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.target
    }
}

impl<T> DerefMut for OnSpi<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.target
    }
}
