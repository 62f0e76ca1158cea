//! The `Device` that an app gets: the board's pins, and the loop that runs the engine.

use core::cell::RefCell;

use spore_hal::Edge;
use spore_node::sockets::Sockets;
use spore_node::{App, Node};

use crate::bus::{Line, Pacer};
use crate::network::services::{self, HOOKS, ServiceStack};
use crate::sdk::system::system_get_time;
use crate::shared::Shared;
use crate::{
    Adc, Chip, Delay, I2c, Input, OpenDrain, Output, PulseCounter, Pwm, Spi, Strip, Waveform,
    coroutine, network, serial, system,
};

/// Much less than the 71 minutes after which the SDK's clock wraps, so no wrap is missed.
const LONGEST_SLEEP_MS: u32 = 1000;
const STACK_CHECK_MS: u64 = 10_000;

static NODE: Shared<RefCell<Node>> = Shared(RefCell::new(Node::new()));

/// The board's pins, and the node that runs on it.
pub struct Device {
    now_ms: u64,
    /// The SDK's microsecond clock at `now_ms`.
    clock_us: u32,
    stack_checked_ms: u64,
    stack_reported: usize,
}

impl Device {
    #[inline(never)]
    pub(crate) fn boot() -> Self {
        let clock_us = system_get_time();
        NODE.borrow_mut().boot(&mut Chip);
        Self { now_ms: 0, clock_us, stack_checked_ms: 0, stack_reported: 0 }
    }

    /// The pin floats, as it has since reset, until it is first set.
    ///
    /// # Panics
    /// Like the other methods that take a pin, on a pin that the chip lacks or that
    /// its flash uses: only 0 to 5 and 12 to 16 are free.
    pub fn output(&mut self, pin: u8) -> Output {
        Output::new(pin)
    }

    /// Pulled up, except pin 16, which has no pull-up.
    pub fn input(&mut self, pin: u8) -> Input {
        Input::new(pin)
    }

    pub fn adc(&mut self) -> Adc {
        Adc::new()
    }

    /// A WS2812 strip, on any free pin but 16.
    pub fn strip(&mut self, pin: u8) -> Strip {
        Strip::new(pin)
    }

    /// A pin that is pulled low or let go of, as 1-Wire needs. It starts let go.
    pub fn open_drain(&mut self, pin: u8) -> OpenDrain {
        OpenDrain::new(pin)
    }

    pub fn delay(&mut self) -> Delay {
        Delay(())
    }

    /// An I2C bus at up to 100 kHz.
    pub fn i2c(&mut self, sda: u8, scl: u8) -> I2c {
        I2c::new(Line::open_drain(sda), Line::open_drain(scl), Pacer::default())
    }

    /// An SPI bus in mode 0, at up to 1 MHz. `mosi` is `None` for a part that only sends.
    pub fn spi(&mut self, sck: u8, mosi: impl Into<Option<u8>>, miso: Option<u8>) -> Spi {
        let (sck, mosi) = (Line::driven(sck), mosi.into().map(Line::driven));
        Spi::new(sck, mosi, miso.map(Input::new), Pacer::default())
    }

    /// At 1 to 10,000 Hz, on any free pin but 16. It starts low.
    pub fn pwm(&mut self, pin: u8, hertz: u32) -> Pwm {
        Pwm::new(pin, hertz)
    }

    /// On any free pins but 16. Each floats until a step sets it.
    pub fn waveform<const N: usize>(&mut self, pins: &[u8]) -> Waveform<N> {
        Waveform::new(pins)
    }

    /// On any free pin but 16.
    pub fn pulse_counter(&mut self, pin: u8, edge: Edge) -> PulseCounter {
        PulseCounter::new(pin, edge)
    }

    /// TCP and UDP for services.
    pub fn sockets(&mut self) -> Sockets<ServiceStack> {
        services::sockets()
    }

    /// Runs the node until it restarts.
    #[inline(never)] // Inlining it would leave a second copy of the app on the stack.
    pub fn run(&mut self, mut app: App<'_>) {
        while self.step(&mut app) {}
    }

    /// Gives the node one turn, then sleeps until it has more to do. The watchdog restarts an app
    /// that lets 3 s pass between calls. On the chip a restart never returns, so this is always true.
    #[inline(never)]
    pub fn step(&mut self, app: &mut App<'_>) -> bool {
        let now_ms = self.advance_clock();
        // SAFETY: no method of the board suspends: even a restart waits until the poll has ended.
        let scratch = unsafe { coroutine::borrow_idle_stack() };
        let due_ms = {
            let (node, hooks) = (&mut *NODE.borrow_mut(), HOOKS.get());
            hooks.inspect(|hooks| (hooks.begin_turn)(node, now_ms));
            let due_ms = node.poll_with_scratch(&mut Chip, app, now_ms, scratch);
            hooks.map_or(due_ms, |hooks| due_ms.min((hooks.end_turn)(node)))
        };
        system::restart_if_asked();
        let recheck_ms = network::flush().unwrap_or(LONGEST_SLEEP_MS);
        self.report_stack();
        coroutine::sleep(due_ms.saturating_sub(self.advance_clock()).min(recheck_ms.into()) as u32);
        true
    }

    fn advance_clock(&mut self) -> u64 {
        let elapsed_ms = system_get_time().wrapping_sub(self.clock_us) / 1000;
        self.clock_us = self.clock_us.wrapping_add(elapsed_ms * 1000);
        self.now_ms += u64::from(elapsed_ms);
        self.now_ms
    }

    fn report_stack(&mut self) {
        if self.now_ms - self.stack_checked_ms < STACK_CHECK_MS {
            return;
        }
        self.stack_checked_ms = self.now_ms;
        let (used, size) = (coroutine::stack_high_water(), coroutine::stack_size());
        if used > self.stack_reported {
            self.stack_reported = used;
            serial::format(format_args!("stack: at most {used} of {size} bytes used"));
        }
    }
}
