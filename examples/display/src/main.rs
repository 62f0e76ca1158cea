//! A TMP36's temperature on four seven-segment digits with common cathodes.
//!
//! A 74HC595 drives the segments a to g and the point from QA to QH, each through 1.5 kΩ, so that the
//! pin at a digit's cathode can sink them all. The digits take turns, in a waveform that the board
//! repeats by itself, so a busy node does not make them flicker.

#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

use spore_app::entity::{Fixed, Sensor};
use spore_app::{Adc, AdcPin, App, Context, Description, Device, Service, Step, Task, Waveform};
use spore_services::{Sensor as _, Tmp36};

// Pins 0 and 2 must be high at a reset. The register's inputs let them be, and a cathode might not.
const DATA: u8 = 0;
const CLOCK: u8 = 2;
const LATCH: u8 = 4;
const DIGITS: [u8; 4] = [5, 12, 13, 14];
/// The chip's own range. A D1 mini divides the voltage on A0, and needs 3200.
const FULL_SCALE_MV: u16 = 1000;

/// Each digit is lit 250 times a second.
const LIT_US: u32 = 1000;
/// Two for each of eight bits, one to latch them and one to light the digit.
const STEPS_PER_DIGIT: usize = 18;
const NUMERALS: [u8; 10] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F];
const MINUS: u8 = 0x40;
const POINT: u8 = 0x80;

const TEMPERATURE: Sensor = Sensor::new("temperature").unit("°C").class("temperature").decimals(1);
static DESCRIPTION: Description =
    Description::new("display").entities(&[&TEMPERATURE]).tasks(&[Task::every("display", 1000)]);

/// The segments for −99.9 to 999.9.
fn shapes(tenths: i16) -> [u8; 4] {
    let size = usize::from(tenths.unsigned_abs());
    let [a, b, c, d] = [1000, 100, 10, 1].map(|place| NUMERALS[size / place % 10]);
    let sign = if tenths < 0 { MINUS } else { 0 };
    match size {
        ..100 => [0, sign, c | POINT, d],
        100..1000 => [sign, b, c | POINT, d],
        _ => [a, b, c | POINT, d],
    }
}

fn steps(shapes: [u8; 4]) -> [Step; 4 * STEPS_PER_DIGIT] {
    core::array::from_fn(|index| {
        let (digit, step) = (index / STEPS_PER_DIGIT, index % STEPS_PER_DIGIT);
        match step {
            // The digit before stays lit while the bits go in, and is dark when they are latched.
            16 => DIGITS.into_iter().fold(Step::new(), Step::high).low(LATCH),
            17 => Step::new().high(LATCH).low(DIGITS[digit]).hold_us(LIT_US),
            _ if step % 2 == 1 => Step::new().high(CLOCK),
            _ => Step::new().low(CLOCK).set(DATA, shapes[digit] << (step / 2) & 0x80 != 0),
        }
    })
}

struct Thermometer {
    tmp36: Tmp36<Adc, AdcPin>,
    display: Waveform<{ 4 * STEPS_PER_DIGIT }>,
}

impl Service for Thermometer {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        let tenths = self.tmp36.read();
        self.display.repeat(&steps(tenths.map_or([MINUS; 4], shapes)));
        cx.publish(&TEMPERATURE, tenths.map(|tenths| Fixed::new(tenths.into(), 1)));
    }
}

spore_app::main!(app);

fn app(device: &mut Device) {
    let [a, b, c, d] = DIGITS;
    let mut thermometer = Thermometer {
        tmp36: Tmp36::new(device.adc(), AdcPin, FULL_SCALE_MV),
        display: device.waveform(&[DATA, CLOCK, LATCH, a, b, c, d]),
    };
    device.run(App::new().label("role", "display").service(&mut thermometer));
}

#[cfg(test)]
mod tests;
