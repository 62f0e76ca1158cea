//! The `Device` that an app gets, and the loop that boots a node again after each reset.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use spore_hal::{Edge, FASTEST_PWM};
use spore_node::board::{Radio, ResetReason};
use spore_node::sockets::{Sockets, Stack};
use spore_node::{App, Node};
use spore_parts::Drive;

use crate::board::Desktop;
use crate::net::ServiceStack;
use crate::{
    Adc, Delay, Error, I2c, Input, OpenDrain, Output, PulseCounter, Pwm, Spi, Strip, Waveform,
    bootloader,
};

/// The board, with the engine on it.
pub struct Device {
    node: Box<Node>,
    board: Desktop,
}

impl Device {
    pub fn output(&mut self, pin: u8) -> Output {
        warn_unless_free(pin);
        Output { world: self.board.world.clone(), pin, logged: true }
    }

    pub fn input(&mut self, pin: u8) -> Input {
        warn_unless_free(pin);
        self.board.world.state().wiring.drive(pin, Drive::Released);
        Input { world: self.board.world.clone(), pin }
    }

    pub fn adc(&mut self) -> Adc {
        Adc::new(self.board.world.clone())
    }

    pub fn strip(&mut self, pin: u8) -> Strip {
        warn_unless_free(pin);
        if pin == 16 {
            eprintln!("warning: the app has a strip on pin 16, which is a panic on the chip");
        }
        Strip { world: self.board.world.clone(), pin }
    }

    /// A pin that is pulled low or let go of, as 1-Wire needs. It starts let go.
    pub fn open_drain(&mut self, pin: u8) -> OpenDrain {
        OpenDrain::new(self.board.world.clone(), free(pin))
    }

    pub fn delay(&mut self) -> Delay {
        Delay { world: self.board.world.clone() }
    }

    /// An I2C bus at 100 kHz.
    pub fn i2c(&mut self, sda: u8, scl: u8) -> I2c {
        I2c::new(self.open_drain(sda), self.open_drain(scl), self.delay())
    }

    /// An SPI bus in mode 0, at up to 1 MHz. `mosi` is `None` for a part that only sends.
    pub fn spi(&mut self, sck: u8, mosi: impl Into<Option<u8>>, miso: Option<u8>) -> Spi {
        let mut quiet = |pin| Output { logged: false, ..self.output(free(pin)) };
        let (sck, mosi) = (quiet(sck), mosi.into().map(quiet));
        Spi::new(sck, mosi, miso.map(|pin| self.input(free(pin))), self.delay())
    }

    /// It starts low.
    pub fn pwm(&mut self, pin: u8, hertz: u32) -> Pwm {
        let possible = hertz.clamp(1, FASTEST_PWM);
        if possible != hertz {
            eprintln!(
                "warning: the app asks for PWM at {hertz} Hz on pin {pin}, but gets {possible} Hz"
            );
        }
        Pwm::new(self.board.world.clone(), with_interrupts(pin))
    }

    /// Each pin floats until a step sets it.
    pub fn waveform<const N: usize>(&mut self, pins: &[u8]) -> Waveform<N> {
        Waveform::new(self.board.world.clone(), pins)
    }

    pub fn pulse_counter(&mut self, pin: u8, edge: Edge) -> PulseCounter {
        PulseCounter::new(&self.board.world, with_interrupts(pin), edge)
    }

    /// TCP and UDP for services, on loopback unless the node is on an interface.
    pub fn sockets(&mut self) -> Sockets<ServiceStack> {
        Sockets::new(self.board.sockets.service_stack())
    }

    /// Runs the node until it restarts.
    pub fn run(&mut self, mut app: App<'_>) {
        while self.step(&mut app) {}
    }

