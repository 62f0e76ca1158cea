//! The shift register, the display and the pulse source.

use spore_parts::{Circuit, Drive, Hc595, MS, PulseSource, SevenSegment, US};

const DATA: u8 = 0;
const CLOCK: u8 = 1;
const LATCH: u8 = 2;
const DIGITS: [u8; 4] = [4, 5, 6, 7];

fn set(circuit: &mut Circuit, after: u64, pin: u8, high: bool) {
    circuit.advance_to(circuit.now() + after);
    circuit.drive(pin, if high { Drive::High } else { Drive::Low });
}

fn load(circuit: &mut Circuit, byte: u8, pause: u64) {
    set(circuit, US, LATCH, false);
    for place in (0..8).rev() {
        set(circuit, US, CLOCK, false);
        set(circuit, US, DATA, byte >> place & 1 != 0);
        set(circuit, pause, CLOCK, true);
    }
    set(circuit, US, LATCH, true);
}

#[test]
fn the_register_latches_a_byte_and_objects_to_haste() {
    let mut circuit = Circuit::new();
    let register = circuit.attach(Hc595::new(DATA, CLOCK, LATCH));
    load(&mut circuit, 0xC5, 125);
    assert_eq!((register.with(|it| it.outputs()), register.violations()), (0xC5, vec![]));
    load(&mut circuit, 0x55, 124);
    assert!(register.violations()[0].contains("set-up"));
}

#[test]
fn the_display_shows_its_digits_only_while_they_are_refreshed() {
    let mut circuit = Circuit::new();
    let display = circuit.attach(SevenSegment::new(Hc595::new(DATA, CLOCK, LATCH), DIGITS));
    for (pin, segments) in DIGITS.into_iter().zip([0x40, 0x06, 0xDB, 0x01]) {
        load(&mut circuit, segments, US);
        set(&mut circuit, US, pin, false);
        set(&mut circuit, 2 * MS, pin, true);
    }
    assert_eq!((display.with(|it| it.text()), display.violations()), ("-12.?".into(), vec![]));
    assert_eq!(display.with(|it| it.take_longest_dark()) / MS, 6);

    circuit.advance_to(circuit.now() + 100 * MS);
    assert_eq!(display.with(|it| (it.text(), it.take_longest_dark() / MS)), ("    ".into(), 106));
    set(&mut circuit, US, DIGITS[0], false);
    load(&mut circuit, 0xFF, US);
    set(&mut circuit, US, DIGITS[1], false);
    let violations = display.violations();
    assert!(violations[0].contains("segments changed") && violations[1].contains("two digits"));
}

#[test]
fn the_source_sends_its_pulses_and_bounces() {
    let mut circuit = Circuit::new();
    let source = circuit.attach(PulseSource::new(4));
    source.with(|it| it.send(10, US, MS));
    circuit.advance_to(100 * MS);
    assert_eq!((circuit.falls(4), circuit.rises(4)), (10, 10));
    source.with(|it| it.set_bounces(2));
    source.with(|it| it.send(1, 10 * MS, 20 * MS));
    circuit.advance_to(200 * MS);
    assert_eq!((circuit.falls(4), circuit.is_high(4)), (15, true));
}
