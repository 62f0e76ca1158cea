//! Pins that take no time, so that a bus runs as fast as it ever can.

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, InputPin, OutputPin};
use spore_hal::{I2c, Spi};
use spore_parts::{Attached, Circuit, Drive, MS, Part};

pub const SDA: u8 = 4;
pub const SCL: u8 = 5;
pub const SCK: u8 = 14;
pub const MOSI: u8 = 13;
pub const MISO: u8 = 12;

/// A circuit, and its delay.
#[derive(Clone, Default)]
pub struct Bench(pub Rc<RefCell<Circuit>>);

impl Bench {
    /// Also gives the part time to start.
    pub fn attach<P: Part>(&self, part: P) -> Attached<P> {
        let part = self.0.borrow_mut().attach(part);
        self.wait_ms(2000);
        part
    }

    pub fn wait_ms(&self, ms: u64) {
        let time = self.now() + ms * MS;
        self.0.borrow_mut().advance_to(time);
    }

    pub fn now(&self) -> u64 {
        self.0.borrow().now()
    }

    /// The result, and the nanoseconds that it took.
    pub fn timed<T>(&self, work: impl FnOnce() -> T) -> (T, u64) {
        let started = self.now();
        (work(), self.now() - started)
    }

    pub fn open_drain(&self, pin: u8) -> Pin {
        Pin { bench: self.clone(), pin, high: Drive::Released }
    }

    pub fn output(&self, pin: u8) -> Pin {
        Pin { high: Drive::High, ..self.open_drain(pin) }
    }

    pub fn i2c(&self) -> I2c<Pin, Self> {
        I2c::new(self.open_drain(SDA), self.open_drain(SCL), self.clone())
    }

    pub fn spi(&self) -> Spi<Pin, Pin, Self> {
        Spi::new(self.output(SCK), self.output(MOSI), Some(self.open_drain(MISO)), self.clone())
    }

    #[track_caller]
    pub fn assert_no_violation(&self) {
        assert_eq!(self.0.borrow().violations(), [""; 0]);
    }

    #[track_caller]
    pub fn assert_violation(&self, words: &str) {
        let violations = self.0.borrow().violations();
        assert!(violations.iter().any(|line| line.contains(words)), "{violations:?}");
    }
}

impl DelayNs for Bench {
    fn delay_ns(&mut self, ns: u32) {
        let time = self.now() + u64::from(ns);
        self.0.borrow_mut().advance_to(time);
    }
}

pub struct Pin {
    bench: Bench,
    pin: u8,
    high: Drive,
}

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.bench.0.borrow_mut().drive(self.pin, Drive::Low);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.bench.0.borrow_mut().drive(self.pin, self.high);
        Ok(())
    }
}

impl InputPin for Pin {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        self.bench.wait_ms(0);
        Ok(self.bench.0.borrow().is_high(self.pin))
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.is_high().map(|high| !high)
    }
}

/// A delay that is off by a factor, like one that was made for another clock.
pub struct Skewed(pub Bench, pub f64);

impl DelayNs for Skewed {
    fn delay_ns(&mut self, ns: u32) {
        self.0.delay_ns((f64::from(ns) * self.1) as u32);
    }
}
