//! A BME280 indoors and a DHT22 outdoors. Either may be missing.

#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

use bme280_multibus::{Address, Bme280, Config, CtrlMeas, Mode, Oversampling, Sample, Settings};
use dht_sensor::dht22;
use spore_app::entity::Sensor;
use spore_app::{
    App, Context, Delay, Description, Device, I2c, I2cError, Level, OpenDrain, Service, Task,
    critical_section,
};

const SDA: u8 = 4;
const SCL: u8 = 5;
const DHT22: u8 = 14;

const TEMPERATURE: Sensor = Sensor::new("temperature").unit("°C").class("temperature").decimals(1);
const HUMIDITY: Sensor = Sensor::new("humidity").unit("%").class("humidity").decimals(0);
const PRESSURE: Sensor = Sensor::new("pressure").unit("hPa").class("pressure").decimals(1);
const OUTDOOR_TEMPERATURE: Sensor =
    Sensor::new("outdoor_temperature").unit("°C").class("temperature").decimals(1);
const OUTDOOR_HUMIDITY: Sensor =
    Sensor::new("outdoor_humidity").unit("%").class("humidity").decimals(0);

const INDOORS: Task = Task::every("weather_indoors", 2000);
/// A DHT22 needs 2 s between readings, even after one that came late.
const OUTDOORS: Task = Task::every("weather_outdoors", 3000);

static DESCRIPTION: Description = Description::new("weather")
    .entities(&[&TEMPERATURE, &HUMIDITY, &PRESSURE, &OUTDOOR_TEMPERATURE, &OUTDOOR_HUMIDITY])
    .tasks(&[INDOORS, OUTDOORS]);

const MEASURE_ONCE: Settings = Settings {
    config: Config::RESET,
    ctrl_meas: CtrlMeas::RESET
        .set_osrs_t(Oversampling::X1)
        .set_osrs_p(Oversampling::X1)
        .set_mode(Mode::Forced),
    ctrl_hum: Oversampling::X1,
};

struct Weather {
    i2c: I2c,
    /// Why the last measurement could not be started.
    problem: Option<I2cError>,
    dht22: OpenDrain,
    delay: Delay,
}

impl Weather {
    /// Fetches the last measurement and starts the next, so that nothing waits for one. The driver
    /// is made anew each time, since the sensor may have been swapped for one of another calibration.
    fn exchange(&mut self) -> Result<Option<Sample>, I2cError> {
        let mut bme280 = Bme280::from_i2c1(&mut self.i2c, Address::SdoGnd)?;
        let sample = match bme280.sample() {
            Err(bme280_multibus::Error::Bus(error)) => return Err(error),
            sample => sample.ok(),
        };
        bme280.settings(&MEASURE_ONCE)?;
        Ok(sample.filter(|_| self.problem.is_none()))
    }

    fn read_indoors(&mut self, cx: &mut Context<'_>) {
        let result = self.exchange();
        let problem = result.as_ref().err().copied();
        if let Some(new) = problem.filter(|_| problem != self.problem) {
            cx.log(Level::Warn, format_args!("the BME280 is unavailable: {new}"));
        }
        self.problem = problem;
        let sample = result.as_ref().ok().and_then(Option::as_ref);
        cx.publish(&TEMPERATURE, sample.map(|sample| sample.temperature));
        cx.publish(&HUMIDITY, sample.map(|sample| sample.humidity));
        cx.publish(&PRESSURE, sample.map(|sample| sample.pressure / 100.0));
    }

    fn read_outdoors(&mut self, cx: &mut Context<'_>) {
        // A bit is the width of a pulse, so an interrupt would garble it.
        let reading = critical_section::with(|_| {
            dht22::blocking::read(&mut self.delay, &mut self.dht22).ok()
        });
        cx.publish(&OUTDOOR_TEMPERATURE, reading.map(|reading| reading.temperature));
        cx.publish(&OUTDOOR_HUMIDITY, reading.map(|reading| reading.relative_humidity));
    }
}

impl Service for Weather {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn run_task(&mut self, task: &Task, cx: &mut Context<'_>) {
        if task.is(&INDOORS) { self.read_indoors(cx) } else { self.read_outdoors(cx) }
    }
}

spore_app::main!(app, parts: [
    spore_app::parts::Bme280::i2c(SDA, SCL, 0x76),
    spore_app::parts::Dht22::new(DHT22),
]);

fn app(device: &mut Device) {
    let (i2c, dht22) = (device.i2c(SDA, SCL), device.open_drain(DHT22));
    let mut weather = Weather { i2c, problem: None, dht22, delay: device.delay() };
    device.run(App::new().label("role", "weather").service(&mut weather));
}

#[cfg(test)]
mod tests;
