//! The ESP8266 and its flash chip. The CPU uses the bus, and the bus uses the devices.

mod bus;
mod cache;
mod cpu;
mod devices;
mod dram;
mod registers;

use bus::Bus;
pub use bus::Rom;
use cpu::Cpu;
use devices::Devices;
pub use devices::{Change, PINS, Reset, Settings};

use crate::base::clock::Alarm;
use crate::base::{Env, Halt};
use crate::flash::Flash;
use crate::frame::{Frame, Reception};

pub struct Chip {
    cpu: Cpu,
    bus: Bus,
}

impl Chip {
    /// It needs a [`Reset::Power`] before it runs.
    pub fn new(rom: &Rom, flash: Flash, settings: Settings) -> Self {
        Self { cpu: Cpu::new(), bus: Bus::new(rom, Devices::new(flash, settings)) }
    }

    /// The SDK's own restart is no reset: it jumps to the ROM's reset vector.
    pub fn reset(&mut self, cause: Reset, env: &mut Env) {
        for alarm in Alarm::ALL.into_iter().filter(|alarm| alarm.is_on_chip()) {
            env.clock.cancel(alarm);
        }
        for stretch in [&mut env.stats.task, &mut env.stats.masked, &mut env.stats.unfed] {
            stretch.abandon();
        }
        self.cpu.reset(env);
        self.bus.reset(cause, env);
    }

    /// Executes until the next alarm is due.
    pub fn run(&mut self, env: &mut Env) -> Result<(), Halt> {
        self.cpu.run(&mut self.bus, env)
    }

    /// Handles one of the chip's own alarms. `transmit` takes a frame and its channel, and returns
    /// whether it was acknowledged.
    pub fn ring(
        &mut self,
        alarm: Alarm,
        env: &mut Env,
        transmit: impl FnOnce(&Frame, u8, &mut Env) -> bool,
    ) -> Result<(), Halt> {
        let (devices, dram) = self.bus.parts();
        match alarm {
            Alarm::CycleCount => self.cpu.cycle_count_reached(env),
            Alarm::MacSent => devices.finish_sending(dram, env, transmit)?,
            _ => {
                let Some(cause) = devices.ring(alarm, env) else { return Ok(()) };
                if cause == Reset::Watchdog {
                    env.note("the hardware watchdog resets the chip");
                    self.show(env);
                }
                self.reset(cause, env);
            }
        }
        Ok(())
    }

    pub fn receive(&mut self, frame: &Frame, env: &mut Env) -> Result<Reception, Halt> {
        let (devices, dram) = self.bus.parts();
        devices.receive(frame, dram, env)
    }

    /// What the board reaches from outside: the pins, the serial line, the radio and the flash.
    pub fn devices(&mut self) -> &mut Devices {
        self.bus.parts().0
    }

    /// A word of DRAM or a register, after setting it if there is a `value`. No device notices.
    pub fn inspect(&mut self, address: u32, value: Option<u32>) -> Option<u32> {
        let (devices, dram) = self.bus.parts();
        devices.inspect(address, value).or_else(|| {
            if let Some(value) = value {
                dram.store::<4>(address, value);
            }
            dram.load::<4>(address)
        })
    }

    /// Where the CPU is, unless it waits for an interrupt.
    pub fn busy_at(&self) -> Option<u32> {
        (!self.cpu.is_waiting()).then(|| self.cpu.position().pc)
    }

    pub fn show(&self, env: &mut Env) {
        env.show(&self.cpu.position());
    }
}
