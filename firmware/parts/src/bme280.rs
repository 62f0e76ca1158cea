//! Bosch's BME280: temperature, pressure and humidity, over I2C or four-wire SPI.

mod calibration;

use crate::{I2cTarget, MS, OnI2c, OnSpi, SpiTarget, US, Wires};

const ID: u8 = 0xD0;
const RESET: u8 = 0xE0;
const CTRL_HUM: u8 = 0xF2;
const STATUS: u8 = 0xF3;
const CTRL_MEAS: u8 = 0xF4;
const CONFIG: u8 = 0xF5;
const DATA: u8 = 0xF7;

const MODE_BITS: u8 = 3;
const NORMAL_MODE: u8 = 3;
const START_UP: u64 = 2 * MS;
const STANDBY_US: [u64; 8] = [500, 62_500, 125_000, 250_000, 500_000, 1_000_000, 10_000, 20_000];
/// What temperature, pressure and humidity read until they are measured.
const UNMEASURED: [u32; 3] = [0x80000, 0x80000, 0x8000];

/// What a reset clears.
#[derive(Debug, Default)]
struct Registers {
    ctrl_hum: u8,
    /// `ctrl_hum` counts only from the next write to `ctrl_meas`.
    active_ctrl_hum: u8,
    ctrl_meas: u8,
    config: u8,
    raw: [Option<u32>; 3],
    /// When the measurement that is under way, or the next one, ends.
    ready_at: Option<u64>,
    /// Until then it copies its trimming values into their registers.
    trimmed_at: u64,
}

/// What the next byte from the chip is.
#[derive(Clone, Copy, Debug)]
enum Expect {
    Address,
    Value,
    /// SPI's filler, while it reads.
    Nothing,
}

/// A BME280 without noise, whose measurements take the longest that the data sheet allows.
#[derive(Debug)]
pub struct Bme280 {
    /// In °C.
    pub temperature: f64,
    /// In Pa.
    pub pressure: f64,
    /// In percent.
    pub humidity: f64,
    registers: Registers,
    pointer: u8,
    expect: Expect,
    awake_at: u64,
}

impl Bme280 {
    /// `address` is 0x76, or 0x77 with SDO high.
    pub fn i2c(sda: u8, scl: u8, address: u8) -> OnI2c<Self> {
        OnI2c::new(sda, scl, address, Self::indoors())
    }

    pub fn spi(sck: u8, mosi: u8, miso: u8, select: u8) -> OnSpi<Self> {
        OnSpi::new(sck, mosi, Some(miso), select, Self::indoors())
    }

    fn indoors() -> Self {
        Self {
            temperature: 21.5,
            pressure: 101_320.0,
            humidity: 45.0,
            registers: Registers::default(),
            pointer: 0,
            expect: Expect::Address,
            awake_at: 0,
        }
    }

    fn reset(&mut self, now: u64) {
        self.registers = Registers { trimmed_at: now + START_UP, ..Registers::default() };
    }

    /// Of temperature, pressure and humidity. With none, that quantity is skipped.
    fn samples(&self) -> [u64; 3] {
        let Registers { ctrl_meas, active_ctrl_hum, .. } = self.registers;
        [ctrl_meas >> 5, ctrl_meas >> 2, active_ctrl_hum].map(|code| 1 << (code & 7).min(5) >> 1)
    }

    fn measuring_time(&self) -> u64 {
        let [temperature, pressure, humidity] = self.samples();
        let settling = 575 * (pressure.min(1) + humidity.min(1));
        (1250 + 2300 * (temperature + pressure + humidity) + settling) * US
    }

    /// Runs only as a transfer begins, so a burst reads one measurement, as on the real part.
    fn finish_measurements(&mut self, now: u64) {
        let Some(ready_at) = self.registers.ready_at.filter(|&at| at <= now) else { return };
        let (samples, config) = (self.samples(), self.registers.config);
        let period = self.measuring_time() + STANDBY_US[usize::from(config >> 5)] * US;
        let registers = &mut self.registers;
        let mut count = 1;
        if registers.ctrl_meas & MODE_BITS == NORMAL_MODE {
            count += (now - ready_at) / period;
            registers.ready_at = Some(ready_at + count * period);
        } else {
            registers.ctrl_meas &= !MODE_BITS;
            registers.ready_at = None;
        }
        // The filter smooths temperature and pressure, and starts from the first measurement.
        let kept = (1.0 - 1.0 / f64::from(1 << (config >> 2 & 7).min(4))).powf(count as f64);
        let measured = calibration::raw(self.temperature, self.pressure, self.humidity);
        for (index, kept) in [kept, kept, 0.0].into_iter().enumerate() {
            let new = f64::from(measured[index]);
            let old = registers.raw[index].map_or(new, f64::from);
            let filtered = (new + (old - new) * kept).round() as u32;
            registers.raw[index] = (samples[index] > 0).then_some(filtered);
        }
    }

