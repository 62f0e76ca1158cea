use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_hal::i2c::{I2c as _, Operation};
use spore_hal::{I2c, I2cError};
use spore_parts::{Attached, I2cTarget, MS, OnI2c, Part, US, Wires};

use crate::bench::{Bench, SCL, SDA};

const ADDRESS: u8 = 0x29;
const REFUSED: u8 = 0xEE;

/// Notes what it hears, and counts up when it is read.
#[derive(Default)]
struct Recorder {
    heard: Vec<String>,
    next: u8,
}

impl I2cTarget for Recorder {
    fn start(&mut self, reads: bool, _: &mut Wires) -> bool {
        self.heard.push(if reads { "read" } else { "write" }.into());
        true
    }

    fn write(&mut self, byte: u8, _: &mut Wires) -> bool {
        self.heard.push(format!("{byte:02X}"));
        byte != REFUSED
    }

    fn read(&mut self, _: &mut Wires) -> u8 {
        self.heard.push("?".into());
        self.next += 1;
        self.next - 1
    }

    fn stop(&mut self, _: &mut Wires) {
        self.heard.push("stop".into());
    }
}

fn bench() -> (Bench, Attached<OnI2c<Recorder>>) {
    let bench = Bench::default();
    let part = bench.attach(OnI2c::new(SDA, SCL, ADDRESS, Recorder::default()));
    (bench, part)
}

fn heard(part: &Attached<OnI2c<Recorder>>) -> String {
    part.with(|part| std::mem::take(&mut part.heard).join(" "))
}

#[test]
fn neighbours_of_one_kind_share_an_address_and_only_the_last_byte_is_unacknowledged() {
    let (bench, part) = bench();
    let (mut first, mut second) = ([9; 2], [9; 1]);
    let mut operations = [
        Operation::Write(&[0x81]),
        Operation::Write(&[0x7E]),
        Operation::Read(&mut first),
        Operation::Read(&mut second),
        Operation::Read(&mut []),
        Operation::Write(&[0xFF]),
    ];
    assert_eq!(bench.i2c().transaction(ADDRESS, &mut operations), Ok(()));
    assert_eq!((first, second), ([0, 1], [2]));
    assert_eq!(heard(&part), "write 81 7E read ? ? ? write FF stop");
    bench.assert_no_violation();
}

#[test]
fn an_empty_write_or_read_finds_a_part_and_leaves_the_bus_free() {
    let (bench, part) = bench();
    let mut bus = bench.i2c();
    let found: Vec<u8> = (0..0x80).filter(|&address| bus.write(address, &[]).is_ok()).collect();
    assert_eq!(found, [ADDRESS]);
    assert_eq!(bus.read(ADDRESS, &mut []), Ok(()));
    assert_eq!(bus.transaction(ADDRESS, &mut []), Ok(()));
    assert_eq!(heard(&part), "write stop read ? stop");
    bench.assert_no_violation();
}

#[test]
fn each_refusal_has_its_error_and_ends_with_a_stop() {
    let (bench, part) = bench();
    let mut bus = bench.i2c();
    assert_eq!(bus.write(ADDRESS + 1, &[1]), Err(I2cError::NoAnswer));
    assert_eq!(bus.write(ADDRESS | 0x80, &[1]), Err(I2cError::BadAddress));
    assert_eq!(bus.write(ADDRESS, &[1, REFUSED, 2]), Err(I2cError::Refused));
    assert_eq!(heard(&part), "write 01 EE stop");
    bench.assert_no_violation();
}

#[test]
fn both_speeds_keep_to_the_specification_and_the_model_notices_a_faster_one() {
    for (fast, hertz) in [(false, 100_000), (true, 400_000)] {
        let (bench, part) = bench();
        part.with(|part| part.fast = fast);
        let mut bus = bench.i2c();
        bus.set_frequency(hertz);
        for _ in 0..2 {
            let (result, took) = bench.timed(|| bus.write_read(ADDRESS, &[1], &mut [0; 97]));
            assert_eq!(result, Ok(()));
            // A hundred bytes of nine clocks, and the starts and the stop.
            assert!((900..910).contains(&(took * u64::from(hertz) / 1_000_000_000)), "{took}");
        }
        bench.assert_no_violation();
        bus.set_frequency(hertz / 10 * 11);
        assert_eq!(bus.write(ADDRESS, &[1]), Ok(()));
        bench.assert_violation("the period of SCL");
    }
}

#[test]
fn a_stretched_clock_is_waited_for() {
    let (bench, part) = bench();
    part.with(|part| (part.stretch, part.next) = (1500 * US, 0xA5));
    let mut bytes = [0; 2];
    let (result, took) = bench.timed(|| bench.i2c().write_read(ADDRESS, &[7], &mut bytes));
    assert_eq!((result, bytes), (Ok(()), [0xA5, 0xA6]));
    assert!(took > 6 * MS, "{took}");
    bench.assert_no_violation();
}

