//! Where the chip's time went since the last report.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Hex;
use super::clock::{MS, Ticks, in_units};
use super::symbols::Symbols;

/// The top of DRAM, where the system's stack begins.
pub const STACK_TOP: u32 = 0x4000_0000;
const PROFILE_LINES: usize = 8;

/// A state that the guest should not stay in for long.
#[derive(Default)]
pub struct Stretch {
    began: Option<Ticks>,
    longest: Ticks,
    longest_ended: Ticks,
}

impl Stretch {
    pub fn begin(&mut self, now: Ticks) {
        self.began = Some(now);
    }

    pub fn begin_or_continue(&mut self, now: Ticks) {
        self.began.get_or_insert(now);
    }

    pub fn end(&mut self, now: Ticks) {
        if let Some(began) = self.began.take()
            && now - began > self.longest
        {
            self.longest = now - began;
            self.longest_ended = now;
        }
    }

    /// Ends it without counting it.
    pub fn abandon(&mut self) {
        self.began = None;
    }

    fn carried_over(&self) -> Self {
        Self { began: self.began, ..Self::default() }
    }

    fn describe(&self, what: &str) -> String {
        format!(
            "  longest {what}: {:.3} ms, until {:.3}",
            ms(self.longest),
            ms(self.longest_ended) / 1000.0
        )
    }
}

/// Counts by function.
#[derive(Default)]
pub struct Profile(BTreeMap<usize, u64>);

impl Profile {
    pub fn count(&mut self, address: u32, symbols: &Symbols) {
        if let Some(index) = symbols.find(address) {
            *self.0.entry(index).or_default() += 1;
        }
    }

    fn describe(&self, what: &str, symbols: &Symbols) -> Vec<String> {
        let mut counts: Vec<_> = self.0.iter().collect();
        counts.sort_by_key(|&(_, count)| Reverse(count));
        let line = |(&index, count)| format!("  {count:7} {what} in {}", symbols.name(index));
        counts.into_iter().take(PROFILE_LINES).map(line).collect()
    }
}

#[derive(Default)]
pub struct Stats {
    began: Ticks,
    pub idle: Ticks,
    pub flash_wait: Ticks,
    pub cache_wait: Ticks,
    pub instructions: u64,
    pub traps: u64,
    pub traps_while_masked: u64,
    pub cache_misses: u64,
    pub erases: u64,
    pub programs: u64,
    pub frames_sent: u64,
    pub frames_received: u64,
    pub frames_dropped: u64,
    /// The lowest stack pointer outside interrupts, as its distance from [`STACK_TOP`].
    pub stack_depth: u32,
    pub deepest_pc: u32,
    pub interrupt_stack: u32,
    pub task: Stretch,
    pub masked: Stretch,
    pub unfed: Stretch,
    pub samples: Profile,
    pub trap_places: Profile,
}

fn ms(time: Ticks) -> f64 {
    in_units(time, MS)
}

impl Stats {
    /// The report's lines. Counting then starts afresh.
    pub fn take_report(&mut self, now: Ticks, symbols: &Symbols) -> Vec<String> {
        let elapsed = now - self.began;
        let (sent, received, dropped) =
            (self.frames_sent, self.frames_received, self.frames_dropped);
        let (total, busy) = (ms(elapsed), ms(elapsed - self.idle));
        let mut lines = vec![
            format!("stats: {total:.3} ms, busy {busy:.3} ms, {} instructions", self.instructions),
            format!(
                "  narrow accesses trapped: {}, with interrupts masked: {}",
                self.traps, self.traps_while_masked
            ),
            format!("  cache: {} misses, {:.3} ms", self.cache_misses, ms(self.cache_wait)),
            format!(
                "  flash: {} erases, {} programs, {:.3} ms",
                self.erases,
                self.programs,
                ms(self.flash_wait)
            ),
            format!("  frames: {sent} sent, {received} received, {dropped} dropped"),
            format!(
                "  stack: down to {}, at {}",
                Hex(STACK_TOP - self.stack_depth),
                symbols.place(self.deepest_pc)
            ),
            format!("  stack: an interrupt takes up to {} bytes more", self.interrupt_stack),
            self.task.describe("task"),
            self.masked.describe("with interrupts masked"),
            self.unfed.describe("without feeding the hardware watchdog"),
        ];
        lines.extend(self.samples.describe("samples", symbols));
        lines.extend(self.trap_places.describe("traps", symbols));
        *self = Self {
            began: now,
            task: self.task.carried_over(),
            masked: self.masked.carried_over(),
            unfed: self.unfed.carried_over(),
            ..Self::default()
        };
        lines
    }
}
