//! Measures the guest's tasks and stack, and reports its calls. Nothing here changes what it does.

use std::ops::Range;

use crate::base::stats::{STACK_TOP, Stats};
use crate::base::{Env, Hex};
use crate::chip::bus::RESET_ADDRESS;
use crate::chip::dram;

/// The ROM's loop that runs the SDK's tasks. A call from it begins a task, and a return to it ends
/// one.
const SCHEDULER: Range<u32> = 0x4000_0ECC..0x4000_0F74;
/// An interrupt that seems to take this much has moved to a stack of its own.
const ANOTHER_STACK: u32 = 0x1000;

#[derive(Clone, Copy)]
struct Interrupted {
    pc: u32,
    stack: u32,
}

#[derive(Default)]
pub struct Observer {
    /// What the current interrupt found.
    interrupted: Option<Interrupted>,
}

impl Observer {
    pub fn interrupted(&mut self, pc: u32, stack: u32) {
        self.interrupted = (stack != 0).then_some(Interrupted { pc, stack });
    }

    /// An exception within an interrupt leaves with a deeper stack than the interrupt found.
    pub fn left_exception(&mut self, stack: u32) {
        self.interrupted.take_if(|interrupted| stack >= interrupted.stack);
    }

    #[inline]
    pub fn called(&mut self, from: u32, target: u32, a: &[u32; 16], env: &mut Env) {
        if SCHEDULER.contains(&from) {
            env.stats.task.begin(env.clock.now());
        }
        if target == RESET_ADDRESS {
            self.restarted(env);
        }
        if env.symbols.any_traced() {
            report_call(from, target, a, env);
        }
    }

    #[inline]
    pub fn returned(&self, target: u32, env: &mut Env) {
        if SCHEDULER.contains(&target) {
            env.stats.task.end(env.clock.now());
        }
    }

    #[inline]
    pub fn stack_grew(&self, pc: u32, stack: u32, stats: &mut Stats) {
        if let Some(interrupted) = self.interrupted {
            let depth = interrupted.stack.wrapping_sub(stack);
            if depth > stats.interrupt_stack && depth < ANOTHER_STACK {
                stats.interrupt_stack = depth;
            }
        } else {
            let depth = STACK_TOP.wrapping_sub(stack);
            if depth > stats.stack_depth && depth <= dram::SIZE {
                (stats.stack_depth, stats.deepest_pc) = (depth, pc);
            }
        }
    }

    #[cold]
    fn restarted(&mut self, env: &mut Env) {
        if let Some(interrupted) = self.interrupted.take() {
            let place = env.symbols.place(interrupted.pc);
            env.note(format_args!(
                "an interrupt at {place} restarts the chip, as the software watchdog does"
            ));
        }
        env.stats.task.abandon();
        env.stats.masked.abandon();
    }
}

#[cold]
fn report_call(from: u32, target: u32, a: &[u32; 16], env: &mut Env) {
    if let Some(name) = env.symbols.traced_at(target) {
        let text = format!(
            "{name}({}, {}, {}) from {}",
            Hex(a[2]),
            Hex(a[3]),
            Hex(a[4]),
            env.symbols.place(from)
        );
        env.note(text);
    }
}
