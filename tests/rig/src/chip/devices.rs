//! Which device answers at which address. A register that none claims just keeps what is written.
//!
//! A device's `read` gives a register's value where that is not the kept one, and its `written`
//! follows the keeping. No device imports another.

mod analog;
mod gpio;
mod mac;
mod spi;
mod strip;
mod system;
mod timers;
mod uart;
mod watchdog;

use analog::Analog;
use gpio::Gpio;
pub use gpio::{Change, PINS};
use mac::Mac;
use spore_parts::Circuit;
use system::Request;
pub use system::Reset;
use timers::Timers;
use uart::Uart;
use watchdog::Watchdog;

use super::dram::Dram;
use super::registers::{APB, DPORT, MAC, Registers, is_register};
use crate::base::clock::{Alarm, Ticks};
use crate::base::{Env, Halt};
use crate::flash::Flash;
use crate::frame::{Frame, Reception};

#[derive(Clone, Copy)]
pub struct Settings {
    /// The last three bytes of the MAC address.
    pub chip_id: u32,
    /// About what the analog pin reads, of 1023.
    pub adc: u32,
    /// The speed that the ROM's loader measures.
    pub baud: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { chip_id: 0xC0FFEE, adc: 737, baud: 115_200 }
    }
}

/// What a register's change means for the bus or the CPU.
#[derive(Clone, Copy)]
pub enum Effect {
    CodeMoved { flushed: bool },
    Speed { doubled: bool },
}

enum Device {
    Analog,
    Gpio,
    Mac,
    Spi,
    System,
    Timers,
    Uart,
    Watchdog,
}

fn device_at(address: u32) -> Option<Device> {
    const BLOCK: u32 = 0x100;
    if (MAC..mac::END).contains(&address) {
        return Some(Device::Mac);
    }
    if (DPORT..DPORT + BLOCK).contains(&address) {
        return Some(Device::System);
    }
    Some(match address.checked_sub(APB)? / BLOCK {
        0x0 => Device::Uart,
        0x2 => Device::Spi,
        0x3 => Device::Gpio,
        0x5 | 0xD => Device::Analog,
        0x6 => Device::Timers,
        0x7 => Device::System,
        0x9 => Device::Watchdog,
        _ => return None,
    })
}

pub struct Devices {
    registers: Registers,
    chip_id: u32,
    analog: Analog,
    flash: Flash,
    gpio: Gpio,
    mac: Mac,
    timers: Timers,
    uart: Uart,
    watchdog: Watchdog,
}

impl Devices {
    pub fn new(flash: Flash, settings: Settings) -> Self {
        Self {
            registers: Registers::new(),
            chip_id: settings.chip_id,
            analog: Analog::new(settings.adc),
            flash,
            gpio: Gpio::new(),
            mac: Mac::default(),
            timers: Timers::default(),
            uart: Uart::new(settings.baud),
            watchdog: Watchdog::default(),
        }
    }

    pub fn reset(&mut self, cause: Reset, env: &mut Env) {
        let registers = &mut self.registers;
        system::reset(cause, registers, env);
        if cause == Reset::Power {
            self.flash.power_on();
            self.gpio.catch_up(registers, env);
            self.gpio.circuit().cycle_power();
        }
        self.gpio.reset(cause.is_from_outside(), registers, env);
        self.timers = Timers::default();
        self.watchdog.reset(registers);
        self.uart.reset(registers, env);
        self.mac.reset(registers, env);
    }

    pub fn read(&mut self, address: u32, env: &mut Env) -> u32 {
        let registers = &self.registers;
        let value = match device_at(address) {
            Some(Device::Analog) => self.analog.read(address, registers),
            Some(Device::Gpio) => {
                self.gpio.read(address).or_else(|| system::read_calibration(address))
            }
            Some(Device::Mac) => self.mac.read(address, registers, env),
            Some(Device::System) => system::read(address, self.chip_id, registers, env),
            Some(Device::Timers) => self.timers.read(address, env),
            Some(Device::Uart) => self.uart.read(address, registers, env),
            Some(Device::Spi | Device::Watchdog) | None => None,
        };
        value.unwrap_or(registers[address])
    }

