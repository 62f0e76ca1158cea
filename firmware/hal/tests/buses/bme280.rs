use std::cell::RefCell;
use std::fmt::Debug;

use bme280_multibus::{
    Address, Bme280 as Driver, Bme280Bus, CHIP_ID, Config, CtrlMeas, Error, Filter, Mode,
    Oversampling, Settings,
};
use embedded_hal::spi::{MODE_0, MODE_3};
use embedded_hal_bus::{i2c, spi};
use spore_parts::Bme280;

use crate::bench::{Bench, MISO, MOSI, SCK, SCL, SDA};

/// Temperature, pressure and humidity, out to the ends of the sensor's ranges.
const CLIMATES: [[f64; 3]; 5] = [
    [21.37, 101_325.0, 45.5],
    [-0.25, 98_000.0, 99.0],
    [-40.0, 30_000.0, 0.0],
    [-12.5, 110_000.0, 62.0],
    [85.0, 70_000.0, 100.0],
];

fn settings(mode: Mode, filter: Filter) -> Settings {
    let once = Oversampling::X1;
    let ctrl_meas = CtrlMeas::RESET.set_osrs_t(once).set_osrs_p(once).set_mode(mode);
    Settings { config: Config::RESET.set_filter(filter), ctrl_meas, ctrl_hum: once }
}

fn set(part: &mut Bme280, climate: [f64; 3]) {
    [part.temperature, part.pressure, part.humidity] = climate;
}

#[track_caller]
fn assert_measures<B: Bme280Bus<Error: Debug>>(
    bench: &Bench,
    driver: &mut Driver<B>,
    climate: [f64; 3],
) {
    assert_eq!(driver.chip_id().unwrap(), CHIP_ID);
    driver.settings(&settings(Mode::Forced, Filter::Off)).unwrap();
    bench.wait_ms(10);
    let sample = driver.sample().unwrap();
    let read = [sample.temperature, sample.pressure, sample.humidity];
    for ((read, truth), tolerance) in read.into_iter().zip(climate).zip([0.011, 1.0, 0.02]) {
        assert!((f64::from(read) - truth).abs() <= tolerance, "{sample:?} for {climate:?}");
    }
    bench.assert_no_violation();
}

#[test]
fn two_sensors_share_an_i2c_bus() {
    let bench = Bench::default();
    let parts = [0x76, 0x77].map(|address| bench.attach(Bme280::i2c(SDA, SCL, address)));
    let bus = RefCell::new(bench.i2c());
    let mut drivers = [Address::SdoGnd, Address::SdoVddio]
        .map(|address| Driver::from_i2c1(i2c::RefCellDevice::new(&bus), address).unwrap());
    for climates in CLIMATES.windows(2) {
        (0..2).for_each(|n| parts[n].with(|part| set(part, climates[n])));
        (0..2).for_each(|n| assert_measures(&bench, &mut drivers[n], climates[n]));
    }
}

#[test]
fn two_sensors_share_an_spi_bus_in_either_mode() {
    for mode in [MODE_0, MODE_3] {
        let bench = Bench::default();
        let parts = [0, 2].map(|select| bench.attach(Bme280::spi(SCK, MOSI, MISO, select)));
        let bus = RefCell::new(bench.spi());
        bus.borrow_mut().set_mode(mode);
        let mut drivers = [0, 2].map(|select| {
            let device = spi::RefCellDevice::new(&bus, bench.output(select), bench.clone());
            Driver::from_spi1(device.unwrap()).unwrap()
        });
        for climates in CLIMATES.windows(2) {
            (0..2).for_each(|n| parts[n].with(|part| set(part, climates[n])));
            (0..2).for_each(|n| assert_measures(&bench, &mut drivers[n], climates[n]));
        }
    }
}

#[test]
fn a_measurement_takes_its_time_and_a_power_cut_forgets_it() {
    let bench = Bench::default();
    let part = bench.attach(Bme280::i2c(SDA, SCL, 0x76));
    let mut driver = Driver::from_i2c1(bench.i2c(), Address::SdoGnd).unwrap();
    driver.settings(&settings(Mode::Forced, Filter::Off)).unwrap();
    bench.wait_ms(7);
    assert!(driver.status().unwrap().measuring());
    assert!(matches!(driver.sample(), Err(Error::Sample)));
    bench.wait_ms(1);
    assert!(!driver.status().unwrap().measuring());
    assert_eq!(driver.sample().unwrap().temperature, 21.5);

    part.set_plugged(false);
    assert!(matches!(driver.sample(), Err(Error::Bus(_))));
    part.set_plugged(true);
    assert!(matches!(driver.sample(), Err(Error::Bus(_))), "it needs 2 ms to start");
    bench.wait_ms(2);
    assert!(matches!(driver.sample(), Err(Error::Sample)));
}

#[test]
fn normal_mode_keeps_measuring_through_the_filter() {
    let bench = Bench::default();
    let part = bench.attach(Bme280::i2c(SDA, SCL, 0x76));
    let mut driver = Driver::from_i2c1(bench.i2c(), Address::SdoGnd).unwrap();
    driver.settings(&settings(Mode::Sleep, Filter::X4)).unwrap();
    driver.settings(&settings(Mode::Normal, Filter::X4)).unwrap();
    let mut temperature_after = |ms| {
        bench.wait_ms(ms);
        driver.sample().unwrap().temperature
    };
    assert_eq!(temperature_after(10), 21.5);
    part.with(|part| part.temperature = 25.5);
    assert_eq!(temperature_after(10), 22.5);
    assert_eq!(temperature_after(1000), 25.5);
}
