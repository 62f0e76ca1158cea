//! The pins of I2C and SPI, and their pace.

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin};
use spore_hal::Pace;

use crate::gpio::{self, RTC_PIN};
use crate::register::Register;
use crate::sdk::system::gpio_output_set;
use crate::{Output, delay};

/// A register's address, and what to write there.
#[repr(C)]
struct Store(u32, u32);

static NO_CHANGE: Store = Store(Register::GPIO_OUT_SET.address(), 0);

unsafe extern "C" {
    fn spore_store_after(last_cycle: &mut u32, cycles_at_80_mhz: u32, store: &Store);
}

/// A pin of a bus, which one store moves.
pub struct Line {
    /// For low, and for high.
    stores: [Store; 2],
    pin: u8,
}

impl Line {
    /// It starts low.
    pub(crate) fn driven(pin: u8) -> Self {
        Output::new(pin).drive(false);
        let stores = match pin {
            RTC_PIN => with_lowest_bit(Register::RTC_GPIO_OUT, [0, 1]),
            _ => with_mask([Register::GPIO_OUT_CLEAR, Register::GPIO_OUT_SET], pin),
        };
        Self { stores, pin }
    }

    /// It starts let go.
    pub(crate) fn open_drain(pin: u8) -> Self {
        gpio::make_input(pin);
        let stores = if pin == RTC_PIN {
            Register::RTC_GPIO_OUT.modify(1, 0);
            with_lowest_bit(Register::RTC_GPIO_ENABLE, [1, 0])
        } else {
            gpio_output_set(0, 1 << pin, 0, 0);
            with_mask([Register::GPIO_ENABLE_SET, Register::GPIO_ENABLE_CLEAR], pin)
        };
        Self { stores, pin }
    }
}

fn with_mask(registers: [Register; 2], pin: u8) -> [Store; 2] {
    registers.map(|register| Store(register.address(), 1 << pin))
}

fn with_lowest_bit(register: Register, bits: [u32; 2]) -> [Store; 2] {
    bits.map(|bit| Store(register.address(), register.read() & !1 | bit))
}

impl ErrorType for Line {
    type Error = Infallible;
}

impl InputPin for Line {
    #[inline(always)]
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(gpio::is_high(self.pin))
    }

    #[inline(always)]
    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!gpio::is_high(self.pin))
    }
}

/// Times each edge from the one before, by the cycle counter. So an interrupt shortens no level.
#[derive(Default)]
pub struct Pacer {
    last_cycle: u32,
}

impl Pacer {
    #[inline(always)]
    fn store_after(&mut self, cycles: u32, store: &Store) {
        // SAFETY: every `Store` is for a register that only works pins.
        unsafe { spore_store_after(&mut self.last_cycle, cycles, store) }
    }
}

impl Pace<Line> for Pacer {
    fn ticks(ns: u32) -> u32 {
        delay::cycles(ns)
    }

    #[inline(always)]
    fn pause(&mut self, cycles: u32) {
        self.store_after(cycles, &NO_CHANGE);
    }

    #[inline(always)]
    fn set_after(&mut self, cycles: u32, line: &mut Line, high: bool) {
        self.store_after(cycles, &line.stores[usize::from(high)]);
    }
}