    /// Changes the bits of `mask`.
    pub fn write(
        &mut self,
        address: u32,
        bits: u32,
        mask: u32,
        env: &mut Env,
    ) -> Result<Option<Effect>, Halt> {
        let registers = &mut self.registers;
        let value = registers[address] & !mask | bits & mask;
        registers[address] = value;
        match device_at(address) {
            Some(Device::Analog) => self.analog.written(address, value, registers),
            Some(Device::Gpio) => self.gpio.written(address, value, registers, env),
            Some(Device::Mac) => self.mac.written(address, value, registers, env),
            Some(Device::Spi) => spi::written(address, value, registers, &mut self.flash, env)?,
            Some(Device::System) => match system::written(address, value, registers, env) {
                Some(Request::MoveCode { flushed }) => {
                    return Ok(Some(Effect::CodeMoved { flushed }));
                }
                Some(Request::SetSpeed { doubled }) => return Ok(Some(Effect::Speed { doubled })),
                Some(Request::ResetMac) => self.mac.reset(registers, env),
                None => {}
            },
            Some(Device::Timers) => self.timers.written(address, value, registers, env),
            Some(Device::Uart) => self.uart.written(address, value, registers, env),
            Some(Device::Watchdog) => self.watchdog.written(address, value, registers, env),
            None => {}
        }
        Ok(None)
    }

    /// Handles an alarm that needs nothing but a device. Returns the reset that it causes.
    pub fn ring(&mut self, alarm: Alarm, env: &mut Env) -> Option<Reset> {
        let registers = &mut self.registers;
        let routing = system::Routing::of(registers);
        match alarm {
            Alarm::Frc1 => {
                routing.raise_frc1(env);
                self.timers.frc1_expired(registers, env);
            }
            Alarm::Frc2 => {
                routing.raise_frc2(env);
                self.timers.arm_frc2(registers, env);
            }
            Alarm::Watchdog if self.watchdog.expire(registers, env) => {
                return Some(Reset::Watchdog);
            }
            Alarm::Watchdog => routing.raise_watchdog(env),
            Alarm::Uart => self.uart.poll(registers, env),
            Alarm::MacTimer => self.mac.timer_reached(registers, env),
            Alarm::Parts => self.gpio.catch_up(registers, env),
            Alarm::Reset => return Some(system::take_reset_request(registers)),
            _ => {}
        }
        None
    }

    /// A register's kept word, after setting it if there is a `value`.
    pub fn inspect(&mut self, address: u32, value: Option<u32>) -> Option<u32> {
        let kept = is_register(address).then(|| &mut self.registers[address])?;
        *kept = value.unwrap_or(*kept);
        Some(*kept)
    }

    #[inline]
    pub fn cache_control(&self) -> u32 {
        self.registers[system::CACHE_CONTROL]
    }

    #[inline]
    pub fn iram_control(&self) -> u32 {
        self.registers[system::IRAM_CONTROL]
    }

    pub fn flash(&mut self) -> &mut Flash {
        &mut self.flash
    }

    pub fn flash_read_time(&self, bytes: u32) -> Ticks {
        spi::read_time(bytes, &self.registers)
    }

    /// Works on what is wired to the pins, at the present time.
    pub fn rewire<T>(
        &mut self,
        env: &mut Env,
        change: impl FnOnce(&mut Circuit, &mut Env) -> T,
    ) -> T {
        self.gpio.catch_up(&mut self.registers, env);
        let result = change(self.gpio.circuit(), env);
        self.gpio.catch_up(&mut self.registers, env);
        result
    }

    pub fn drive_pin(&mut self, pin: u32, high: bool, env: &mut Env) {
        self.rewire(env, |circuit, _| circuit.ground(pin as u8, !high));
    }

    pub fn take_pin_changes(&mut self) -> Vec<Change> {
        self.gpio.take_changes()
    }

    /// How many more bytes [`Self::feed_serial`] should be given.
    pub fn serial_room(&self) -> usize {
        self.uart.room_on_line()
    }

    /// Puts bytes on the serial line. Called often, even with none, since it also renews the
    /// interrupt.
    pub fn feed_serial(&mut self, bytes: &[u8], env: &mut Env) {
        self.uart.put_on_line(bytes);
        self.uart.poll(&self.registers, env);
    }

    pub fn channel(&self) -> u8 {
        self.analog.channel()
    }

    pub fn receive(
        &mut self,
        frame: &Frame,
        dram: &mut Dram,
        env: &mut Env,
    ) -> Result<Reception, Halt> {
        self.mac.receive(frame, &mut self.registers, dram, env)
    }

    pub fn finish_sending(
        &mut self,
        dram: &mut Dram,
        env: &mut Env,
        transmit: impl FnOnce(&Frame, u8, &mut Env) -> bool,
    ) -> Result<(), Halt> {
        let channel = self.channel();
        self.mac.finish_sending(&mut self.registers, dram, env, |frame, env| {
            transmit(frame, channel, env)
        })
    }
}

#[cfg(test)]
mod tests;
