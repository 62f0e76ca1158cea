//! Keeps a room at its set point, with one DS18B20 and a relay. Without a temperature it does not heat.

#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

use onewire::OneWire;
use onewire::ds18b20::Command::{Convert, ReadScratchpad};
use spore_app::embedded_hal::digital::OutputPin;
use spore_app::entity::{BinarySensor, Command, Number, Sensor};
use spore_app::{
    App, Context, Delay, Description, Device, OpenDrain, Output, SaveError, Service, Setting, Task,
    critical_section,
};

const SENSOR: u8 = 4;
const RELAY: u8 = 12;

/// How far the temperature may stray either way, in °C, so that the relay does not chatter.
const HYSTERESIS: f32 = 0.5;
/// So many failures in a row make the temperature unavailable.
const MOST_FAILURES: u8 = 3;
/// Addresses whichever sensor is on the wire, so that it can be swapped.
const SKIP_ROM: u8 = 0xCC;
/// What a DS18B20 reads when it has lost power since it was told to measure.
const AT_POWER_ON: f32 = 85.0;

const TEMPERATURE: Sensor = Sensor::new("temperature").unit("°C").class("temperature").decimals(1);
const HEATING: BinarySensor = BinarySensor::new("heating").class("running");
const SET_POINT: Number =
    Number::new("set_point").unit("°C").class("temperature").range(5.0, 30.0).step(0.5);
const SAVED: Setting = Setting::decimal("thermostat.set_point", 5.0, 30.0, 20.0);

static DESCRIPTION: Description = Description::new("thermostat")
    .entities(&[&TEMPERATURE, &HEATING, &SET_POINT])
    .settings(&[SAVED])
    // A measurement takes 750 ms, so each run fetches what the one before started.
    .tasks(&[Task::every("thermostat", 1000)]);

struct Thermostat {
    wire: OneWire<OpenDrain>,
    delay: Delay,
    relay: Output,
    is_measuring: bool,
    failures: u8,
    temperature: Option<f32>,
    heating: bool,
}

impl Thermostat {
    /// A bit is a pulse of a few microseconds, so interrupts are let in only between bytes.
    fn ask<const N: usize>(&mut self, command: u8) -> Option<[u8; N]> {
        let (wire, delay, mut reply) = (&mut self.wire, &mut self.delay, [0; N]);
        wire.reset(delay).ok()?;
        for (index, byte) in reply.chunks_mut(1).enumerate() {
            let Ok(()) = critical_section::with(|_| {
                // The driver leaves the line low after a write, so a read must follow at once.
                if index == 0 {
                    wire.write_bytes(delay, &[SKIP_ROM, command])?;
                }
                wire.read_bytes(delay, byte)
            });
        }
        Some(reply)
    }

    fn fetch(&mut self) -> Option<f32> {
        let [data @ .., crc] = self.ask::<9>(ReadScratchpad as u8)?;
        onewire::ensure_correct_rcr8::<()>(&onewire::Device { address: [0; 8] }, &data, crc)
            .ok()?;
        let degrees = f32::from(i16::from_le_bytes([data[0], data[1]])) / 16.0;
        // A shorted line reads as zeros, whose CRC is right.
        (data != [0; 8] && degrees != AT_POWER_ON).then_some(degrees)
    }

    fn control(&mut self, cx: &mut Context<'_>) {
        let set_point = cx.decimal(&SAVED);
        let limit = if self.heating { set_point + HYSTERESIS } else { set_point - HYSTERESIS };
        self.heating = self.temperature.is_some_and(|degrees| degrees < limit);
        let Ok(()) = self.relay.set_state(self.heating.into());
        cx.publish(&TEMPERATURE, self.temperature);
        cx.publish(&HEATING, self.heating);
        cx.publish(&SET_POINT, set_point);
    }
}

impl Service for Thermostat {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        self.control(cx);
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        let reading = if self.is_measuring { self.fetch() } else { None };
        // A sensor at work answers zeros.
        self.is_measuring = self.ask(Convert as u8) == Some([0]);
        self.failures = if reading.is_some() { 0 } else { self.failures.saturating_add(1) };
        if reading.is_some() || self.failures >= MOST_FAILURES {
            self.temperature = reading;
        }
        self.control(cx);
    }

    fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        if let Some(degrees) = command.get(&SET_POINT) {
            cx.save_decimal(&SAVED, degrees.to_f32()).map_err(|error| match error {
                SaveError::TooOften => "it has changed too often; try again in five seconds",
                _ => "it could not be saved, and stays as it was",
            })?;
            self.control(cx);
        }
        Ok(())
    }

    /// A restart leaves the pin as it is, and the next image may not know it.
    fn before_restart(&mut self, cx: &mut Context<'_>) {
        self.temperature = None;
        self.control(cx);
    }
}

spore_app::main!(app, parts: [spore_app::parts::Ds18b20::new(SENSOR)]);

fn app(device: &mut Device) {
    let mut thermostat = Thermostat {
        // With `false` for its parasite mode, this driver makes a stray pulse after each command.
        wire: OneWire::new(device.open_drain(SENSOR), true),
        delay: device.delay(),
        relay: device.output(RELAY),
        is_measuring: false,
        failures: 0,
        temperature: None,
        heating: false,
    };
    device.run(App::new().label("role", "thermostat").service(&mut thermostat));
}

#[cfg(test)]
mod tests;
