//! UART0. Bytes take their time, but arrive intact at any speed.

use std::collections::VecDeque;

use crate::base::clock::{Alarm, Ticks};
use crate::base::interrupts::Interrupt;
use crate::base::{Env, bit, field};
use crate::chip::registers::{APB, Registers};

const FIFO: u32 = APB;
const RAW: u32 = APB + 4;
const MASKED: u32 = APB + 8;
const ENABLE: u32 = APB + 12;
const CLEAR: u32 = APB + 16;
const DIVIDER: u32 = APB + 20;
const STATUS: u32 = APB + 28;
const CONFIG: u32 = APB + 32;
const THRESHOLDS: u32 = APB + 36;
const LOW_PULSE: u32 = APB + 40;
const HIGH_PULSE: u32 = APB + 44;
const PULSES: u32 = APB + 48;

const RX_FULL: u32 = bit(0);
const TX_EMPTY: u32 = bit(1);
const RX_OVERFLOW: u32 = bit(4);
const RX_TIMEOUT: u32 = bit(8);
const RX_RESET: u32 = bit(17);
const TX_RESET: u32 = bit(18);

const FIFO_SIZE: usize = 128;
const CLOCK_HZ: u32 = 80_000_000;
const BITS_PER_BYTE: u32 = 10;
/// More bytes than arrive at 2 Mbaud between two turns of the host, and little enough that the
/// sender can still take back most of what it has written.
const LINE_SIZE: usize = 64;

pub struct Uart {
    far_baud: u32,
    /// On their way to the chip.
    on_line: VecDeque<u8>,
    received: VecDeque<u8>,
    received_at: Ticks,
    /// When the last byte that was written will have left.
    sent_at: Ticks,
    pulses: u32,
    latched: u32,
}

impl Uart {
    pub fn new(far_baud: u32) -> Self {
        let (on_line, received) = Default::default();
        Self { far_baud, on_line, received, received_at: 0, sent_at: 0, pulses: 0, latched: 0 }
    }

    pub fn reset(&mut self, registers: &mut Registers, env: &Env) {
        self.received.clear();
        (self.sent_at, self.pulses, self.latched) = (env.now(), 0, 0);
        registers[DIVIDER] = CLOCK_HZ / 115_200;
        registers[THRESHOLDS] = 0x6060;
    }

    pub fn room_on_line(&self) -> usize {
        LINE_SIZE.saturating_sub(self.on_line.len())
    }

    pub fn put_on_line(&mut self, bytes: &[u8]) {
        self.on_line.extend(bytes);
    }

    /// Receives a byte if one is due.
    pub fn poll(&mut self, registers: &Registers, env: &mut Env) {
        let byte_time = byte_time(registers);
        if env.now() - self.received_at >= byte_time
            && let Some(byte) = self.on_line.pop_front()
        {
            if self.received.len() < FIFO_SIZE {
                self.received.push_back(byte);
            } else {
                self.latched |= RX_OVERFLOW;
            }
            self.pulses = (self.pulses + BITS_PER_BYTE).min(500);
            self.received_at = env.now();
            env.clock.set_after(Alarm::Uart, byte_time);
        }
        self.update_interrupt(registers, env);
    }

    pub fn read(&mut self, address: u32, registers: &Registers, env: &Env) -> Option<u32> {
        Some(match address {
            FIFO => self.received.pop_front().unwrap_or(0).into(),
            RAW => self.raw_interrupts(registers, env.now()),
            MASKED => self.raw_interrupts(registers, env.now()) & registers[ENABLE],
            STATUS => self.unsent(registers, env.now()) << 16 | self.received.len() as u32,
            // What the ROM's loader measures the speed by.
            LOW_PULSE | HIGH_PULSE => CLOCK_HZ / self.far_baud,
            PULSES => self.pulses,
            _ => return None,
        })
    }

    pub fn written(&mut self, address: u32, value: u32, registers: &Registers, env: &mut Env) {
        let now = env.now();
        match address {
            FIFO if self.unsent(registers, now) < FIFO_SIZE as u32 => {
                self.sent_at = self.sent_at.max(now) + byte_time(registers);
                env.report.serial(now, value as u8);
            }
            CLEAR => self.latched &= !value,
            CONFIG => {
                if value & RX_RESET != 0 {
                    self.received.clear();
                }
                if value & TX_RESET != 0 {
                    self.sent_at = now;
                }
            }
            _ => {}
        }
        self.update_interrupt(registers, env);
    }

    fn unsent(&self, registers: &Registers, now: Ticks) -> u32 {
        if self.sent_at > now {
            (self.sent_at - now).div_ceil(byte_time(registers)) as u32
        } else {
            0
        }
    }

    fn raw_interrupts(&mut self, registers: &Registers, now: Ticks) -> u32 {
        let thresholds = registers[THRESHOLDS];
        if !self.received.is_empty() {
            if self.received.len() as u32 >= field(thresholds, 0, 7) {
                self.latched |= RX_FULL;
            }
            let patience = Ticks::from(field(thresholds, 24, 7)) * byte_time(registers);
            if thresholds & bit(31) != 0 && now - self.received_at > patience {
                self.latched |= RX_TIMEOUT;
            }
        }
        if self.unsent(registers, now) < field(thresholds, 8, 7) {
            self.latched |= TX_EMPTY;
        }
        self.latched
    }

    fn update_interrupt(&mut self, registers: &Registers, env: &mut Env) {
        let raised = self.raw_interrupts(registers, env.now()) & registers[ENABLE];
        env.interrupts.set(Interrupt::Uart, raised != 0);
    }
}

fn byte_time(registers: &Registers) -> Ticks {
    2 * Ticks::from(BITS_PER_BYTE * (field(registers[DIVIDER], 0, 20) | 1))
}

#[cfg(test)]
mod tests;
