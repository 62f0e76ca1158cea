//! The Wi-Fi MAC, as far as the SDK's driver shows it: its clocks, its interrupt, and the DMA of
//! frames. It leaves frames in the clear where a chip would encrypt them.

use crate::base::clock::{Alarm, Ticks, US};
use crate::base::interrupts::Interrupt;
use crate::base::{Env, Halt, bit, field};
use crate::chip::dram::Dram;
use crate::chip::registers::{MAC, Registers};
use crate::frame::{self, Address, Frame, Reception, air_time, is_group, kind};

pub const END: u32 = MAC + 0x2000;
const RX_CONTROL: u32 = MAC + 0x004;
const RX_NEXT: u32 = MAC + 0x008;
const RX_LAST: u32 = MAC + 0x014;
const MICROSECONDS: u32 = MAC + 0xC00;
const INT_ENABLE: u32 = MAC + 0xC18;
const INT_RAW: u32 = MAC + 0xC1C;
const INT_MASKED: u32 = MAC + 0xC20;
const INT_CLEAR: u32 = MAC + 0xC24;
const BSSIDS: u32 = MAC + 0xC28;
const ADDRESSES: u32 = MAC + 0xC48;
const TX_RESULT: u32 = MAC + 0xC84;
const ACK_POLICY: u32 = MAC + 0xCA8;
const RANDOM: u32 = MAC + 0xE44;
const STATION_TSF: u32 = MAC + 0x1004;
const STATION_TSF_HIGH: u32 = STATION_TSF + 4;
const AP_TSF: u32 = MAC + 0x1048;
const AP_TSF_HIGH: u32 = AP_TSF + 4;
const TIMER_CONTROL: u32 = MAC + 0x10C8;
const TIMER_TARGET: u32 = MAC + 0x10CC;
const RX_TIME: u32 = MAC + 0x10FC;

const INT_RECEIVED: u32 = bit(8);
const INT_SENDING: u32 = bit(18);
const INT_SENT: u32 = bit(19);
const INT_TIMER: u32 = bit(26);
const ON: u32 = bit(31);

const TX_QUEUES: u32 = 8;
const TX_GO: u32 = 3 << 30;
const TX_UNACKNOWLEDGED: u32 = 5 << 28;
const RX_HEADER: usize = 12;
const CHECKSUM: usize = 4;
const SIGNAL_ABOVE_NOISE: u32 = 41;

/// A link of a DMA chain.
struct Descriptor {
    flags: u32,
    buffer: u32,
    next: u32,
}

impl Descriptor {
    const LENGTH: u32 = 0xFFF << 12;
    const LAST: u32 = bit(30);
    const OWNED: u32 = bit(31);

    fn at(address: u32, dram: &mut Dram, env: &mut Env) -> Result<Option<Self>, Halt> {
        Ok(dram.lend(address & !3, 12, env)?.map(|bytes| {
            let [flags, buffer, next] =
                [0, 1, 2].map(|index| u32::from_le_bytes(bytes.as_chunks().0[index]));
            Self { flags, buffer, next }
        }))
    }

    fn length(&self) -> usize {
        field(self.flags, 12, 12) as usize
    }

    /// The driver takes it for granted that the end of its chain is never filled.
    fn can_take(&self, len: usize) -> bool {
        self.next != 0 && self.flags & Self::OWNED != 0 && field(self.flags, 0, 12) as usize >= len
    }

    fn flags_when_filled(&self, len: usize) -> u32 {
        self.flags & !(Self::LENGTH | Self::OWNED)
            | (len.next_multiple_of(4) as u32) << 12
            | Self::LAST
    }
}

/// One of the queues for sending. Their registers lie at falling addresses.
#[derive(Clone, Copy)]
struct Queue(u32);

impl Queue {
    fn start_register(self) -> u32 {
        MAC + 0xDC4 - 24 * self.0
    }

    fn is_armed(self, registers: &Registers) -> bool {
        registers[self.start_register()] & TX_GO == TX_GO
    }

    /// Without the checksum, so a guest's mistake can make it negative.
    fn frame_len(self, registers: &Registers) -> i32 {
        field(registers[self.start_register() + 4], 0, 12) as i32 - CHECKSUM as i32
    }

