//! Frames on their way to and from the chip. One for the chip waits a while for it to listen, as
//! retries and power-save buffering would make it.

use std::collections::VecDeque;

use crate::base::clock::{Alarm, MS, Ticks, US};
use crate::base::{Env, Halt, Hex};
use crate::frame::{Frame, Reception, air_time, flag, kind};

const QUEUE: usize = 64;
const RETRY: Ticks = 500 * US;
const LONGEST_RETRYING: Ticks = 30 * MS;
const LONGEST_BUFFERING: Ticks = 300 * MS;

struct Waiting {
    frame: Frame,
    channel: u8,
    since: Ticks,
    first_refused: Option<Ticks>,
}

impl Waiting {
    fn is_worth_repeating(&mut self, reception: Reception, now: Ticks) -> bool {
        self.frame.kind() == kind::DATA
            && match reception {
                Reception::Received => false,
                Reception::NotListening => now - self.since < LONGEST_BUFFERING,
                Reception::NoBuffer => {
                    now - *self.first_refused.get_or_insert(now) < LONGEST_RETRYING
                }
            }
    }
}

pub struct Air {
    queue: VecDeque<Waiting>,
    sequence: u16,
    loss_percent: u32,
    has_handshakes: bool,
}

impl Air {
    pub fn new(loss_percent: u32, has_handshakes: bool) -> Self {
        Self { queue: VecDeque::new(), sequence: 0, loss_percent, has_handshakes }
    }

    pub fn has_room(&self) -> bool {
        self.queue.len() < QUEUE / 2
    }

    pub fn send(&mut self, mut frame: Frame, channel: u8, env: &mut Env) {
        self.sequence = self.sequence.wrapping_add(1);
        frame.set_sequence(self.sequence);
        if self.queue.len() == QUEUE || self.loses(&frame, env) {
            env.stats.frames_dropped += 1;
            return;
        }
        self.queue.push_back(Waiting { frame, channel, since: env.now(), first_refused: None });
        if self.queue.len() == 1 {
            self.begin_next(env);
        }
    }

    pub fn deliver(
        &mut self,
        channel: u8,
        env: &mut Env,
        receive: impl FnOnce(&Frame, &mut Env) -> Result<Reception, Halt>,
    ) -> Result<(), Halt> {
        let Some(next) = self.queue.front_mut() else { return Ok(()) };
        let reception = if next.channel == channel {
            receive(&next.frame, env)?
        } else {
            Reception::NotListening
        };
        if next.is_worth_repeating(reception, env.now()) {
            env.clock.set_after(Alarm::Air, RETRY);
            return Ok(());
        }
        let outcome = match reception {
            Reception::Received => "received",
            Reception::NotListening => "missed",
            Reception::NoBuffer => "refused",
        };
        trace(outcome, &next.frame, channel, env);
        if reception == Reception::Received {
            env.stats.frames_received += 1;
        } else if next.frame.kind() == kind::DATA {
            env.stats.frames_dropped += 1;
        }
        self.queue.pop_front();
        self.begin_next(env);
        Ok(())
    }

    pub fn carries_from_chip(&self, frame: &Frame, channel: u8, env: &mut Env) -> bool {
        trace("sent", frame, channel, env);
        env.stats.frames_sent += 1;
        !self.loses(frame, env)
    }

    fn begin_next(&self, env: &mut Env) {
        if let Some(next) = self.queue.front() {
            env.clock.set_after(Alarm::Air, air_time(next.frame.bytes().len()));
        }
    }

    /// The router does not repeat its handshake, so that is spared.
    fn loses(&self, frame: &Frame, env: &mut Env) -> bool {
        let is_handshake = self.has_handshakes && !frame.has(flag::PROTECTED);
        frame.kind() == kind::DATA && !is_handshake && env.random.word() % 100 < self.loss_percent
    }
}

fn trace(what: &str, frame: &Frame, channel: u8, env: &mut Env) {
    if env.traces.air && frame.kind() != kind::BEACON {
        let (kind, flags, len) =
            (Hex(frame.kind().into()), Hex(frame.flags().into()), frame.bytes().len());
        env.note(format_args!(
            "air: {what} kind {kind:4}, flags {flags:4}, {len} bytes, channel {channel}"
        ));
    }
}
