use std::convert::Infallible;

use onewire::{DS18B20, Device, DeviceSearch, Error, OneWire, Sensor};
use spore_parts::{Ds18b20, MS};

use crate::bench::{Bench, Pin, Skewed};

const PIN: u8 = 4;

struct Bus {
    bench: Bench,
    wire: OneWire<Pin>,
}

impl Bus {
    fn new(bench: &Bench) -> Self {
        Self { bench: bench.clone(), wire: OneWire::new(bench.open_drain(PIN), true) }
    }

    fn search(&mut self) -> Vec<Device> {
        DeviceSearch::new().into_iter(&mut self.wire, &mut self.bench).map(Result::unwrap).collect()
    }

    /// The driver leaves the line low after a write, and a read ends that slot properly.
    fn read_byte(&mut self) -> u8 {
        let mut byte = [0];
        self.wire.read_bytes(&mut self.bench, &mut byte).unwrap();
        byte[0]
    }

    fn measure(&mut self, device: &Device, wait_ms: u64) -> Result<f32, Error<Infallible>> {
        let sensor = DS18B20::new(device.clone())?;
        sensor.start_measurement(&mut self.wire, &mut self.bench)?;
        self.read_byte();
        self.bench.wait_ms(wait_ms);
        let bench = self.bench.clone();
        let (result, took) =
            bench.timed(|| sensor.read_measurement(&mut self.wire, &mut self.bench));
        assert!(took < 12 * MS, "{took}");
        result
    }
}

#[test]
fn three_sensors_on_one_wire_are_found_and_read() {
    let bench = Bench::default();
    // A search finds the lowest bits' zeros first.
    let parts = [0xA0, 0xA2, 0xA1].map(|serial| bench.attach(Ds18b20::with_serial(PIN, serial)));
    let mut bus = Bus::new(&bench);
    let devices = bus.search();
    assert_eq!(
        devices.iter().map(|device| device.address[1]).collect::<Vec<_>>(),
        [0xA0, 0xA2, 0xA1]
    );
    for temperatures in [[25.0625, -0.5, 125.0], [-55.0, 0.0, -10.125]] {
        (0..3).for_each(|n| parts[n].with(|part| part.temperature = temperatures[n].into()));
        assert_eq!([0, 1, 2].map(|n| bus.measure(&devices[n], 750).unwrap()), temperatures);
    }
    bench.assert_no_violation();
}

#[test]
fn a_conversion_takes_the_time_of_its_resolution() {
    let bench = Bench::default();
    bench.attach(Ds18b20::new(PIN)).with(|part| part.temperature = 20.8125);
    let mut bus = Bus::new(&bench);
    let device = bus.search().remove(0);
    assert_eq!(bus.measure(&device, 730).unwrap(), 85.0);
    assert_eq!(bus.measure(&device, 750).unwrap(), 20.8125);
    let nine_bits = [0x4E, 30, 10, 0x1F];
    bus.wire.reset_select_write_read(&mut bus.bench, &device, &nine_bits, &mut [0]).unwrap();
    assert_eq!(bus.measure(&device, 94).unwrap(), 20.5);

    bus.wire.reset_select_write_only(&mut bus.bench, &device, &[0x44]).unwrap();
    assert_eq!(bus.read_byte(), 0, "busy");
    bench.wait_ms(94);
    assert_eq!(bus.read_byte(), 0xFF, "done");
    let alarmed = bus.wire.search_next_alarmed(&mut DeviceSearch::new(), &mut bus.bench);
    assert_eq!(alarmed.unwrap(), None, "20 °C is between 10 and 30");
    bench.assert_no_violation();
}

#[test]
fn each_fault_is_an_error_and_passes() {
    let bench = Bench::default();
    let part = bench.attach(Ds18b20::new(PIN));
    let mut bus = Bus::new(&bench);
    let device = bus.search().remove(0);
    part.with(|part| part.corrupts = true);
    assert!(matches!(bus.measure(&device, 750), Err(Error::CrcMismatch { .. })));
    part.with(|part| part.corrupts = false);
    part.set_plugged(false);
    assert_eq!(bus.search(), []);
    assert!(matches!(bus.measure(&device, 750), Err(Error::CrcMismatch { .. })));
    part.set_plugged(true);
    bench.0.borrow_mut().ground(PIN, true);
    assert!(matches!(bus.measure(&device, 750), Err(Error::WireNotHigh)));
    bench.0.borrow_mut().ground(PIN, false);
    assert_eq!(bus.measure(&device, 750).unwrap(), 19.0);
    bench.assert_no_violation();
}

#[test]
fn the_model_notices_slots_that_are_too_slow_or_too_fast() {
    for (factor, words) in [(1.6, "is no 1, no 0 and no reset"), (0.9, "a time slot")] {
        let bench = Bench::default();
        bench.attach(Ds18b20::new(PIN));
        let mut bus = Bus::new(&bench);
        assert!(bus.wire.reset(&mut bus.bench).unwrap());
        bus.wire.write_bytes(&mut Skewed(bench.clone(), factor), &[0xCC]).unwrap();
        bench.assert_violation(words);
    }
}

#[test]
fn without_its_parasite_mode_the_driver_makes_a_stray_slot() {
    let bench = Bench::default();
    bench.attach(Ds18b20::new(PIN));
    let mut bus = Bus { wire: OneWire::new(bench.open_drain(PIN), false), bench: bench.clone() };
    let device = bus.search().remove(0);
    assert!(matches!(bus.measure(&device, 750), Err(Error::CrcMismatch { .. })));
    bench.assert_violation("the recovery between slots");
}