    fn gather(
        self,
        registers: &Registers,
        dram: &mut Dram,
        env: &mut Env,
    ) -> Result<Option<Frame>, Halt> {
        let Ok(wanted @ frame::HEADER..=frame::LONGEST_FRAME) =
            self.frame_len(registers).try_into()
        else {
            return Ok(None);
        };
        let mut link = 0x3FFC_0000 | field(registers[self.start_register()], 0, 18);
        let mut bytes = Vec::with_capacity(wanted);
        while bytes.len() < wanted {
            let descriptor = if link == 0 { None } else { Descriptor::at(link, dram, env)? };
            let Some(descriptor) = descriptor.filter(|descriptor| descriptor.length() > 0) else {
                return Ok(None);
            };
            let len = descriptor.length().min(wanted - bytes.len());
            let Some(piece) = dram.lend(descriptor.buffer, len, env)? else { return Ok(None) };
            bytes.extend_from_slice(piece);
            link = if descriptor.flags & Descriptor::LAST != 0 { 0 } else { descriptor.next };
        }
        Ok(Frame::parse(bytes))
    }
}

#[derive(Default)]
pub struct Mac {
    started: Ticks,
    raised: u32,
    /// The descriptor for the next frame that arrives, or zero.
    rx_next: u32,
    /// What `RX_LAST` reads as while the driver's handler runs. The driver halts if an interrupt
    /// brings no new frame, so a frame that raises the next one must stay hidden until then.
    held_last: Option<u32>,
    sending: Option<Queue>,
}

impl Mac {
    pub fn reset(&mut self, registers: &mut Registers, env: &mut Env) {
        *self = Self { started: env.now(), ..Self::default() };
        registers.clear(MAC..END);
        registers[ACK_POLICY] = bit(28);
        env.clock.cancel(Alarm::MacTimer);
        env.clock.cancel(Alarm::MacSent);
        self.set_raised(0, registers, env);
    }

    pub fn read(&self, address: u32, registers: &Registers, env: &mut Env) -> Option<u32> {
        Some(match address {
            MICROSECONDS | STATION_TSF | AP_TSF => self.microseconds(env) as u32,
            STATION_TSF_HIGH | AP_TSF_HIGH => (self.microseconds(env) >> 32) as u32,
            RX_LAST => return self.held_last,
            INT_RAW => self.raised,
            INT_MASKED => self.raised & registers[INT_ENABLE],
            RANDOM => env.random.word(),
            _ => return None,
        })
    }

    pub fn written(&mut self, address: u32, value: u32, registers: &Registers, env: &mut Env) {
        match address {
            RX_NEXT => self.rx_next = value,
            INT_ENABLE => {
                self.held_last = None;
                self.set_raised(self.raised, registers, env);
            }
            INT_CLEAR => {
                if value & self.raised & INT_RECEIVED != 0 && registers[INT_ENABLE] == 0 {
                    self.held_last = Some(registers[RX_LAST]);
                }
                self.set_raised(self.raised & !value, registers, env);
            }
            // The SDK's software watchdog runs on this timer.
            TIMER_CONTROL if value & ON != 0 => {
                let target = u64::from_le_bytes(registers.bytes(TIMER_TARGET));
                env.clock
                    .set_at(Alarm::MacTimer, self.started.wrapping_add(target.wrapping_mul(US)));
            }
            TIMER_CONTROL => env.clock.cancel(Alarm::MacTimer),
            _ => {}
        }
        self.send_next(registers, env);
    }

    pub fn timer_reached(&mut self, registers: &mut Registers, env: &mut Env) {
        registers[TIMER_CONTROL] &= !ON;
        self.set_raised(self.raised | INT_TIMER, registers, env);
    }

