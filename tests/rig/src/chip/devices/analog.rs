//! The radio's analog side and baseband. Nothing is modelled: each calibration ends at once with
//! some harmless result. Only the channel is real, as read from the synthesiser's setting.

use crate::base::{bit, field};
use crate::chip::registers::{APB, CRYSTAL_MHZ, Registers};

const IQ_ESTIMATE: u32 = APB + 0x57C;
const POWER_BUS: u32 = APB + 0x5A0;
const POWER_SWITCHES: u32 = APB + 0x5A4;
const POWER_SWITCHES_END: u32 = POWER_SWITCHES + 5 * 4;
const BUS_HOSTS: u32 = APB + 0xD00;
const BUS_HOSTS_END: u32 = BUS_HOSTS + 5 * 4;
const ADC_SAMPLES: u32 = APB + 0xD80;
const ADC_SAMPLES_END: u32 = ADC_SAMPLES + 8 * 4;

const BUS_WRITES: u32 = bit(24);
const PLL: usize = 98;
const PLL_STATUS: usize = 7;
const PLL_CALIBRATED: u8 = 0x80;
const SYNTHESISER: usize = 99;

pub struct Analog {
    adc: u32,
    /// The registers behind the chip's internal I2C bus, by block.
    blocks: Vec<[u8; 256]>,
}

impl Analog {
    pub fn new(adc: u32) -> Self {
        Self { adc, blocks: vec![[0; 256]; 256] }
    }

    /// Zero below the band.
    pub fn channel(&self) -> u8 {
        let [whole, fraction] = [3, 4].map(|index| f64::from(self.blocks[SYNTHESISER][index]));
        let mhz = (32.0 + whole + fraction / 256.0) * f64::from(CRYSTAL_MHZ) * 0.75;
        if mhz < 2410.0 { 0 } else { ((mhz - 2407.0) / 5.0).round() as u8 }
    }

    pub fn read(&self, address: u32, registers: &Registers) -> Option<u32> {
        Some(match address {
            ADC_SAMPLES..ADC_SAMPLES_END => self.adc_sample(),
            IQ_ESTIMATE => registers[address] | bit(31),
            // The bus is ready, and every stage of the radio is on.
            POWER_BUS => bit(30),
            POWER_SWITCHES..POWER_SWITCHES_END => bit(27) - 1,
            _ => return None,
        })
    }

    pub fn written(&mut self, address: u32, value: u32, registers: &mut Registers) {
        if !(BUS_HOSTS..BUS_HOSTS_END).contains(&address) {
            return;
        }
        let [block, index, data, _] = value.to_le_bytes();
        let (block, index) = (usize::from(block), usize::from(index));
        if value & BUS_WRITES != 0 {
            self.blocks[block][index] = data;
        }
        self.blocks[PLL][PLL_STATUS] |= PLL_CALIBRATED;
        registers[address] = field(value, 0, 16) | u32::from(self.blocks[block][index]) << 16;
    }

    /// The raw sample that the SDK's corrections turn into about the wanted reading.
    fn adc_sample(&self) -> u32 {
        let value = self.adc * 11 / 6;
        !(value & 0x700 | (21 + (value & 0xFF) * 234 / 255))
    }
}
