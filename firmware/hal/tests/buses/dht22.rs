use std::convert::Infallible;

use dht_sensor::DhtError;
use dht_sensor::dht22::blocking;
use spore_parts::{Dht22, MS};

use crate::bench::{Bench, Skewed};

const PIN: u8 = 14;

/// After the pause that the sensor needs.
fn read(bench: &Bench) -> Result<(f32, f32), DhtError<Infallible>> {
    bench.wait_ms(2000);
    let (result, took) =
        bench.timed(|| blocking::read(&mut bench.clone(), &mut bench.open_drain(PIN)));
    assert!(took < 6 * MS, "{took}");
    result.map(|reading| (reading.temperature, reading.relative_humidity))
}

#[test]
fn each_reading_is_the_measurement_that_the_one_before_began() {
    let bench = Bench::default();
    let part = bench.attach(Dht22::new(PIN));
    let mut before = (12.5, 70.0);
    for climate in [(-0.1, 99.9), (-40.0, 0.0), (80.0, 100.0), (25.5, 51.1), (0.0, 0.0)] {
        part.with(|part| (part.temperature, part.humidity) = (climate.0.into(), climate.1.into()));
        assert_eq!(read(&bench).unwrap(), before);
        before = climate;
    }
    bench.assert_no_violation();
}

#[test]
fn each_fault_is_an_error_and_passes() {
    let bench = Bench::default();
    let part = bench.attach(Dht22::new(PIN));
    part.with(|part| part.corrupts = true);
    assert!(matches!(read(&bench), Err(DhtError::ChecksumMismatch)));
    part.with(|part| part.corrupts = false);
    part.set_plugged(false);
    assert!(matches!(read(&bench), Err(DhtError::Timeout)));
    part.set_plugged(true);
    bench.0.borrow_mut().ground(PIN, true);
    assert!(matches!(read(&bench), Err(DhtError::Timeout)));
    bench.0.borrow_mut().ground(PIN, false);
    bench.wait_ms(10);
    assert_eq!(read(&bench).unwrap(), (12.5, 70.0));
    bench.assert_no_violation();
}

#[test]
fn the_model_notices_haste() {
    let bench = Bench::default();
    bench.attach(Dht22::new(PIN));
    let mut pin = bench.open_drain(PIN);
    assert!(blocking::read(&mut Skewed(bench.clone(), 0.5), &mut pin).is_err());
    bench.assert_violation("is not 0.8 to 20 ms");
    read(&bench).unwrap();
    bench.wait_ms(1900);
    assert!(blocking::read(&mut bench.clone(), &mut pin).is_err());
    bench.assert_violation("the pause between readings");
}