    fn read_next(&mut self, now: u64) -> u8 {
        let (address, registers) = (self.pointer, &self.registers);
        self.pointer = address.wrapping_add(1);
        let is_trimmed = now >= registers.trimmed_at;
        match address {
            ID => 0x60,
            CTRL_HUM => registers.ctrl_hum,
            STATUS => {
                let is_measuring =
                    registers.ready_at.is_some_and(|at| now + self.measuring_time() >= at);
                u8::from(is_measuring) << 3 | u8::from(!is_trimmed)
            }
            CTRL_MEAS => registers.ctrl_meas,
            CONFIG => registers.config,
            DATA..=0xFE => {
                let [t, p, h] = [0, 1, 2].map(|i| registers.raw[i].unwrap_or(UNMEASURED[i]));
                let data = u64::from(p) << 44 | u64::from(t) << 20 | u64::from(h);
                data.to_be_bytes()[usize::from(address - DATA)]
            }
            _ => calibration::register(address).filter(|_| is_trimmed).unwrap_or(0),
        }
    }

    /// Writes come as pairs of an address and a value.
    fn write_value(&mut self, value: u8, wires: &mut Wires) {
        self.expect = Expect::Address;
        let registers = &mut self.registers;
        match self.pointer {
            RESET if value == 0xB6 => self.reset(wires.now()),
            RESET => {}
            CTRL_HUM => registers.ctrl_hum = value & 7,
            CTRL_MEAS => {
                (registers.ctrl_meas, registers.active_ctrl_hum) = (value, registers.ctrl_hum);
                let ready_at = wires.now() + self.measuring_time();
                self.registers.ready_at = (value & MODE_BITS != 0).then_some(ready_at);
            }
            // The data sheet says that this write may be ignored.
            CONFIG if registers.ctrl_meas & MODE_BITS == NORMAL_MODE => {}
            CONFIG => registers.config = value,
            other => wires.violation(format_args!("register {other:#04X} cannot be written")),
        }
    }

    fn begin_transfer(&mut self, now: u64) -> bool {
        self.finish_measurements(now);
        self.expect = Expect::Address;
        now >= self.awake_at
    }

    fn switch_on(&mut self, now: u64) {
        self.reset(now);
        self.awake_at = now + START_UP;
    }
}

impl I2cTarget for Bme280 {
    fn start(&mut self, _reads: bool, wires: &mut Wires) -> bool {
        self.begin_transfer(wires.now())
    }

    fn write(&mut self, byte: u8, wires: &mut Wires) -> bool {
        match self.expect {
            Expect::Value => self.write_value(byte, wires),
            _ => (self.pointer, self.expect) = (byte, Expect::Value),
        }
        true
    }

    fn read(&mut self, wires: &mut Wires) -> u8 {
        self.read_next(wires.now())
    }

    fn power_on(&mut self, now: u64) {
        self.switch_on(now);
    }
}

impl SpiTarget for Bme280 {
    fn select(&mut self, wires: &mut Wires) -> u8 {
        self.begin_transfer(wires.now());
        0xFF
    }

    fn exchange(&mut self, byte: u8, wires: &mut Wires) -> u8 {
        match self.expect {
            _ if wires.now() < self.awake_at => return 0xFF,
            // An address's top bit is always set, so on SPI that place says read or write.
            Expect::Address => {
                self.pointer = byte | 0x80;
                self.expect = if byte & 0x80 != 0 { Expect::Nothing } else { Expect::Value };
            }
            Expect::Value => self.write_value(byte, wires),
            Expect::Nothing => {}
        }
        if matches!(self.expect, Expect::Nothing) { self.read_next(wires.now()) } else { 0xFF }
    }

    fn power_on(&mut self, now: u64) {
        self.switch_on(now);
    }
}
