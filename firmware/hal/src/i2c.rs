//! An I2C master, the only one on its bus.

use core::convert::Infallible;
use core::fmt;

use embedded_hal::digital::InputPin;
use embedded_hal::i2c::{self, ErrorKind, ErrorType, NoAcknowledgeSource, Operation};

use crate::Pace;

/// A line takes up to this long to rise, which is not a part stretching the clock.
const RISE_US: u32 = 2;
const LONGEST_STEP_US: u32 = 1000;
/// A part that was cut off has at most an acknowledge and eight bits left to send.
const RECOVERY_CLOCKS: u8 = 9;

/// Why a transaction failed. The master has let go of both lines, and the next one starts afresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum I2cError {
    /// No part acknowledged the address.
    NoAnswer,
    /// The part did not acknowledge a byte.
    Refused,
    /// SCL was held low for longer than the timeout.
    Timeout,
    /// SDA is held low.
    Stuck,
    /// The address has more than 7 bits.
    BadAddress,
}

impl fmt::Display for I2cError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoAnswer => "no part answers at that I2C address",
            Self::Refused => "the I2C part refused a byte",
            Self::Timeout => "SCL is held low",
            Self::Stuck => "SDA is held low",
            Self::BadAddress => "an I2C address has 7 bits",
        })
    }
}

impl core::error::Error for I2cError {}

impl i2c::Error for I2cError {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::NoAnswer => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address),
            Self::Refused => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data),
            Self::Timeout | Self::Stuck => ErrorKind::Bus,
            Self::BadAddress => ErrorKind::Other,
        }
    }
}

/// An I2C bus on two open-drain pins, with 7-bit addresses.
#[derive(Debug)]
pub struct I2c<P, D> {
    sda: P,
    scl: P,
    pace: D,
    /// How long the clock is low and high, in ticks of the pace.
    low: u32,
    high: u32,
    timeout_us: u32,
    /// What is left of the timeout in this transaction.
    left_us: u32,
}

impl<P: InputPin<Error = Infallible>, D: Pace<P>> I2c<P, D> {
    /// At 100 kHz, with a timeout of 10 ms.
    pub fn new(sda: P, scl: P, pace: D) -> Self {
        let mut bus = Self { sda, scl, pace, low: 0, high: 0, timeout_us: 10_000, left_us: 0 };
        bus.set_frequency(100_000);
        bus.release();
        bus
    }

    /// The clock runs no faster than this. The time that the pins take makes it slower.
    pub fn set_frequency(&mut self, hertz: u32) {
        let period = crate::period_ns(hertz);
        // At 400 kHz the clock must be low for 1.3 µs, which is 13/25 of the period.
        let high_ns = period / 25 * 12;
        (self.low, self.high) = (D::ticks(period - high_ns), D::ticks(high_ns));
    }

    /// How long parts may stretch the clock in one transaction, in all. The node waits meanwhile.
    pub fn set_timeout_ms(&mut self, ms: u16) {
        self.timeout_us = u32::from(ms) * 1000;
    }

    fn release(&mut self) {
        self.pace.set_after(0, &mut self.sda, true);
        self.pace.set_after(0, &mut self.scl, true);
    }

    fn sda_is_high(&mut self) -> bool {
        let Ok(high) = self.sda.is_high();
        high
    }

    #[inline(always)]
    fn raise_clock(&mut self, after: u32) -> Result<(), I2cError> {
        self.pace.set_after(after, &mut self.scl, true);
        if self.scl.is_low() == Ok(true) {
            self.wait_for_clock()?;
        }
        // The clock may have risen only now.
        self.pace.pause(0);
        Ok(())
    }

    fn wait_for_clock(&mut self) -> Result<(), I2cError> {
        let mut waited_us = 0;
        while self.scl.is_low() == Ok(true) {
            // Growing steps keep the loop's own time, which is not counted, a small share.
            let mut step_us = (1 + waited_us / 8).min(LONGEST_STEP_US);
            if waited_us >= RISE_US {
                if self.left_us == 0 {
                    return Err(I2cError::Timeout);
                }
                step_us = step_us.min(self.left_us);
                self.left_us -= step_us;
            }
            self.pace.pause(D::ticks(step_us * 1000));
            waited_us += step_us;
        }
        Ok(())
    }

