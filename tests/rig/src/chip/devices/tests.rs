//! The devices through their addresses, as a driver sees them.

use super::*;
use crate::base::bit;
use crate::base::clock::US;
use crate::base::interrupts::Interrupt;
use crate::chip::dram;
use crate::flash;
use crate::frame::{EVERYONE, kind};

struct Bench {
    devices: Devices,
    dram: Dram,
    env: Env,
}

impl Bench {
    fn new() -> Self {
        let flash = Flash::new(vec![flash::ERASED; 1 << 20], flash::Settings::default());
        let mut bench = Self {
            devices: Devices::new(flash, Settings::default()),
            dram: Dram::new(),
            env: Env::default(),
        };
        bench.devices.reset(Reset::Power, &mut bench.env);
        bench
    }

    fn write(&mut self, words: &[(u32, u32)]) {
        for &(address, value) in words {
            if !self.dram.store::<4>(address, value) {
                self.devices.write(address, value, !0, &mut self.env).unwrap();
            }
        }
    }

    fn read(&mut self, address: u32) -> u32 {
        self.dram.load::<4>(address).unwrap_or_else(|| self.devices.read(address, &mut self.env))
    }

    fn ring_next(&mut self, alarm: Alarm) -> Option<Reset> {
        self.env.clock.advance(self.env.clock.next_alarm() - self.env.now());
        assert!(self.env.clock.take_due(alarm));
        self.devices.ring(alarm, &mut self.env)
    }
}

#[test]
fn the_controller_programs_and_reads_the_flash() {
    let (command, address, buffer) = (APB + 0x200, APB + 0x204, APB + 0x240);
    let mut bench = Bench::new();
    bench.write(&[
        (buffer, 0x4433_2211),
        (command, bit(30)),
        (address, 3 << 24 | 0x1001),
        (command, bit(25)),
    ]);
    bench.env.clock.advance(100 * US);
    bench.write(&[(address, 4 << 24 | 0x1000), (command, bit(31))]);
    assert_eq!((bench.read(buffer), bench.read(command)), (0x3322_11FF, 0));
}

#[test]
fn the_timers_count_and_interrupt() {
    let mut bench = Bench::new();
    bench.write(&[
        (DPORT + 4, 0b110),
        (APB + 0x608, 0xC4),
        (APB + 0x600, 99),
        (APB + 0x630, 150),
        (APB + 0x628, 0x84),
    ]);
    bench.ring_next(Alarm::Frc1);
    assert_eq!((bench.env.now(), bench.env.interrupts.raised()), (20 * US, Interrupt::Frc1.mask()));
    bench.ring_next(Alarm::Frc2);
    assert_eq!((bench.read(APB + 0x604), bench.read(APB + 0x624)), (49, 150));
    assert_ne!(bench.env.interrupts.raised() & Interrupt::Frc2.mask(), 0);
}

#[test]
fn a_parts_pulse_interrupts_on_the_chosen_edge_until_that_is_cleared() {
    let (status, clear, is_raised) = (APB + 0x31C, APB + 0x324, Interrupt::Gpio.mask());
    let mut bench = Bench::new();
    bench.write(&[(APB + 0x328 + 4 * 5, 1 << 7)]);
    bench.devices.rewire(&mut bench.env, |circuit, _| {
        circuit.attach(spore_parts::PulseSource::new(5)).with(|it| it.send(1, 2000, 4000));
    });
    assert_eq!((bench.read(APB + 0x318) & bit(5), bench.env.interrupts.raised()), (0, 0));
    bench.ring_next(Alarm::Parts);
    assert_eq!((bench.env.now(), bench.read(status)), (2 * US, bit(5)));
    assert_eq!(bench.env.interrupts.raised(), is_raised);
    bench.write(&[(clear, bit(5))]);
    assert_eq!((bench.read(status), bench.env.interrupts.raised()), (0, 0));
}

#[test]
fn an_open_drain_pin_that_is_high_reads_what_pulls_it_low() {
    let mut bench = Bench::new();
    bench.devices.drive_pin(4, false, &mut bench.env);
    bench.write(&[(APB + 0x304, bit(4)), (APB + 0x310, bit(4))]);
    assert_ne!(bench.read(APB + 0x318) & bit(4), 0);
    bench.write(&[(APB + 0x328 + 4 * 4, bit(2))]);
    assert_eq!(bench.read(APB + 0x318) & bit(4), 0);
}

#[test]
fn the_watchdog_interrupts_and_then_resets_counting_from_its_last_meal() {
    let mut bench = Bench::new();
    bench.write(&[(DPORT + 4, 1), (APB + 0x900, 1)]);
    bench.env.clock.advance(1000);
    bench.write(&[(APB + 0x914, 0x73)]);
    assert_eq!(bench.ring_next(Alarm::Watchdog), None);
    assert_eq!(bench.env.interrupts.raised(), Interrupt::Watchdog.mask());
    assert_eq!(bench.ring_next(Alarm::Watchdog), Some(Reset::Watchdog));
    assert_eq!(bench.env.now(), 1000 + (1 << 28) + (1 << 30));
}

