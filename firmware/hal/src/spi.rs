//! An SPI master.

use core::convert::Infallible;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::spi::{ErrorType, MODE_0, Mode, Phase, Polarity, SpiBus};

/// An SPI bus that sends the highest bit first. Chip select is embedded-hal-bus's job.
#[derive(Debug)]
pub struct Spi<O, I, D> {
    sck: O,
    mosi: Option<O>,
    miso: Option<I>,
    delay: D,
    mode: Mode,
    half_period_ns: u32,
}

impl<O, I, D> Spi<O, I, D>
where
    O: OutputPin<Error = Infallible>,
    I: InputPin<Error = Infallible>,
    D: DelayNs,
{
    /// In mode 0, at 1 MHz. Without `mosi` it sends nothing, and without `miso` it reads zeros.
    pub fn new(sck: O, mosi: impl Into<Option<O>>, miso: Option<I>, delay: D) -> Self {
        let mosi = mosi.into();
        let mut bus = Self { sck, mosi, miso, delay, mode: MODE_0, half_period_ns: 500 };
        bus.set_mode(MODE_0);
        bus
    }

    /// Moves the clock to its idle level, so call it while no part is selected.
    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        self.set_clock(false);
    }

    /// The clock runs no faster than this. The time that the pins take makes it slower.
    pub fn set_frequency(&mut self, hertz: u32) {
        self.half_period_ns = crate::period_ns(hertz).div_ceil(2);
    }

    fn set_clock(&mut self, active: bool) {
        let high = active != (self.mode.polarity == Polarity::IdleHigh);
        let Ok(()) = self.sck.set_state(high.into());
    }

    fn exchange(&mut self, mut byte: u8) -> u8 {
        let captures_first = self.mode.phase == Phase::CaptureOnFirstTransition;
        for _ in 0..8 {
            if !captures_first {
                self.set_clock(true);
            }
            if let Some(mosi) = &mut self.mosi {
                let Ok(()) = mosi.set_state((byte & 0x80 != 0).into());
            }
            self.delay.delay_ns(self.half_period_ns);
            // Read before the edge: a shift register changes its output on that very edge.
            let bit = self.miso.as_mut().is_some_and(|miso| miso.is_high() == Ok(true));
            self.set_clock(captures_first);
            byte = byte << 1 | u8::from(bit);
            self.delay.delay_ns(self.half_period_ns);
            if captures_first {
                self.set_clock(false);
            }
        }
        byte
    }
}

impl<O, I, D> ErrorType for Spi<O, I, D> {
    type Error = Infallible;
}

impl<O, I, D> SpiBus for Spi<O, I, D>
where
    O: OutputPin<Error = Infallible>,
    I: InputPin<Error = Infallible>,
    D: DelayNs,
{
    fn read(&mut self, words: &mut [u8]) -> Result<(), Infallible> {
        self.transfer(words, &[])
    }

    fn write(&mut self, words: &[u8]) -> Result<(), Infallible> {
        self.transfer(&mut [], words)
    }

    /// Sends zeros once `write` has run out.
    fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), Infallible> {
        for index in 0..read.len().max(write.len()) {
            let byte = self.exchange(write.get(index).copied().unwrap_or(0));
            if let Some(place) = read.get_mut(index) {
                *place = byte;
            }
        }
        Ok(())
    }

    fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), Infallible> {
        for word in words {
            *word = self.exchange(*word);
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
