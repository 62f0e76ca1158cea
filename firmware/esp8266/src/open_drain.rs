//! Open-drain pins, for buses on which a microsecond counts.
//!
//! A miss in the flash cache takes about 4 µs, and a 1-Wire driver has 5 µs to spare. So `spore build`
//! gathers the functions in `.text.timed` sections with the driver's that call them, and a pin reads
//! all of that into the cache before it starts an exchange.

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin, StatefulOutputPin};

use crate::gpio::{self, RTC_PIN};
use crate::register::Register;
use crate::sdk::system::{gpio_output_set, system_get_time};

const CACHE_LINE: usize = 32;
/// After a longer pause, other code may have taken the cache.
const LONGEST_PAUSE_US: u32 = 500;

unsafe extern "C" {
    static spore_timed_start: u32;
    static spore_timed_end: u32;
}

/// A pin that is pulled low or let go of, and read. The chip's pull-up is too weak for most buses.
pub struct OpenDrain {
    pin: u8,
    released: bool,
    pulled_at_us: u32,
}

impl OpenDrain {
    pub(crate) fn new(pin: u8) -> Self {
        gpio::make_input(pin);
        if pin == RTC_PIN {
            Register::RTC_GPIO_OUT.modify(1, 0);
        }
        Self { pin, released: true, pulled_at_us: system_get_time().wrapping_sub(LONGEST_PAUSE_US) }
    }
}

fn fill_cache() {
    let (start, end) = ((&raw const spore_timed_start).addr(), (&raw const spore_timed_end).addr());
    let mut line = start & !(CACHE_LINE - 1);
    while line < end {
        // SAFETY: the word is aligned, and within the image's code.
        unsafe { core::ptr::with_exposed_provenance::<u32>(line).read_volatile() };
        line += CACHE_LINE;
    }
}

impl ErrorType for OpenDrain {
    type Error = Infallible;
}

impl OutputPin for OpenDrain {
    #[inline(never)]
    #[unsafe(link_section = ".text.timed.set_low")]
    fn set_low(&mut self) -> Result<(), Infallible> {
        // Some drivers pull twice in one slot, which must not make it longer.
        if !core::mem::replace(&mut self.released, false) {
            return Ok(());
        }
        if system_get_time().wrapping_sub(self.pulled_at_us) >= LONGEST_PAUSE_US {
            fill_cache();
        }
        self.pulled_at_us = system_get_time();
        match self.pin {
            RTC_PIN => Register::RTC_GPIO_ENABLE.modify(0, 1),
            pin => gpio_output_set(0, 1 << pin, 1 << pin, 0),
        }
        Ok(())
    }

    #[inline(never)]
    #[unsafe(link_section = ".text.timed.set_high")]
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.released = true;
        gpio::release(self.pin);
        Ok(())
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
    #[inline(never)]
    #[unsafe(link_section = ".text.timed.is_high")]
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(gpio::is_high(self.pin))
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.is_high().map(|high| !high)
    }
}
