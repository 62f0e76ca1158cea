//! Boots the chip again and again, and serves its requests.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use spore_host::{FlashFile, Nameplate, Sockets};
use spore_node::board::{Flash, Slot};

use super::network::Network;
use super::pin_log::PinLog;
use super::qemu::{INSTRUCTIONS_PER_16_TICKS, Qemu};
use super::state::{ChipUsage, SharedState, lock};
use super::wire::{self, Event, Message, Request};
use super::{boot, float};
use crate::target::Target;

/// `struct rst_info`.
type Reset = [u32; 7];
const POWER_ON: Reset = [0; 7];
const HARDWARE_WATCHDOG: Reset = [1, 0, 0, 0, 0, 0, 0];

/// The stand-in's watchdog is an interrupt, so it misses a chip that hangs with those off.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
const STOP_CHECK: Duration = Duration::from_millis(100);
const REBOOT_TIME: Duration = Duration::from_millis(50);

pub(super) struct Machine {
    target: &'static Target,
    flash: FlashFile,
    network: Network,
    nameplate: Nameplate,
    serial: Box<dyn FnMut(&str) + Send>,
    shared: Arc<SharedState>,
}

/// What lasts for one boot.
struct Boot {
    qemu: Qemu,
    slot: Slot,
    reset: Reset,
    started: Instant,
    /// As the chip last reported it, and summed over its wraps.
    busy_ticks: (u32, u64),
    pins: PinLog,
}

impl Machine {
    pub fn new(
        target: &'static Target,
        flash: FlashFile,
        sockets: Sockets,
        nameplate: Nameplate,
        serial: Box<dyn FnMut(&str) + Send>,
        shared: &Arc<SharedState>,
    ) -> Self {
        let network = Network::new(sockets);
        Self { target, flash, network, nameplate, serial, shared: shared.clone() }
    }

    pub fn run(mut self) {
        let mut reset = POWER_ON;
        while !self.is_stopped() {
            match self.boot(reset) {
                Ok(why) => reset = why,
                Err(error) => return *lock(&self.shared.failure) = Some(format!("{error:#}")),
            }
            self.network.go_dark(REBOOT_TIME);
        }
    }

    fn is_stopped(&self) -> bool {
        self.shared.stop.load(Ordering::Relaxed)
    }

    /// Returns why this boot ended.
    fn boot(&mut self, reset: Reset) -> Result<Reset> {
        let image = boot::load(&mut self.flash, self.target)?;
        let (qemu, started) = (Qemu::start(&image)?, Instant::now());
        let mut boot = Boot {
            qemu,
            slot: image.slot,
            reset,
            started,
            busy_ticks: (0, 0),
            pins: PinLog::default(),
        };
        lock(&self.shared.usage).boots += 1;
        let mut silence = Duration::ZERO;
        while !self.is_stopped() && silence < LONGEST_SILENCE {
            silence += STOP_CHECK;
            if let Some(request) = boot.qemu.request(STOP_CHECK)? {
                silence = Duration::ZERO;
                if let Some(reset) = self.serve(&mut boot, &request)? {
                    return Ok(reset);
                }
            }
        }
        Ok(HARDWARE_WATCHDOG)
    }

    fn serve(&mut self, boot: &mut Boot, request: &Message<Request>) -> Result<Option<Reset>> {
        let &Message { kind, a, b, ref payload } = request;
        match kind {
            Request::Hello => {
                ensure!(
                    a == wire::VERSION,
                    "another version of SPORE built this image: rebuild it"
                );
                boot.qemu.send(&[Event::Reply.with(0, 0, &self.machine_info(boot))]);
            }
            Request::Wait => {
                boot.pins.chip_sleeps();
                self.record_usage(boot, request.words());
                let mut events = self.network.wait(Duration::from_micros(a.into()), b);
                let now = boot.started.elapsed().as_micros() as u32;
                events.insert(0, Event::Reply.with(now, events.len() as u32, &[]));
                boot.qemu.send(&events);
            }
            Request::Reset => {
                self.flash.select_slot(if a == 1 { Slot::B } else { Slot::A })?;
                return Ok(Some(request.words()));
            }
            Request::BrokenRule => return broken_rule(&String::from_utf8_lossy(payload)),
            Request::Serial => (self.serial)(&String::from_utf8_lossy(payload)),
            Request::Pin => {
                if let Some(line) = boot.pins.line(a, b == 1) {
                    (self.serial)(&line);
                }
            }
            Request::FlashRead => {
                let mut bytes = vec![0; b.min(self.target.layout.flash_size) as usize];
                if self.flash.read(a, &mut bytes).is_err() {
                    bytes.clear();
                }
                boot.qemu.send(&[Event::Reply.with(0, 0, &bytes)]);
            }
            Request::FlashWrite | Request::FlashErase => self.change_flash(boot.slot, request)?,
            Request::Float => {
                let [x0, x1, y0, y1] = request.words().map(u64::from);
                let result = float::compute(a, x1 << 32 | x0, y1 << 32 | y0);
                let result = result.context("the stand-in asked for an unknown operation")?;
                boot.qemu.send(&[Event::Reply.with(result as u32, (result >> 32) as u32, &[])]);
            }
            _ => boot.qemu.send(self.network.serve(request).as_slice()),
        }
        Ok(None)
    }

    /// `struct machine`.
    fn machine_info(&self, boot: &Boot) -> Vec<u8> {
        let address = self.network.address();
        let facts = [
            self.nameplate.chip_id,
            self.target.layout.flash_size,
            boot.slot.index() as u32,
            RandomState::new().hash_one(boot.started) as u32 | 1,
            wire::word_of(*address.ip()),
            address.port().into(),
        ];
        let words = facts.into_iter().chain(boot.reset).flat_map(u32::to_le_bytes);
        words.chain(self.nameplate.mac()).collect()
    }

    fn record_usage(&self, boot: &mut Boot, report: [u32; 4]) {
        let [ticks, stack_used, stack_size, lowest_free_heap] = report;
        let (last, sum) = boot.busy_ticks;
        boot.busy_ticks = (ticks, sum + u64::from(ticks.wrapping_sub(last)));
        let instructions = boot.busy_ticks.1 * INSTRUCTIONS_PER_16_TICKS / 16;
        let mut usage = lock(&self.shared.usage);
        *usage = ChipUsage { instructions, stack_used, stack_size, lowest_free_heap, ..*usage };
    }

    fn change_flash(&mut self, running: Slot, request: &Message<Request>) -> Result<()> {
        let (layout, address) = (self.target.layout, request.a);
        let image = layout.slot_address(running);
        if address < layout.slot_address(Slot::A)
            || (image..image + layout.slot_size).contains(&address)
        {
            return broken_rule("the bootloader and the running image must not be overwritten");
        }
        let changed = match request.payload.first_chunk() {
            Some(page) => self.flash.write_page(address, page),
            None => self.flash.erase_sector(address),
        };
        changed.or_else(|_| broken_rule("a page must exist, and be erased before each write"))
    }
}

fn broken_rule<T>(rule: &str) -> Result<T> {
    bail!("the firmware broke a rule of the SDK, which a real chip would not report: {rule}")
}