#[test]
fn a_reset_keeps_the_boot_mode_and_the_rtc_memory_by_its_cause() {
    let mut bench = Bench::new();
    bench.write(&[(APB + 0x1100, 42)]);
    bench.devices.drive_pin(0, false, &mut bench.env);
    for (cause, boot_mode, keeps_memory) in
        [(Reset::Software, 3, true), (Reset::Pin, 1, true), (Reset::Power, 1, false)]
    {
        bench.devices.reset(cause, &mut bench.env);
        assert_eq!(
            (bench.read(APB + 0x714), bench.read(APB + 0x318) >> 16 & 7),
            (cause as u32, boot_mode)
        );
        assert_eq!(bench.read(APB + 0x1100) == 42, keeps_memory);
    }
}

#[test]
fn the_radio_fills_its_chain_but_for_the_last_link() {
    let (first, last, buffer) = (dram::START, dram::START + 12, dram::START + 0x100);
    let frame = Frame::new(kind::BEACON, 0, EVERYONE, [2; 6], [2; 6]).with(b"word");
    let mut bench = Bench::new();
    let offer =
        |bench: &mut Bench| bench.devices.receive(&frame, &mut bench.dram, &mut bench.env).unwrap();
    bench.write(&[
        (first, bit(31) | 100),
        (first + 4, buffer),
        (first + 8, last),
        (last, bit(31) | 100),
    ]);
    assert_eq!(offer(&mut bench), Reception::NotListening);
    bench.write(&[(MAC + 8, first), (MAC + 4, bit(31)), (MAC + 0xC18, !0)]);
    assert_eq!(offer(&mut bench), Reception::Received);
    assert_eq!(
        (bench.read(first), bench.read(buffer + 36).to_le_bytes()),
        (bit(30) | 44 << 12 | 100, *b"word")
    );
    assert_eq!(bench.env.interrupts.raised(), Interrupt::Mac.mask());
    assert_eq!(offer(&mut bench), Reception::NoBuffer);
}

#[test]
fn a_frame_that_comes_during_the_radios_handler_is_left_for_the_next_interrupt() {
    let [first, second, last, buffer] = [0, 12, 24, 0x100].map(|offset| dram::START + offset);
    let (newest, enable, clear) = (MAC + 0x14, MAC + 0xC18, MAC + 0xC24);
    let frame = Frame::new(kind::BEACON, 0, EVERYONE, [2; 6], [2; 6]);
    let mut bench = Bench::new();
    for (link, next) in [(first, second), (second, last)] {
        bench.write(&[(link, bit(31) | 100), (link + 4, buffer), (link + 8, next)]);
    }
    bench.write(&[(MAC + 8, first), (MAC + 4, bit(31)), (enable, !0)]);
    bench.devices.receive(&frame, &mut bench.dram, &mut bench.env).unwrap();
    bench.write(&[(enable, 0), (clear, !0)]);
    bench.devices.receive(&frame, &mut bench.dram, &mut bench.env).unwrap();
    assert_eq!(bench.read(newest), first);
    bench.write(&[(enable, !0)]);
    assert_eq!(
        (bench.read(newest), bench.env.interrupts.raised()),
        (second, Interrupt::Mac.mask())
    );
}

#[test]
fn the_radio_gathers_a_frame_and_reports_that_nobody_took_it() {
    let (first, last, buffer) = (dram::START, dram::START + 12, dram::START + 0x100);
    let mut bench = Bench::new();
    bench.write(&[
        (first, 24 << 12),
        (first + 4, buffer),
        (first + 8, last),
        (buffer, kind::DATA.into()),
    ]);
    bench.write(&[
        (last, bit(30) | 4 << 12),
        (last + 4, buffer + 64),
        (buffer + 64, u32::from_le_bytes(*b"word")),
    ]);
    bench.write(&[(MAC + 0xDC8, 32), (MAC + 0xDC4, 3 << 30 | first & 0x3FFFF)]);
    let mut sent = None;
    let transmit = |frame: &Frame, _, _: &mut Env| {
        sent = Some(frame.clone());
        false
    };
    bench.devices.finish_sending(&mut bench.dram, &mut bench.env, transmit).unwrap();
    assert_eq!(sent, Some(Frame::new(kind::DATA, 0, [0; 6], [0; 6], [0; 6]).with(b"word")));
    assert_eq!((bench.read(MAC + 0xC84) >> 28, bench.read(MAC + 0xDC4) >> 30), (5, 0));
}
