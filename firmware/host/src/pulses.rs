//! Pulse counters, which watch a line of the node's circuit as a part does.

use spore_hal::{Debounce, Edge};
use spore_parts::{Attached, Drive, Part, US, Wires};

use crate::world::World;

struct Counter {
    pin: u8,
    edge: Edge,
    is_high: bool,
    debounce: Debounce,
    count: u32,
}

impl Part for Counter {
    fn update(&mut self, wires: &mut Wires) {
        if wires.is_high(self.pin) != self.is_high {
            self.is_high = !self.is_high;
            let counts = self.debounce.counts(self.edge, (wires.now() / US) as u32, self.is_high);
            self.count = self.count.wrapping_add(counts.into());
        }
    }
}

/// Counts the edges on a GPIO, however short the pulses are. The pin is pulled up.
#[derive(Debug)]
pub struct PulseCounter(Attached<Counter>);

impl PulseCounter {
    pub(crate) fn new(world: &World, pin: u8, edge: Edge) -> Self {
        let wiring = &mut world.state().wiring;
        wiring.drive(pin, Drive::Released);
        let is_high = wiring.is_high(pin);
        let debounce = Debounce::new(0, is_high);
        Self(wiring.circuit.attach(Counter { pin, edge, is_high, debounce, count: 0 }))
    }

    /// Counts an edge only if the pin had been steady for this long, as a contact that bounces needs.
    #[must_use]
    pub fn debounce_us(self, us: u32) -> Self {
        self.0.with(|counter| counter.debounce = Debounce::new(us, counter.is_high));
        self
    }

    /// The edges since the counter was made. The count wraps.
    pub fn count(&self) -> u32 {
        self.0.with(|counter| counter.count)
    }

    /// How often edges came too fast for the chip, which they never do for a desktop.
    pub fn overruns(&self) -> u32 {
        0
    }
}

impl Drop for PulseCounter {
    fn drop(&mut self) {
        self.0.set_plugged(false);
    }
}
