//! What an app does with PWM, pulses and delays, as a test sees it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::pwm::SetDutyCycle;
use spore_hal::Edge;
use spore_host::{Device, Options, Running, spawn, spawn_wired};
use spore_parts::{Circuit, Part, Wires};

const PATIENCE: Duration = Duration::from_secs(30);

fn options() -> Options {
    Options::new("signals", "1.0.0")
}

/// Starts a node whose app only makes something, and hands that over.
fn made<T: Send + 'static>(make: fn(&mut Device) -> T) -> (Running, T) {
    let (sender, receiver) = mpsc::channel();
    let node = spawn(&options(), move |device| _ = sender.send(make(device))).unwrap();
    (node, receiver.recv_timeout(PATIENCE).unwrap())
}

#[test]
fn a_test_reads_the_duty() {
    let (node, mut pwm) = made(|device| device.pwm(5, 1000));
    assert_eq!((node.duty(5), node.duty(4)), (Some(0.0), None));
    pwm.set_duty_cycle_percent(25).unwrap();
    assert!((node.duty(5).unwrap() - 0.25).abs() < 0.001);
    pwm.set_duty_cycle_fully_on().unwrap();
    assert_eq!(node.duty(5), Some(1.0));
}

#[test]
fn a_counter_counts_its_edges_of_pulses_that_nobody_saw() {
    for (counts, make) in [
        ([1000, 1000], (|device| device.pulse_counter(4, Edge::Rising)) as fn(&mut Device) -> _),
        ([1000, 1001], |device| device.pulse_counter(4, Edge::Falling)),
        ([2000, 2001], |device| device.pulse_counter(4, Edge::Both)),
    ] {
        let (node, counter) = made(make);
        node.send_pulses(4, 1000);
        node.send_pulses(5, 7);
        assert_eq!(counter.count(), counts[0]);
        node.set_input(4, false);
        assert_eq!(counter.count(), counts[1]);
    }
}

#[test]
fn an_open_drain_pin_reads_low_while_either_side_pulls() {
    let (node, mut pin) = made(|device| device.open_drain(4));
    for (app, test) in [(true, true), (false, true), (true, false), (true, true)] {
        pin.set_state(app.into()).unwrap();
        node.set_input(4, test);
        assert_eq!(pin.is_high(), Ok(app && test));
    }
}

#[test]
fn a_pin_that_the_chip_refuses_is_refused_here() {
    let (_node, refused) = made(|device| {
        let uses: [fn(&mut Device); 4] = [
            |device| _ = device.i2c(4, 6),
            |device| _ = device.pwm(16, 1000),
            |device| _ = device.pulse_counter(17, Edge::Both),
            |device| _ = device.open_drain(16),
        ];
        uses.map(|make| catch_unwind(AssertUnwindSafe(|| make(device))).is_err())
    });
    assert_eq!(refused, [true, true, true, false]);
}

/// Measures the low pulses on GPIO4.
#[derive(Default)]
struct Stopwatch {
    fell: u64,
    widths: Vec<u64>,
}

impl Part for Stopwatch {
    fn update(&mut self, wires: &mut Wires) {
        if wires.fell(4) {
            self.fell = wires.now();
        } else if wires.rose(4) {
            self.widths.push(wires.now() - self.fell);
        }
    }
}

#[test]
fn a_delay_is_exact_to_a_part_however_slow_the_machine_and_takes_real_time() {
    let mut circuit = Circuit::new();
    let stopwatch = circuit.attach(Stopwatch::default());
    let (sender, receiver) = mpsc::channel();
    let started = Instant::now();
    let app = move |device: &mut Device| {
        let (mut pin, mut delay) = (device.output(4), device.delay());
        for microseconds in [3, 200_000] {
            pin.set_low().unwrap();
            std::thread::sleep(Duration::from_millis(5));
            delay.delay_us(microseconds);
            pin.set_high().unwrap();
        }
        sender.send(()).unwrap();
    };
    let node = spawn_wired(&options(), circuit, app).unwrap();
    receiver.recv_timeout(PATIENCE).unwrap();
    assert!(started.elapsed() >= Duration::from_millis(200));
    assert_eq!(stopwatch.with(|part| part.widths.clone()), [3250, 200_000_250]);
    assert_eq!(node.longest_turn(), Duration::from_micros(200_004));
}
