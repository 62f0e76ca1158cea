use embedded_hal::spi::{MODE_0, MODE_1, MODE_2, MODE_3, Mode, Polarity, SpiBus, SpiDevice};
use embedded_hal_bus::spi::ExclusiveDevice;
use spore_hal::Spi;
use spore_parts::{OnSpi, SpiTarget, US, Wires};

use crate::bench::{Bench, MISO, MOSI, Pin, SCK};

const SELECT: u8 = 2;

/// Answers each byte with the complement of the one before.
#[derive(Default)]
struct Echo<const RISE: bool>(Vec<u8>);

impl<const RISE: bool> SpiTarget for Echo<RISE> {
    const SAMPLES_ON_RISE: bool = RISE;

    fn select(&mut self, _: &mut Wires) -> u8 {
        0x35
    }

    fn exchange(&mut self, byte: u8, _: &mut Wires) -> u8 {
        self.0.push(byte);
        !byte
    }
}

/// Reads and writes of unequal lengths. Gives what the chip and the part received.
fn talk<const RISE: bool>(bench: &Bench, mode: Mode, hertz: u32) -> (Vec<u8>, Vec<u8>) {
    let part = bench.attach(OnSpi::new(SCK, MOSI, Some(MISO), SELECT, Echo::<RISE>::default()));
    let mut bus = bench.spi();
    bus.set_mode(mode);
    bus.set_frequency(hertz);
    let mut device = ExclusiveDevice::new_no_delay(bus, bench.output(SELECT)).unwrap();
    let (mut longer, mut shorter, mut in_place) = ([0; 3], [0; 1], [0xC1, 0x02]);
    device.transfer(&mut longer, &[0x81]).unwrap();
    device.transfer(&mut shorter, &[0x12, 0x34]).unwrap();
    device.transfer_in_place(&mut in_place).unwrap();
    assert_eq!(bench.0.borrow().is_high(SCK), mode.polarity == Polarity::IdleHigh);
    ([&longer[..], &shorter, &in_place].concat(), part.with(|part| part.0.clone()))
}

fn expected() -> (Vec<u8>, Vec<u8>) {
    (vec![0x35, 0x7E, 0xFF, 0x35, 0x35, 0x3E], vec![0x81, 0, 0, 0x12, 0x34, 0xC1, 0x02])
}

#[test]
fn all_four_modes_carry_bytes_both_ways() {
    for (mode, samples_on_rise) in
        [(MODE_0, true), (MODE_1, false), (MODE_2, false), (MODE_3, true)]
    {
        let bench = Bench::default();
        let talk = if samples_on_rise { talk::<true> } else { talk::<false> };
        assert_eq!(talk(&bench, mode, 10_000_000), expected(), "{mode:?}");
        bench.assert_no_violation();
    }
}

#[test]
fn the_model_notices_a_wrong_mode_and_a_fast_clock() {
    assert_ne!(talk::<true>(&Bench::default(), MODE_1, 1_000_000), expected());
    let bench = Bench::default();
    talk::<true>(&bench, MODE_0, 11_000_000);
    bench.assert_violation("half a period of SCK");
}

#[test]
fn without_miso_it_reads_zeros_and_runs_at_a_megahertz() {
    let bench = Bench::default();
    let mut bus = Spi::new(bench.output(SCK), bench.output(MOSI), None::<Pin>, bench.clone());
    let mut bytes = [0xFF; 2];
    let (_, took) = bench.timed(|| bus.read(&mut bytes));
    // Half a period follows the last edge.
    assert_eq!((bytes, took), ([0; 2], 16 * US + US / 2));
}
