//! The circuit on a node's pins, and the clock that it runs by.
//!
//! A desktop cannot keep to microseconds. So within a turn of the engine, only delays and accesses
//! to pins move this clock, however busy the machine is. Between turns it catches up with real time.

use std::time::{Duration, Instant};

use spore_parts::{Circuit, Drive};

use crate::players::Players;

/// About what a call that sets or reads a pin takes on the chip.
const ACCESS_NS: u64 = 250;
/// Parts count on the time that a chip takes to boot, which a desktop node skips.
const BOOT: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub(crate) struct Wiring {
    pub circuit: Circuit,
    pub players: Players,
    started: Instant,
    skipped: Duration,
    turn_ns: u64,
    longest_turn_ns: u64,
}

impl Default for Wiring {
    fn default() -> Self {
        Self {
            circuit: Circuit::new(),
            players: Players::default(),
            started: Instant::now(),
            skipped: Duration::ZERO,
            turn_ns: 0,
            longest_turn_ns: 0,
        }
    }
}

impl Wiring {
    pub fn drive(&mut self, pin: u8, drive: Drive) {
        self.spend(ACCESS_NS);
        self.circuit.drive(pin, drive);
    }

    pub fn is_high(&mut self, pin: u8) -> bool {
        self.spend(ACCESS_NS);
        self.circuit.is_high(pin)
    }

    pub fn spend(&mut self, ns: u64) {
        self.turn_ns += ns;
        self.longest_turn_ns = self.longest_turn_ns.max(self.turn_ns);
        self.players.play_until(self.circuit.now() + ns, &mut self.circuit);
    }

    /// How far this clock is ahead of real time.
    pub fn lead(&self) -> Duration {
        Duration::from_nanos(self.circuit.now()).saturating_sub(self.real_time())
    }

    pub fn begin_turn(&mut self) {
        self.turn_ns = 0;
        self.players.play_until(self.real_time().as_nanos() as u64, &mut self.circuit);
    }

    pub fn skip_boot(&mut self) {
        self.skipped += BOOT;
    }

    fn real_time(&self) -> Duration {
        self.started.elapsed() + self.skipped
    }

    pub fn longest_turn(&self) -> Duration {
        Duration::from_nanos(self.longest_turn_ns)
    }
}