    pub fn receive(
        &mut self,
        frame: &Frame,
        registers: &mut Registers,
        dram: &mut Dram,
        env: &mut Env,
    ) -> Result<Reception, Halt> {
        let (matches, is_for_group) = (match_bits(frame, registers), is_group(frame.receiver()));
        if registers[RX_CONTROL] & ON == 0
            || self.rx_next == 0
            || !(is_for_group || field(matches, 28, 2) != 0)
        {
            return Ok(Reception::NotListening);
        }
        // Short of buffers, the driver discards data, and has the MAC leave it unacknowledged.
        if frame.kind() == kind::DATA && registers[ACK_POLICY] >> 28 == 0 {
            return Ok(Reception::NoBuffer);
        }
        let len = frame.bytes().len();
        let total = RX_HEADER + len + CHECKSUM;
        let Some(descriptor) =
            Descriptor::at(self.rx_next, dram, env)?.filter(|found| found.can_take(total))
        else {
            return Ok(Reception::NoBuffer);
        };
        let Some(buffer) = dram.lend(descriptor.buffer, total, env)? else {
            return Ok(Reception::NoBuffer);
        };
        let summary = matches
            | ((len + CHECKSUM) as u32) << 16
            | u32::from(is_for_group) << 12
            | SIGNAL_ABOVE_NOISE;
        buffer[..RX_HEADER].copy_from_slice([summary, 0, 0].map(u32::to_le_bytes).as_flattened());
        buffer[RX_HEADER..][..len].copy_from_slice(frame.bytes());
        dram.store::<4>(self.rx_next & !3, descriptor.flags_when_filled(total));
        registers[RX_LAST] = std::mem::replace(&mut self.rx_next, descriptor.next);
        registers[RX_TIME] = self.microseconds(env) as u32;
        self.set_raised(self.raised | INT_RECEIVED, registers, env);
        Ok(Reception::Received)
    }

    /// A frame's time on the air is over. `transmit` returns whether it was acknowledged.
    pub fn finish_sending(
        &mut self,
        registers: &mut Registers,
        dram: &mut Dram,
        env: &mut Env,
        transmit: impl FnOnce(&Frame, &mut Env) -> bool,
    ) -> Result<(), Halt> {
        if let Some(queue) = self.sending.take().filter(|queue| queue.is_armed(registers)) {
            let succeeded = match queue.gather(registers, dram, env)? {
                Some(frame) => transmit(&frame, env) || is_group(frame.receiver()),
                None => {
                    let len = queue.frame_len(registers);
                    env.misbehaved(format_args!(
                        "the radio cannot send the frame of {len} bytes that it was given"
                    ))?;
                    false
                }
            };
            registers[queue.start_register()] &= !TX_GO;
            registers[TX_RESULT] = queue.0 << 12 | if succeeded { 0 } else { TX_UNACKNOWLEDGED };
            self.set_raised(self.raised | INT_SENDING | INT_SENT, registers, env);
        }
        self.send_next(registers, env);
        Ok(())
    }

    /// There is one register for results, so a frame waits until the last one's has been seen.
    fn send_next(&mut self, registers: &Registers, env: &mut Env) {
        if self.sending.is_some() || self.raised & INT_SENT != 0 {
            return;
        }
        self.sending = (0..TX_QUEUES).map(Queue).find(|queue| queue.is_armed(registers));
        if let Some(queue) = self.sending {
            env.clock
                .set_after(Alarm::MacSent, air_time(queue.frame_len(registers) as usize & 0xFFF));
        }
    }

    fn microseconds(&self, env: &Env) -> u64 {
        (env.now() - self.started) / US
    }

    fn set_raised(&mut self, raised: u32, registers: &Registers, env: &mut Env) {
        self.raised = raised;
        env.interrupts.set(Interrupt::Mac, raised & registers[INT_ENABLE] != 0);
    }
}

/// The top four bits of a received frame's header. The station is interface 0, and the chip's own
/// access point is interface 1.
fn match_bits(frame: &Frame, registers: &Registers) -> u32 {
    (0..2).fold(0, |bits, interface| {
        let by_address = passes_filter(ADDRESSES, interface, frame.receiver(), registers);
        let by_bssid = passes_filter(BSSIDS, interface, frame.bssid(), registers);
        bits | u32::from(by_address) << (28 + interface) | u32::from(by_bssid) << (30 + interface)
    })
}

/// The bit after a filter's mask enables it.
fn passes_filter(table: u32, interface: u32, address: Address, registers: &Registers) -> bool {
    let [wanted @ .., _, _] = registers.bytes::<8>(table + 8 * interface);
    let [mask @ .., enabled, _] = registers.bytes::<8>(table + 8 * interface + 16);
    let is_wildcard = table == BSSIDS && (is_group(wanted) || is_group(address));
    enabled & 1 != 0 && (is_wildcard || (0..6).all(|i| (address[i] ^ wanted[i]) & mask[i] == 0))
}