    /// One clock pulse, which ends as SCL has risen. Returns the level of SDA.
    fn clock(&mut self, sda: bool) -> Result<bool, I2cError> {
        self.pace.set_after(self.high, &mut self.scl, false);
        self.pace.set_after(0, &mut self.sda, sda);
        self.raise_clock(self.low)?;
        Ok(self.sda_is_high())
    }

    /// Without the check, SDA held low would read as zeros that are all acknowledged.
    fn send_bit(&mut self, bit: bool) -> Result<(), I2cError> {
        if self.clock(bit)? == bit { Ok(()) } else { Err(I2cError::Stuck) }
    }

    fn send(&mut self, byte: u8, refusal: I2cError) -> Result<(), I2cError> {
        for place in (0..8).rev() {
            self.send_bit(byte >> place & 1 != 0)?;
        }
        if self.clock(true)? { Err(refusal) } else { Ok(()) }
    }

    fn receive(&mut self, is_last: bool) -> Result<u8, I2cError> {
        let mut byte = 0;
        for _ in 0..8 {
            byte = byte << 1 | u8::from(self.clock(true)?);
        }
        self.send_bit(is_last)?;
        Ok(byte)
    }

    /// A part that was sending when the chip restarted holds SDA until it has had its clocks. The
    /// start condition that follows then resets it.
    fn free_bus(&mut self) -> Result<(), I2cError> {
        self.raise_clock(0)?;
        if self.sda_is_high() {
            return Ok(());
        }
        for _ in 0..RECOVERY_CLOCKS {
            if self.clock(true)? {
                return Ok(());
            }
        }
        Err(I2cError::Stuck)
    }

    fn start(&mut self, address: u8, reads: bool) -> Result<(), I2cError> {
        self.pace.set_after(self.low, &mut self.sda, false);
        self.send(address << 1 | u8::from(reads), I2cError::NoAnswer)
    }

    fn stop(&mut self) -> Result<(), I2cError> {
        self.send_bit(false)?;
        self.pace.set_after(self.high, &mut self.sda, true);
        // SDA must have risen before the next transaction looks at it.
        self.pace.pause(D::ticks(RISE_US * 1000));
        Ok(())
    }

    fn run(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), I2cError> {
        let is_read = |operation: &Operation<'_>| matches!(operation, Operation::Read(_));
        self.free_bus()?;
        // Neighbours of one kind are one run of bytes, after one address.
        for (index, run) in operations.chunk_by_mut(|a, b| is_read(a) == is_read(b)).enumerate() {
            if index > 0 {
                self.send_bit(true)?;
            }
            let reads = run.iter().any(is_read);
            self.start(address, reads)?;
            let mut unread: usize = run.iter().map(read_length).sum();
            if reads && unread == 0 {
                // The part has begun to send, and lets go of SDA only after a byte.
                self.receive(true)?;
            }
            for operation in run {
                match operation {
                    Operation::Write(bytes) => {
                        bytes.iter().try_for_each(|&byte| self.send(byte, I2cError::Refused))?;
                    }
                    Operation::Read(bytes) => {
                        for byte in bytes.iter_mut() {
                            unread -= 1;
                            *byte = self.receive(unread == 0)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

fn read_length(operation: &Operation<'_>) -> usize {
    match operation {
        Operation::Read(bytes) => bytes.len(),
        Operation::Write(_) => 0,
    }
}

impl<P, D> ErrorType for I2c<P, D> {
    type Error = I2cError;
}

impl<P: InputPin<Error = Infallible>, D: Pace<P>> i2c::I2c for I2c<P, D> {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), I2cError> {
        if address > 0x7F {
            return Err(I2cError::BadAddress);
        }
        if operations.is_empty() {
            return Ok(());
        }
        self.left_us = self.timeout_us;
        let result = match self.run(address, operations) {
            held @ Err(I2cError::Timeout | I2cError::Stuck) => held,
            result => result.and(self.stop()),
        };
        self.release();
        result
    }
}
