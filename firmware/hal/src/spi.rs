//! An SPI master.

use core::convert::Infallible;

use embedded_hal::digital::InputPin;
use embedded_hal::spi::{ErrorType, MODE_0, Mode, Phase, Polarity, SpiBus};

use crate::Pace;

/// An SPI bus that sends the highest bit first. Chip select is embedded-hal-bus's job.
#[derive(Debug)]
pub struct Spi<O, I, D> {
    sck: O,
    mosi: Option<O>,
    miso: Option<I>,
    pace: D,
    mode: Mode,
    /// In ticks of the pace.
    half_period: u32,
}

impl<O, I, D> Spi<O, I, D>
where
    I: InputPin<Error = Infallible>,
    D: Pace<O>,
{
    /// In mode 0, at 1 MHz. Without `mosi` it sends nothing, and without `miso` it reads zeros.
    pub fn new(sck: O, mosi: impl Into<Option<O>>, miso: Option<I>, pace: D) -> Self {
        let (mosi, half_period) = (mosi.into(), D::ticks(500));
        let mut bus = Self { sck, mosi, miso, pace, mode: MODE_0, half_period };
        bus.set_mode(MODE_0);
        bus
    }

    /// Moves the clock to its idle level, so call it while no part is selected.
    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        self.pace.set_after(0, &mut self.sck, mode.polarity == Polarity::IdleHigh);
    }

    /// The clock runs no faster than this. The time that the pins take makes it slower.
    pub fn set_frequency(&mut self, hertz: u32) {
        self.half_period = D::ticks(crate::period_ns(hertz).div_ceil(2));
    }

    fn exchange(&mut self, mut byte: u8, reads: bool) -> u8 {
        let Self { sck, mosi, miso, pace, mode, half_period } = self;
        let (half, idle) = (*half_period, mode.polarity == Polarity::IdleHigh);
        let captures_first = mode.phase == Phase::CaptureOnFirstTransition;
        let mut miso = miso.as_mut().filter(|_| reads);
        for _ in 0..8 {
            if !captures_first {
                pace.set_after(half, sck, !idle);
            }
            if let Some(mosi) = mosi {
                pace.set_after(0, mosi, byte & 0x80 != 0);
            }
            byte <<= 1;
            let mut wait = half;
            if let Some(miso) = &mut miso {
                // Read before the edge: a shift register changes its output on that very edge.
                pace.pause(core::mem::take(&mut wait));
                byte |= u8::from(miso.is_high() == Ok(true));
            }
            pace.set_after(wait, sck, idle != captures_first);
            if captures_first {
                pace.set_after(half, sck, idle);
            }
        }
        byte
    }

    /// Keeps chip select apart from the last edge.
    fn finish(&mut self) -> Result<(), Infallible> {
        self.pace.pause(self.half_period);
        Ok(())
    }
}

impl<O, I, D> ErrorType for Spi<O, I, D> {
    type Error = Infallible;
}

impl<O, I, D> SpiBus for Spi<O, I, D>
where
    I: InputPin<Error = Infallible>,
    D: Pace<O>,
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
            let byte = self.exchange(write.get(index).copied().unwrap_or(0), index < read.len());
            if let Some(place) = read.get_mut(index) {
                *place = byte;
            }
        }
        self.finish()
    }

    fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), Infallible> {
        for word in words {
            *word = self.exchange(*word, true);
        }
        self.finish()
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
