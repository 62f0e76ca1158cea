//! Digital pins.

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin, StatefulOutputPin};

use crate::register::Register;
use crate::sdk::system::{gpio_input_get, gpio_output_set};

/// This pin belongs to the real-time clock, and has registers of its own.
pub(crate) const RTC_PIN: u8 = 16;
const FUNCTION_BITS: u32 = 0x130;
const PULL_UP: u32 = 0x80;

/// Makes the pad a GPIO.
fn claim(pin: u8, pull: u32) {
    const FUNCTION_0: u32 = 0;
    const FUNCTION_3: u32 = 0x30;
    let (mux, function) = match pin {
        0 => (13, FUNCTION_0),
        1 => (6, FUNCTION_3),
        2 => (14, FUNCTION_0),
        3 => (5, FUNCTION_3),
        4 => (15, FUNCTION_0),
        5 => (16, FUNCTION_0),
        12..=15 => (pin - 11, FUNCTION_3),
        RTC_PIN => {
            Register::PAD_XPD_DCDC_CONF.modify(0x43, 1);
            Register::RTC_GPIO_CONF.modify(1, 0);
            return;
        }
        _ => {
            crate::serial::line("the app uses a pin other than 0 to 5 and 12 to 16");
            panic!()
        }
    };
    Register::io_mux(mux).modify(FUNCTION_BITS | pull, function | pull);
}

/// Gives the pin's bit.
pub(crate) fn claim_for_interrupts(pin: u8) -> u32 {
    if pin == RTC_PIN {
        crate::serial::line("pin 16 cannot have PWM, a waveform or a pulse counter");
        panic!();
    }
    claim(pin, 0);
    1 << pin
}

pub(crate) fn make_input(pin: u8) {
    claim(pin, PULL_UP);
    release(pin);
}

#[inline(always)]
pub(crate) fn release(pin: u8) {
    match pin {
        RTC_PIN => Register::RTC_GPIO_ENABLE.modify(1, 0),
        _ => gpio_output_set(0, 0, 0, 1 << pin),
    }
}

#[inline(always)]
pub(crate) fn is_high(pin: u8) -> bool {
    match pin {
        RTC_PIN => Register::RTC_GPIO_IN.read() & 1 != 0,
        _ => gpio_input_get() >> pin & 1 != 0,
    }
}

pub struct Output {
    pin: u8,
    high: bool,
}

impl Output {
    pub(crate) fn new(pin: u8) -> Self {
        claim(pin, 0);
        Self { pin, high: is_high(pin) }
    }

    /// Sets the level before it enables the driver, so that the first call makes no glitch.
    pub(crate) fn drive(&mut self, high: bool) {
        self.high = high;
        if self.pin == RTC_PIN {
            Register::RTC_GPIO_OUT.modify(1, high.into());
            Register::RTC_GPIO_ENABLE.modify(0, 1);
        } else {
            let mask = 1 << self.pin;
            let (set, clear) = if high { (mask, 0) } else { (0, mask) };
            gpio_output_set(set, clear, mask, 0);
        }
    }
}

impl ErrorType for Output {
    type Error = Infallible;
}

impl OutputPin for Output {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.drive(false);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.drive(true);
        Ok(())
    }
}

impl StatefulOutputPin for Output {
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.high)
    }

    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.high)
    }
}

pub struct Input {
    pin: u8,
}

impl Input {
    pub(crate) fn new(pin: u8) -> Self {
        make_input(pin);
        Self { pin }
    }
}

impl ErrorType for Input {
    type Error = Infallible;
}

impl InputPin for Input {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(is_high(self.pin))
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!is_high(self.pin))
    }
}
