//! What an app does with PWM, pulses and delays, as a test sees it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::pwm::SetDutyCycle;
use embedded_hal::spi::SpiBus;
use spore_hal::Edge;
use spore_host::{Device, Options, Running, spawn, spawn_wired};
use spore_parts::{Circuit, OnSpi, Part, SpiTarget, Wires};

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

/// Sends 0xA5, and then the opposite of each byte that it is given.
struct Talker;

impl SpiTarget for Talker {
    fn select(&mut self, _: &mut Wires) -> u8 {
        0xA5
    }

    fn exchange(&mut self, byte: u8, _: &mut Wires) -> u8 {
        !byte
    }
}

#[test]
fn a_part_that_only_sends_needs_no_mosi() {
    let (node, (mut bus, mut select)) =
        made(|device| (device.spi(14, None, Some(12)), device.output(5)));
    let part = node.attach(OnSpi::new(14, None, Some(12), 5, Talker));
    let mut bytes = [0x0F; 2];
    select.set_low().unwrap();
    bus.transfer_in_place(&mut bytes).unwrap();
    select.set_high().unwrap();
    assert_eq!(bytes, [0xA5, 0xFF]);
    assert!(part.violations().is_empty());
}

/// Runs the test of this name again in a process of its own, where it does only `work`.
fn stderr_of(test: &str, work: fn()) -> String {
    if std::env::var_os(test).is_some() {
        work();
        std::process::exit(0);
    }
    let mut this = std::process::Command::new(std::env::current_exe().unwrap());
    let output = this.args([test, "--nocapture"]).env(test, "1").output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{stderr}");
    stderr
}

#[test]
fn what_the_chip_cannot_do_is_warned_of() {
    let stderr = stderr_of("what_the_chip_cannot_do_is_warned_of", || {
        _ = made(|device| {
            _ = (device.output(6), device.input(17), device.strip(16), device.pwm(5, 25_000));
            _ = (device.output(16), device.input(0), device.strip(2), device.pwm(4, 10_000));
        });
    });
    assert_eq!(stderr.matches("warning: ").count(), 4, "{stderr}");
    for words in ["pin 6,", "pin 17,", "strip on pin 16", "25000 Hz on pin 5, but gets 10000 Hz"] {
        assert!(stderr.contains(words), "{stderr}");
    }
}

#[test]
fn a_pulse_within_a_turn_is_not_logged() {
    let stderr = stderr_of("a_pulse_within_a_turn_is_not_logged", || {
        let (mut options, (sender, done)) = (options(), mpsc::channel());
        options.log = true;
        let _node = spawn(&options, move |device| {
            let (mut pin, mut app) = (device.output(15), spore_node::App::new());
            for turn in [&[true][..], &[false, true], &[true], &[false]] {
                turn.iter().for_each(|&high| pin.set_state(high.into()).unwrap());
                device.step(&mut app);
            }
            _ = sender.send(());
            device.run(app);
        })
        .unwrap();
        done.recv_timeout(PATIENCE).unwrap();
    });
    let levels: Vec<_> =
        stderr.lines().filter_map(|line| line.split("GPIO15 is ").nth(1)).collect();
    assert_eq!(levels, ["high", "low"], "{stderr}");
}