#[test]
fn the_timeout_bounds_a_whole_transaction_and_the_bus_works_afterwards() {
    for stretch in [3 * MS, u64::MAX] {
        let (bench, part) = bench();
        let mut bus = bench.i2c();
        part.with(|part| part.stretch = stretch);
        for _ in 0..2 {
            let (result, took) = bench.timed(|| bus.write(ADDRESS, &[0; 8]));
            assert_eq!(result, Err(I2cError::Timeout));
            assert!((10 * MS..11 * MS).contains(&took), "{took}");
        }
        part.with(|part| (part.stretch, part.heard) = (20 * MS, Vec::new()));
        bus.set_timeout_ms(100);
        assert_eq!(bus.write(ADDRESS, &[0x42]), Ok(()));
        assert_eq!(heard(&part), "write 42 stop");
    }
}

/// Holds SCL for as long as a weak pull-up takes to raise it.
struct SlowRise(u64);

impl Part for SlowRise {
    fn update(&mut self, wires: &mut Wires) {
        if wires.chip_pulls_low(SCL) {
            self.0 = u64::MAX;
        } else if self.0 == u64::MAX {
            self.0 = wires.now() + 1500;
        }
        wires.pull_low(SCL, wires.now() < self.0);
        wires.wake_at(self.0);
    }
}

#[test]
fn slow_edges_do_not_use_up_the_timeout() {
    let (bench, _part) = bench();
    bench.attach(SlowRise(0));
    assert_eq!(bench.i2c().write(ADDRESS, &[0x55; 1024]), Ok(()));
    bench.assert_no_violation();
}

/// Makes a start and sends these bits, as a chip does that then restarts.
fn send_and_vanish(bench: &Bench, bits: impl Iterator<Item = bool>) {
    let (mut sda, mut scl, mut delay) =
        (bench.open_drain(SDA), bench.open_drain(SCL), bench.clone());
    sda.set_low().unwrap();
    for bit in bits {
        delay.delay_us(5);
        scl.set_low().unwrap();
        sda.set_state(bit.into()).unwrap();
        delay.delay_us(5);
        scl.set_high().unwrap();
    }
    delay.delay_ms(100);
}

#[test]
fn the_bus_is_recovered_wherever_a_read_was_cut_off() {
    let mut times_held = 0;
    for (sending, clocks) in [0x00, 0x52].into_iter().flat_map(|a| (0..=18).map(move |b| (a, b))) {
        let (bench, part) = bench();
        part.with(|part| part.next = sending);
        let address = (0..8).rev().map(|bit| (ADDRESS << 1 | 1) >> bit & 1 != 0);
        send_and_vanish(&bench, address.chain(std::iter::repeat(true)).take(clocks));
        let mut bus = bench.i2c();
        times_held += usize::from(!bench.0.borrow().is_high(SDA));
        heard(&part);
        assert_eq!(bus.write(ADDRESS, &[0x42]), Ok(()), "after {clocks} clocks");
        assert!(heard(&part).ends_with("write 42 stop"));
        bench.assert_no_violation();
    }
    // The acknowledge and each zero: 9 for the one byte, and 6 for the other.
    assert_eq!(times_held, 15);
}

#[test]
fn sda_held_for_good_is_an_error_at_once() {
    let (bench, part) = bench();
    let mut bus = bench.i2c();
    part.with(|part| part.holds_sda = true);
    let (result, took) = bench.timed(|| bus.read(ADDRESS, &mut [0; 4]));
    assert_eq!(result, Err(I2cError::Stuck));
    assert!(took < 200 * US, "{took}");
    part.with(|part| part.holds_sda = false);
    assert_eq!(bus.read(ADDRESS, &mut [0; 4]), Ok(()));
}

/// Shorts SDA to ground from a time on.
struct Short(u64);

impl Part for Short {
    fn update(&mut self, wires: &mut Wires) {
        wires.pull_low(SDA, wires.now() >= self.0);
        wires.wake_at(self.0);
    }
}

#[test]
fn a_short_within_a_read_is_not_taken_for_zeros() {
    let (bench, _part) = bench();
    let short = Short(bench.now() + 200 * US);
    bench.0.borrow_mut().attach(short);
    assert_eq!(bench.i2c().read(ADDRESS, &mut [0; 4]), Err(I2cError::Stuck));
}

#[test]
fn a_pin_that_drives_high_against_a_part_is_noticed() {
    let (bench, _part) = bench();
    let mut bus = I2c::new(bench.output(SDA), bench.output(SCL), bench.clone());
    assert_eq!(bus.write(ADDRESS, &[1]), Err(I2cError::NoAnswer));
    bench.assert_violation("GPIO4 drove high");
}
