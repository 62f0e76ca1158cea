use super::*;
use crate::base::clock::MS;
use crate::base::report::{Output, Report};

/// At a divider of 101.
const BYTE: Ticks = 2020;

struct Bench {
    uart: Uart,
    registers: Registers,
    env: Env,
}

impl Bench {
    fn new() -> Self {
        let mut bench =
            Self { uart: Uart::new(74_880), registers: Registers::new(), env: Env::default() };
        bench.uart.reset(&mut bench.registers, &bench.env);
        bench.write(DIVIDER, 101);
        bench
    }

    fn write(&mut self, address: u32, value: u32) {
        self.registers[address] = value;
        self.uart.written(address, value, &self.registers, &mut self.env);
    }

    fn read(&mut self, address: u32) -> u32 {
        self.uart.read(address, &self.registers, &self.env).unwrap()
    }

    fn wait_for_bytes(&mut self, count: usize) {
        for _ in 0..count {
            self.env.clock.advance(BYTE);
            self.uart.poll(&self.registers, &mut self.env);
        }
    }

    fn interrupts(&self) -> bool {
        self.env.interrupts.raised() == Interrupt::Uart.mask()
    }

    fn output(&mut self) -> Vec<Output> {
        self.env.report.take().collect()
    }
}

#[test]
fn bytes_leave_one_at_a_time_and_a_full_queue_loses_the_rest() {
    let mut bench = Bench::new();
    (0..200).for_each(|byte| bench.write(FIFO, byte));
    assert_eq!(bench.output(), [Output::Serial((0..128).collect())]);
    assert_eq!(bench.read(STATUS), 128 << 16);
    bench.wait_for_bytes(28);
    assert_eq!(bench.read(STATUS), 100 << 16);
    bench.write(CONFIG, TX_RESET);
    assert_eq!(bench.read(STATUS), 0);
}

#[test]
fn each_line_can_begin_with_its_time() {
    let mut bench = Bench::new();
    bench.env.report = Report::new(false, true);
    for byte in "ab\nc".bytes() {
        bench.write(FIFO, byte.into());
        bench.env.clock.advance(MS);
    }
    assert_eq!(bench.output(), [Output::Serial(b"[0.000000] ab\n[0.003000] c".into())]);
}

#[test]
fn bytes_arrive_in_order_and_no_faster_than_the_line() {
    let mut bench = Bench::new();
    bench.uart.put_on_line(b"abc");
    bench.wait_for_bytes(2);
    bench.uart.poll(&bench.registers, &mut bench.env);
    assert_eq!(bench.read(STATUS), 2);
    assert_eq!(bench.env.clock.next_alarm(), 3 * BYTE);
    bench.wait_for_bytes(1);
    assert_eq!([0; 3].map(|_| bench.read(FIFO) as u8), *b"abc");
    assert_eq!(bench.read(STATUS), 0);
}

#[test]
fn an_unread_queue_overflows() {
    let mut bench = Bench::new();
    bench.uart.put_on_line(&[7; 129]);
    bench.wait_for_bytes(128);
    assert_eq!(bench.read(RAW) & RX_OVERFLOW, 0);
    bench.wait_for_bytes(1);
    assert_eq!((bench.read(RAW) & RX_OVERFLOW, bench.read(STATUS)), (RX_OVERFLOW, 128));
    bench.write(CONFIG, RX_RESET);
    assert_eq!(bench.read(STATUS), 0);
}

#[test]
fn the_threshold_interrupts_until_the_queue_is_read_and_the_flag_cleared() {
    let mut bench = Bench::new();
    bench.write(THRESHOLDS, 2);
    bench.write(ENABLE, RX_FULL);
    bench.uart.put_on_line(b"ab");
    bench.wait_for_bytes(1);
    assert!(!bench.interrupts());
    bench.wait_for_bytes(1);
    bench.write(CLEAR, RX_FULL);
    assert!(bench.interrupts());
    bench.read(FIFO);
    assert_eq!(bench.read(MASKED), RX_FULL);
    bench.write(CLEAR, RX_FULL);
    assert!(!bench.interrupts());
}

#[test]
fn a_pause_interrupts_below_the_threshold() {
    let mut bench = Bench::new();
    bench.write(THRESHOLDS, bit(31) | 2 << 24 | 100);
    bench.write(ENABLE, RX_TIMEOUT);
    bench.uart.put_on_line(b"a");
    bench.wait_for_bytes(3);
    assert!(!bench.interrupts());
    bench.wait_for_bytes(1);
    assert!(bench.interrupts());
}

#[test]
fn the_loader_can_measure_the_far_end() {
    let mut bench = Bench::new();
    bench.uart.put_on_line(&[0x55; 3]);
    bench.wait_for_bytes(3);
    assert_eq!(
        [PULSES, LOW_PULSE, HIGH_PULSE].map(|address| bench.read(address)),
        [30, 1068, 1068]
    );
}
