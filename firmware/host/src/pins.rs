//! Simulated pins, which a test reads and sets through [`Running`](crate::Running).

use std::convert::Infallible;
use std::time::Instant;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin, StatefulOutputPin};
use embedded_hal_02::adc::{Channel, OneShot};
use smart_leds_trait::{RGB8, SmartLedsWrite};
use spore_parts::Drive;

use crate::world::World;

/// A GPIO that the app drives.
#[derive(Debug)]
pub struct Output {
    pub(crate) world: World,
    pub(crate) pin: u8,
    /// False for the pins of a bus, which would flood the log.
    pub(crate) logged: bool,
}

impl Output {
    fn drive(&mut self, high: bool) -> Result<(), Infallible> {
        let mut world = self.world.state();
        world.wiring.drive(self.pin, if high { Drive::High } else { Drive::Low });
        let before = world.outputs.insert(self.pin, high);
        if self.logged {
            world.unlogged.entry(self.pin).or_insert((before, high)).1 = high;
        }
        Ok(())
    }
}

impl ErrorType for Output {
    type Error = Infallible;
}

impl OutputPin for Output {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.drive(false)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.drive(true)
    }
}

impl StatefulOutputPin for Output {
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.world.state().outputs.get(&self.pin) == Some(&true))
    }

    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        self.is_set_high().map(|high| !high)
    }
}

/// A GPIO that the app reads. It is pulled up.
#[derive(Debug)]
pub struct Input {
    pub(crate) world: World,
    pub(crate) pin: u8,
}

impl ErrorType for Input {
    type Error = Infallible;
}

impl InputPin for Input {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        self.is_low().map(|low| !low)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        let mut world = self.world.state();
        Ok(!world.wiring.is_high(self.pin) || world.inputs.get(&self.pin) == Some(&false))
    }
}

/// The 10-bit converter. Until it is given a reading, it drifts like a TMP36 in a living room.
#[derive(Debug)]
pub struct Adc {
    world: World,
    started: Instant,
    phase: f64,
}

/// The converter's only input.
#[derive(Clone, Copy, Debug)]
pub struct AdcPin;

impl Adc {
    pub(crate) fn new(world: World) -> Self {
        Self { world, started: Instant::now(), phase: crate::random().into() }
    }

    /// Around 0.72 V of a 1 V range.
    fn drift(&self) -> u16 {
        let time = self.phase + self.started.elapsed().as_secs_f64();
        (737.0 + 15.0 * (time / 40.0).sin() + 4.0 * (time / 7.0).sin()) as u16
    }
}

impl Channel<Adc> for AdcPin {
    type ID = u8;

    fn channel() -> u8 {
        0
    }
}

impl OneShot<Adc, u16, AdcPin> for Adc {
    type Error = Infallible;

    fn read(&mut self, _: &mut AdcPin) -> nb::Result<u16, Infallible> {
        Ok(self.world.state().adc.unwrap_or_else(|| self.drift()))
    }
}

/// A WS2812 strip.
#[derive(Debug)]
pub struct Strip {
    pub(crate) world: World,
    pub(crate) pin: u8,
}

impl SmartLedsWrite for Strip {
    type Error = Infallible;
    type Color = RGB8;

    fn write<T, I>(&mut self, pixels: T) -> Result<(), Infallible>
    where
        T: IntoIterator<Item = I>,
        I: Into<RGB8>,
    {
        let pixels = pixels.into_iter().map(Into::into).collect();
        self.world.state().strips.insert(self.pin, pixels);
        Ok(())
    }
}
