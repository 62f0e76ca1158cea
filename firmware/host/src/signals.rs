//! Open-drain pins, delays, buses and PWM, on the node's [`Wiring`](crate::wiring).

use std::convert::Infallible;
use std::time::Duration;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{self, InputPin, OutputPin, StatefulOutputPin};
use embedded_hal::pwm::{self, SetDutyCycle};
use spore_parts::Drive;

use crate::world::World;
use crate::{Input, Output};

/// An I2C bus.
pub type I2c = spore_hal::I2c<OpenDrain, Delay>;
/// An SPI bus.
pub type Spi = spore_hal::Spi<Output, Input, Delay>;

/// A GPIO that the app pulls low or lets go of, and reads. It is pulled up.
#[derive(Debug)]
pub struct OpenDrain {
    world: World,
    pin: u8,
    released: bool,
}

impl OpenDrain {
    pub(crate) fn new(world: World, pin: u8) -> Self {
        world.state().wiring.drive(pin, Drive::Released);
        Self { world, pin, released: true }
    }

    fn drive(&mut self, drive: Drive) -> Result<(), Infallible> {
        self.released = drive == Drive::Released;
        let mut world = self.world.state();
        world.outputs.insert(self.pin, self.released);
        world.wiring.drive(self.pin, drive);
        Ok(())
    }
}

impl digital::ErrorType for OpenDrain {
    type Error = Infallible;
}

impl OutputPin for OpenDrain {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.drive(Drive::Low)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.drive(Drive::Released)
    }
}

impl StatefulOutputPin for OpenDrain {
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.released)
    }

    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.released)
    }
}

impl InputPin for OpenDrain {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.world.state().wiring.is_high(self.pin))
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.is_high().map(|high| !high)
    }
}

/// Waits, and the whole node with it. To the parts on its pins the wait is exact.
#[derive(Clone, Debug)]
pub struct Delay {
    pub(crate) world: World,
}

impl DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        let lead = {
            let wiring = &mut self.world.state().wiring;
            wiring.spend(ns.into());
            wiring.lead()
        };
        // Shorter sleeps overshoot by far, so they are saved up.
        if lead >= Duration::from_millis(1) {
            std::thread::sleep(lead);
        }
    }
}

/// A pin with pulse-width modulation. A test reads its duty; parts do not see its edges.
#[derive(Debug)]
pub struct Pwm {
    world: World,
    pin: u8,
}

impl Pwm {
    pub(crate) fn new(world: World, pin: u8) -> Self {
        let mut pwm = Self { world, pin };
        let Ok(()) = pwm.set_duty_cycle(0);
        pwm
    }
}

impl pwm::ErrorType for Pwm {
    type Error = Infallible;
}

impl SetDutyCycle for Pwm {
    fn max_duty_cycle(&self) -> u16 {
        u16::MAX
    }

    fn set_duty_cycle(&mut self, duty: u16) -> Result<(), Infallible> {
        let share = f64::from(duty.min(self.max_duty_cycle())) / f64::from(self.max_duty_cycle());
        if self.world.state().duties.insert(self.pin, share) != Some(share) {
            self.world.log(&format!("GPIO{} is high {:.1}% of the time", self.pin, share * 100.0));
        }
        Ok(())
    }
}
