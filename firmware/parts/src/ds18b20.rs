//! Maxim's DS18B20: a thermometer on a 1-Wire bus.

use crate::one_wire::{OneWire, Signal, crc};
use crate::{MS, Part, US, Wires};

const FAMILY: u8 = 0x28;
/// 85 °C, which it reads until its first conversion.
const AT_POWER_ON: i16 = 0x0550;

/// What the coming slots are for. Those of a number count bits, the lowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    /// Not meant, until the next reset.
    Idle,
    RomCommand,
    SendRom,
    MatchRom,
    /// Three slots for each bit: it, its complement, and the chip's choice.
    Search,
    Command,
    SendScratchpad([u8; 9]),
    TakeSettings,
    /// Sends 0 until the conversion is done.
    Converting,
}

/// A DS18B20 with a supply of its own, whose conversions take the longest that the data sheet allows.
#[derive(Debug)]
pub struct Ds18b20 {
    /// In °C.
    pub temperature: f64,
    /// A fault: a bit of the temperature is flipped on its way, so the CRC is wrong.
    pub corrupts: bool,
    /// How long it holds the line low to send a 0, in nanoseconds. By default 15 µs, which is all
    /// that the data sheet promises.
    pub hold: u64,
    pin: u8,
    rom: u64,
    wire: OneWire,
    step: Step,
    slots: usize,
    received: u8,
    /// In sixteenths of a degree.
    reading: i16,
    /// The high alarm, the low alarm and the resolution.
    settings: [u8; 3],
    eeprom: [u8; 3],
    /// When it ends, and with which reading.
    conversion: Option<(u64, i16)>,
}

impl Ds18b20 {
    pub fn new(pin: u8) -> Self {
        Self::with_serial(pin, 0x0316_A279_5B1C)
    }

    /// Parts that share a pin need different serial numbers, of 48 bits.
    pub fn with_serial(pin: u8, serial: u64) -> Self {
        let mut rom = (serial << 8 | u64::from(FAMILY)).to_le_bytes();
        rom[7] = crc(&rom[..7]);
        let eeprom = [75, 70, 0x7F];
        Self {
            temperature: 19.0,
            corrupts: false,
            hold: 15 * US,
            pin,
            rom: u64::from_le_bytes(rom),
            wire: OneWire::default(),
            step: Step::Idle,
            slots: 0,
            received: 0,
            reading: AT_POWER_ON,
            settings: eeprom,
            eeprom,
            conversion: None,
        }
    }

    fn rom_bit(&self, index: usize) -> bool {
        self.rom >> index & 1 != 0
    }

    fn bit_to_send(&self) -> bool {
        match self.step {
            Step::SendRom => self.rom_bit(self.slots),
            Step::Search if self.slots % 3 < 2 => {
                self.rom_bit(self.slots / 3) == self.slots.is_multiple_of(3)
            }
            Step::SendScratchpad(bytes) => bytes[self.slots / 8] >> (self.slots % 8) & 1 != 0,
            Step::Converting => self.conversion.is_none(),
            _ => true,
        }
    }

    /// Gives the next step, if this slot has ended the present one.
    fn end_slot(&mut self, bit: bool, wires: &mut Wires) -> Option<Step> {
        let index = self.slots;
        self.slots += 1;
        self.received = self.received >> 1 | u8::from(bit) << 7;
        match (self.step, self.slots) {
            (Step::RomCommand, 8) => Some(self.rom_command(wires)),
            (Step::Command, 8) => Some(self.command(wires)),
            (Step::MatchRom, _) if bit != self.rom_bit(index) => Some(Step::Idle),
            (Step::Search, _) if index % 3 == 2 && bit != self.rom_bit(index / 3) => {
                Some(Step::Idle)
            }
            (Step::SendRom | Step::MatchRom, 64) => Some(Step::Command),
            (Step::Search, 192) | (Step::SendScratchpad(_), 72) => Some(Step::Idle),
            (Step::TakeSettings, 8 | 16) => {
                self.settings[index / 8] = self.received;
                None
            }
            (Step::TakeSettings, 24) => {
                self.settings[2] = self.received & 0x60 | 0x1F;
                Some(Step::Idle)
            }
            _ => None,
        }
    }

    fn rom_command(&self, wires: &mut Wires) -> Step {
        let [high, low, _] = self.settings.map(|byte| i16::from(byte as i8));
        match self.received {
            0x33 => Step::SendRom,
            0x55 => Step::MatchRom,
            0xCC => Step::Command,
            0xF0 => Step::Search,
            0xEC if self.reading >> 4 >= high || self.reading >> 4 <= low => Step::Search,
            0xEC => Step::Idle,
            other => {
                wires.violation(format_args!("{other:#04X} is no ROM command"));
                Step::Idle
            }
        }
    }

    fn command(&mut self, wires: &mut Wires) -> Step {
        match self.received {
            0x44 => {
                let unused_bits = 3 - (self.settings[2] >> 5);
                let reading = (self.temperature.clamp(-55.0, 125.0) * 16.0).round() as i16;
                let ends = wires.now() + ((750 * MS) >> unused_bits);
                self.conversion = Some((ends, reading >> unused_bits << unused_bits));
                return Step::Converting;
            }
            0x4E => return Step::TakeSettings,
            0xBE => return Step::SendScratchpad(self.scratchpad()),
            0x48 => self.eeprom = self.settings,
            0xB8 => self.settings = self.eeprom,
            // Asked how it is powered, a part with a supply leaves the line high.
            0xB4 => {}
            other => wires.violation(format_args!("{other:#04X} is no command of a DS18B20")),
        }
        Step::Idle
    }

    fn scratchpad(&self) -> [u8; 9] {
        let ([low, high], [a, b, c]) = (self.reading.to_le_bytes(), self.settings);
        let mut bytes = [low, high, a, b, c, 0xFF, 0x0C, 0x10, 0];
        bytes[8] = crc(&bytes[..8]);
        bytes[1] ^= u8::from(self.corrupts);
        bytes
    }
}

impl Part for Ds18b20 {
    fn update(&mut self, wires: &mut Wires) {
        if let Some((_, reading)) = self.conversion.take_if(|(ends, _)| *ends <= wires.now()) {
            self.reading = reading;
        }
        let hold = if self.bit_to_send() { 0 } else { self.hold };
        let next = match self.wire.update(self.pin, hold, wires) {
            Some(Signal::Reset) => Some(Step::RomCommand),
            Some(Signal::Slot(bit)) => self.end_slot(bit, wires),
            None => None,
        };
        if let Some(step) = next {
            (self.step, self.slots) = (step, 0);
        }
    }

    fn power_on(&mut self, _now: u64) {
        (self.wire, self.step, self.conversion) = (OneWire::default(), Step::Idle, None);
        (self.reading, self.settings) = (AT_POWER_ON, self.eeprom);
    }
}
