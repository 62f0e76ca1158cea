//! The registers that belong to no device: resets, clocks, fuses, the edge interrupts and the RTC
//! block.

use std::ops::Range;

use crate::base::clock::{Alarm, US};
use crate::base::interrupts::Interrupt;
use crate::base::{Env, bit, field};
use crate::chip::registers::{APB, BANK_SIZE, CRYSTAL_MHZ, DPORT, Registers};

const NMI_CONTROL: u32 = DPORT;
const EDGE_ENABLE: u32 = DPORT + 0x04;
pub const CACHE_CONTROL: u32 = DPORT + 0x0C;
const CPU_DOUBLED: u32 = DPORT + 0x14;
const RADIO_RESET: u32 = DPORT + 0x18;
pub const IRAM_CONTROL: u32 = DPORT + 0x24;
const FUSES: u32 = DPORT + 0x50;
const FUSES_END: u32 = FUSES + 16;
const RTC_CALIBRATION: u32 = APB + 0x370;
const RTC: u32 = APB + 0x700;
const RESET_CAUSE: u32 = RTC + 0x14;
const RTC_COUNTER: u32 = RTC + 0x1C;
const WAKE_STATUS: u32 = RTC + 0x28;
const GPIO16_OUT: u32 = RTC + 0x68;
const GPIO16_IN: u32 = RTC + 0x8C;
const RTC_END: u32 = RTC + 0x100;
const RTC_MEMORY: Range<u32> = APB + 0x1000..APB + 0x1400;

const FLUSH: u32 = bit(0);
const FLUSHED: u32 = bit(1);
const RESETS_CHIP: u32 = bit(31);
const RESETS_MAC: u32 = 0x7500;
const RTC_PERIOD_US: u32 = 6;

/// Numbered as the ROM reads it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reset {
    Power = 1,
    Pin = 2,
    Software = 3,
    Watchdog = 4,
}

impl Reset {
    pub fn is_from_outside(self) -> bool {
        matches!(self, Self::Power | Self::Pin)
    }
}

/// What a write asks of another part.
pub enum Request {
    MoveCode { flushed: bool },
    SetSpeed { doubled: bool },
    ResetMac,
}

/// Clears all registers but the MAC's, and those that outlast this kind of reset.
pub fn reset(cause: Reset, registers: &mut Registers, env: &mut Env) {
    registers.clear(DPORT..DPORT + BANK_SIZE);
    registers.clear(APB..if cause.is_from_outside() { RTC_END } else { RTC });
    registers.clear(RTC_END..RTC_MEMORY.start);
    registers.clear(RTC_MEMORY.end..APB + BANK_SIZE);
    if cause == Reset::Power {
        let mut noise = vec![0; RTC_MEMORY.len()];
        env.random.fill(&mut noise);
        registers.set_bytes(RTC_MEMORY.start, &noise);
    }
    registers[RESET_CAUSE] = cause as u32;
}

pub fn take_reset_request(registers: &mut Registers) -> Reset {
    registers[RTC] &= !RESETS_CHIP;
    Reset::Software
}

pub fn read(address: u32, chip_id: u32, registers: &Registers, env: &Env) -> Option<u32> {
    Some(match address {
        // Those of an early chip, whose address starts with 18:FE:34 and needs no checksum.
        FUSES..FUSES_END => {
            [chip_id << 24, 0x0200_0000 | chip_id >> 8, 0xA000, 0][(address - FUSES) as usize / 4]
        }
        RTC_COUNTER => (env.now() / US / u64::from(RTC_PERIOD_US)) as u32,
        // Any sleep is over at once.
        WAKE_STATUS => 1,
        GPIO16_IN => registers[GPIO16_OUT] & 1,
        _ => return None,
    })
}

/// This one lies among the pins' registers. It has a flag that it is done, and the crystal's cycles
/// in 256 RTC periods.
pub fn read_calibration(address: u32) -> Option<u32> {
    (address == RTC_CALIBRATION).then_some(bit(31) | (256 * CRYSTAL_MHZ * RTC_PERIOD_US))
}

pub fn written(
    address: u32,
    value: u32,
    registers: &mut Registers,
    env: &mut Env,
) -> Option<Request> {
    match address {
        RTC if value & RESETS_CHIP != 0 => {
            env.clock.set_after(Alarm::Reset, 0);
            None
        }
        CACHE_CONTROL => {
            let flushed = value & FLUSH != 0;
            registers[address] = value & !FLUSHED | if flushed { FLUSHED } else { 0 };
            Some(Request::MoveCode { flushed })
        }
        IRAM_CONTROL => Some(Request::MoveCode { flushed: false }),
        CPU_DOUBLED => Some(Request::SetSpeed { doubled: value & 1 != 0 }),
        RADIO_RESET if value & RESETS_MAC == RESETS_MAC => Some(Request::ResetMac),
        _ => None,
    }
}

/// Whether and how the timers reach the CPU.
pub struct Routing {
    enabled: u32,
    frc1_is_nmi: bool,
}

impl Routing {
    pub fn of(registers: &Registers) -> Self {
        Self {
            enabled: registers[EDGE_ENABLE],
            frc1_is_nmi: field(registers[NMI_CONTROL], 0, 4) == 15,
        }
    }

    pub fn raise_watchdog(&self, env: &mut Env) {
        self.raise(bit(0), Interrupt::Watchdog, env);
    }

    pub fn raise_frc1(&self, env: &mut Env) {
        if self.frc1_is_nmi {
            env.interrupts.set_nmi(self.enabled & bit(1) != 0);
        } else {
            self.raise(bit(1), Interrupt::Frc1, env);
        }
    }

    pub fn raise_frc2(&self, env: &mut Env) {
        self.raise(bit(2), Interrupt::Frc2, env);
    }

    fn raise(&self, enable_bit: u32, interrupt: Interrupt, env: &mut Env) {
        if self.enabled & enable_bit != 0 {
            env.interrupts.set(interrupt, true);
        }
    }
}