    /// Gives the engine one turn, then sleeps until it needs another. Once this is false the node
    /// is restarting, and the app must return.
    pub fn step(&mut self, app: &mut App<'_>) -> bool {
        if !self.is_up() {
            return false;
        }
        let board = &mut self.board;
        board.wifi.finish_due_scan(&board.world);
        let radio = board.sync_sockets_with_radio();
        board.sockets.serve_dns(radio.access_point.is_some());
        board.world.begin_turn();
        let now = board.booted.elapsed().as_millis() as u64;
        if let Some(stack) = board.services() {
            stack.with(|net| self.node.begin_socket_turn(net, now));
        }
        let mut due = self.node.poll(board, app, now);
        if let Some(stack) = board.services() {
            due = due.min(stack.with(|net| self.node.end_socket_turn(net)));
            if stack.services(|services| services.exchange()) {
                due = now;
            }
        }
        board.world.log_pins();

        let at_once = board.ended.is_some() || board.radio_state() != radio;
        let wake_times = [
            board.booted.checked_add(Duration::from_millis(due)),
            board.flash.take_wake_time(),
            board.wifi.scan_ends,
            at_once.then_some(board.booted),
        ];
        let wake_time = wake_times.into_iter().flatten().min();
        board.sockets.wait(wake_time.map(|time| time.saturating_duration_since(Instant::now())));
        board.world.begin_turn();
        self.is_up()
    }

    fn is_up(&mut self) -> bool {
        let mut world = self.board.world.state();
        self.board.ended = world.reset.take().or(self.board.ended);
        self.board.ended.is_none() && !world.stopping
    }

    /// Boots again and again, until told to stop or left without an image.
    pub(crate) fn run_until_stopped(
        board: Desktop,
        reboot_time: Duration,
        mut app: impl FnMut(&mut Self),
    ) -> Result<(), Error> {
        let mut device = Self { node: new_node(), board };
        loop {
            let image = bootloader::choose(&mut device.board.flash)?;
            device.board.facts.running_slot = image.slot;
            device.board.booted = Instant::now();
            let run = AssertUnwindSafe(|| device.boot_and_run(image.broken, &mut app));
            if catch_unwind(run).is_err() {
                device.board.ended = Some(ResetReason::Crash);
            }
            device.board.clear_state();
            if !device.await_next_boot(reboot_time) {
                return Ok(());
            }
            device.node = new_node();
        }
    }

    fn boot_and_run(&mut self, broken: bool, app: &mut impl FnMut(&mut Self)) {
        self.node.boot(&mut self.board);
        if self.is_up() && broken {
            self.board.world.log("this image was made to crash");
            self.board.ended = Some(ResetReason::Crash);
        }
        if self.is_up() {
            self.board.world.state().wiring.skip_boot();
            self.board.world.begin_turn();
            app(self);
            // The engine keeps running after the app returns, so the node can still be updated.
            self.run(App::new());
        }
    }

    /// Refuses callers for as long as a reboot takes, and while the power is off. False once stopping.
    fn await_next_boot(&mut self, reboot_time: Duration) -> bool {
        let since = Instant::now();
        loop {
            let mut world = self.board.world.state();
            if world.stopping {
                return false;
            }
            if let Some(reason) = world.reset.take().or(self.board.ended.take()) {
                self.board.facts.reset_reason = reason;
            }
            let left = world.powered.then(|| reboot_time.saturating_sub(since.elapsed()));
            drop(world);
            if left == Some(Duration::ZERO) {
                return true;
            }
            self.board.sockets.wait(left);
        }
    }
}

fn is_free(pin: u8) -> bool {
    matches!(pin, 0..=5 | 12..=16)
}

/// Not a panic, since an app that only ever runs on a desktop may number these pins as it likes.
fn warn_unless_free(pin: u8) {
    if !is_free(pin) {
        eprintln!(
            "warning: the app uses pin {pin}, which is a panic on the chip: only GPIO 0 to 5 and \
             12 to 16 are free. A board's labels, such as D6, are not GPIO numbers"
        );
    }
}

/// The chip panics too, and here that is found before an image is on a board.
fn free(pin: u8) -> u8 {
    assert!(is_free(pin), "the app uses pin {pin}, but only GPIO 0 to 5 and 12 to 16 are free");
    pin
}

fn with_interrupts(pin: u8) -> u8 {
    assert!(pin != 16, "pin 16 cannot have PWM or a pulse counter");
    free(pin)
}

/// Made at compile time, or each of hundreds of threads would keep several copies on its stack.
#[inline(never)]
fn new_node() -> Box<Node> {
    Box::new(const { Node::new() })
}
