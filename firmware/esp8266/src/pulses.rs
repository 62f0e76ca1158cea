//! Counting pulses, in the pins' interrupt.

use core::ffi::c_void;

use spore_hal::{Debounce, Edge};

use crate::gpio;
use crate::interrupts::{self, Entry, List};
use crate::register::Register;
use crate::sdk::system::*;

/// More interrupts than this in [`WINDOW_US`] would leave the node no time for its work.
const MOST_IN_WINDOW: u32 = 250;
const WINDOW_US: u32 = 5_000;

static COUNTERS: List<Counter> = List::new();

struct Counter {
    pin: u8,
    edge: Edge,
    debounce: Option<Debounce>,
    count: u32,
    overruns: u32,
    window_began_us: u32,
    in_window: u32,
}

impl Counter {
    #[inline(always)]
    fn interrupt_on(&self, edges: u32) {
        Register::gpio_pin(self.pin).modify(GPIO_PIN_INT_TYPE_MASK, edges << GPIO_PIN_INT_TYPE_LSB);
    }

    fn listen(&self) {
        self.interrupt_on(match self.edge {
            _ if self.debounce.is_some() => GPIO_PIN_INTR_ANYEDGE,
            Edge::Rising => GPIO_PIN_INTR_POSEDGE,
            Edge::Falling => GPIO_PIN_INTR_NEGEDGE,
            Edge::Both => GPIO_PIN_INTR_ANYEDGE,
        });
    }

    #[inline(always)]
    fn note_edge(&mut self, now_us: u32, is_high: bool) {
        let counts = match &mut self.debounce {
            Some(debounce) => debounce.counts(self.edge, now_us, is_high),
            None => true,
        };
        self.count = self.count.wrapping_add(counts as u32);
        if now_us.wrapping_sub(self.window_began_us) > WINDOW_US {
            (self.window_began_us, self.in_window) = (now_us, 0);
        }
        self.in_window += 1;
        if self.in_window > MOST_IN_WINDOW {
            self.overruns = self.overruns.wrapping_add(1);
            self.interrupt_on(GPIO_PIN_INTR_DISABLE);
        }
    }
}

#[unsafe(link_section = ".iram.pulses.text")]
extern "C" fn count_edges(_: *mut c_void) {
    let changed = Register::GPIO_STATUS.read();
    Register::GPIO_STATUS_CLEAR.write(changed);
    let (levels, now_us) = (gpio_input_get(), system_get_time());
    // SAFETY: this is the list's handler.
    let mut counters = unsafe { COUNTERS.items() };
    while let Some(counter) = counters.advance() {
        if changed >> counter.pin & 1 != 0 {
            counter.note_edge(now_us, levels >> counter.pin & 1 != 0);
        }
    }
}

/// Counts the edges on a pin, whatever else the node is doing. The pin is pulled up.
pub struct PulseCounter(Entry<Counter>);

impl PulseCounter {
    pub(crate) fn new(pin: u8, edge: Edge) -> Self {
        let mask = gpio::claim_for_interrupts(pin);
        gpio::make_input(pin);
        // SAFETY: interrupts are masked.
        if critical_section::with(|_| unsafe { COUNTERS.items() }.advance().is_none()) {
            // These outlast the SDK's restart, and the previous image may have used other pins.
            (0..16).for_each(|pin| Register::gpio_pin(pin).modify(GPIO_PIN_INT_TYPE_MASK, 0));
        }
        Register::GPIO_STATUS_CLEAR.write(mask);
        let counter = COUNTERS.add(Counter {
            pin,
            edge,
            debounce: None,
            count: 0,
            overruns: 0,
            window_began_us: 0,
            in_window: 0,
        });
        interrupts::attach(ETS_GPIO_INUM, count_edges);
        counter.with(|counter| counter.listen());
        Self(counter)
    }

    /// Counts an edge only if the pin had been steady for this long, as a contact that bounces needs.
    #[must_use]
    pub fn debounce_us(self, us: u32) -> Self {
        self.0.with(|counter| {
            counter.debounce = Some(Debounce::new(us, gpio::is_high(counter.pin)));
            counter.listen();
        });
        self
    }

    /// The edges since the counter was made. The count wraps.
    pub fn count(&self) -> u32 {
        self.0.with(|counter| {
            counter.listen();
            counter.count
        })
    }

    /// How often edges came at more than 50,000 a second. Each time, counting stopped until the next
    /// call of [`count`](Self::count).
    pub fn overruns(&self) -> u32 {
        self.0.with(|counter| counter.overruns)
    }
}

impl Drop for PulseCounter {
    fn drop(&mut self) {
        self.0.with(|counter| counter.interrupt_on(GPIO_PIN_INTR_DISABLE));
    }
}
