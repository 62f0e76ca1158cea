//! The routes, and the pins that the rig's suite wires its parts to.

use dht_sensor::dht22;
use onewire::{DS18B20, OneWire, Sensor as _};
use spore_app::embedded_hal::delay::DelayNs;
use spore_app::embedded_hal::digital::OutputPin;
use spore_app::embedded_hal::pwm::SetDutyCycle;
use spore_app::embedded_hal::spi::SpiBus;
use spore_app::*;

unsafe extern "C" {
    safe fn system_update_cpu_freq(mhz: u8) -> bool;
}

main!(app);

fn app(device: &mut Device) {
    let mut signals = Signals {
        delay: device.delay(),
        wire: device.open_drain(4),
        spi: device.spi(14, 13, Some(12)),
        select: device.output(0),
        pwm: [device.pwm(15, 1000), device.pwm(2, 10_000)],
        pulses: device.pulse_counter(5, Edge::Falling),
        contact: device.pulse_counter(3, Edge::Falling).debounce_us(5000),
    };
    device.run(App::new().service(&mut signals));
}

struct Signals {
    delay: Delay,
    wire: OpenDrain,
    spi: Spi,
    select: Output,
    pwm: [Pwm; 2],
    pulses: PulseCounter,
    contact: PulseCounter,
}

const DHT22: Endpoint = Endpoint::post("/signals/dht22");
const DS18B20: Endpoint = Endpoint::post("/signals/ds18b20");
const SPI: Endpoint = Endpoint::post("/signals/spi").params(&[Param::number("word")]);
const PWM: Endpoint =
    Endpoint::post("/signals/pwm").params(&[Param::number("channel"), Param::number("duty")]);
const DELAY: Endpoint =
    Endpoint::post("/signals/delay").params(&[Param::number("mhz"), Param::number("ns")]);
const PULSES: Endpoint = Endpoint::get("/signals/pulses");

static DESCRIPTION: Description =
    Description::new("signals").endpoints(&[DHT22, DS18B20, SPI, PWM, DELAY, PULSES]);

impl Signals {
    /// Fetches the last measurement and starts the next, by the sensor's address.
    fn read_ds18b20(&mut self) -> Option<f32> {
        const READ_ROM: u8 = 0x33;
        let (wire, delay) = (&mut OneWire::new(&mut self.wire, true), &mut self.delay);
        let mut address = [0; 8];
        critical_section::with(|_| {
            wire.reset(delay).ok()?;
            wire.write_bytes(delay, &[READ_ROM]).ok()?;
            wire.read_bytes(delay, &mut address).ok()
        })?;
        let sensor = DS18B20::new(onewire::Device { address }).ok()?;
        let degrees = critical_section::with(|_| sensor.read_measurement(wire, delay).ok());
        critical_section::with(|_| {
            sensor.start_measurement(wire, delay).ok()?;
            wire.read_bytes(delay, &mut [0]).ok()
        })?;
        degrees
    }

    /// Two low pulses: by `delay_ns`, and by `delay_us`.
    fn time_delays(&mut self, mhz: u8, ns: u32) {
        // Or the compiler divides while the pin is low.
        let us = core::hint::black_box(ns / 1000);
        system_update_cpu_freq(mhz);
        critical_section::with(|_| {
            let Ok(()) = self.wire.set_low();
            self.delay.delay_ns(ns);
            let Ok(()) = self.wire.set_high();
            let Ok(()) = self.wire.set_low();
            self.delay.delay_us(us);
            let Ok(()) = self.wire.set_high();
        });
        system_update_cpu_freq(80);
    }
}

impl Service for Signals {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        _: &mut Context<'_>,
    ) -> Result<(), Refused> {
        let (json, number) = (reply.json(), |name| request.number(name).unwrap_or(0));
        if request.is(&DHT22) {
            let reading =
                critical_section::with(|_| dht22::blocking::read(&mut self.delay, &mut self.wire));
            json.flag("available", reading.is_ok());
            if let Ok(it) = reading {
                json.display("reading", format_args!("{:?}", tenths(it)));
            }
        } else if request.is(&DS18B20) {
            if let Some(degrees) = self.read_ds18b20() {
                json.display("sixteenths", format_args!("{}", (degrees * 16.0) as i32));
            }
        } else if request.is(&SPI) {
            let mut bytes = (number("word") as u16).to_be_bytes();
            let Ok(()) = self.select.set_low();
            // As on a BME280, the first bit asks for a read.
            let Ok(()) = match bytes[0] & 0x80 {
                0 => self.spi.write(&bytes),
                _ => self.spi.transfer_in_place(&mut bytes),
            };
            let Ok(()) = self.select.set_high();
            json.number("word", u16::from_be_bytes(bytes).into());
        } else if request.is(&PWM) {
            let channel = &mut self.pwm[number("channel") as usize % 2];
            let Ok(()) = channel.set_duty_cycle(number("duty") as u16);
        } else if request.is(&DELAY) {
            self.time_delays(number("mhz") as u8, number("ns"));
        } else {
            json.number("pulses", self.pulses.count().into());
            json.number("overruns", self.pulses.overruns().into());
            json.number("contact", self.contact.count().into());
        }
        Ok(())
    }
}

fn tenths(reading: dht22::Reading) -> [i32; 2] {
    [reading.temperature, reading.relative_humidity]
        .map(|it| (it * 10.0 + 0.5f32.copysign(it)) as i32)
}
