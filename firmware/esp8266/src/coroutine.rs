//! The app's own stack, and taking turns with the SDK.
//!
//! The stack lies at the bottom of RAM, so an overflow runs off the end and not into the statics.

use core::cell::Cell;
use core::ffi::c_void;
use core::ptr::null_mut;

use crate::sdk::system::*;
use crate::shared::Shared;
use crate::{serial, watchdog};

const UNUSED: u32 = 0x5AFE_57AC;
/// The words that `spore_switch` keeps on a suspended stack. The first is where it continues.
const SAVED_WORDS: usize = 8;
/// The SDK's stack grows down to here from the top of RAM. The ROM's variables lie below.
const SDK_STACK_BOTTOM: usize = 0x3FFF_EB30;
/// Of that stack's 5,328 bytes, the ROM, boot_v1.7 and SDK v3.0.6 hold about 400 during a turn.
const SDK_STACK_IDLE: usize = 4_608;

unsafe extern "C" {
    static mut spore_stack_bottom: u32;
    static mut spore_stack_top: u32;
    /// Exchanges the stack pointer with `*other`, and continues whatever was suspended there.
    fn spore_switch(other: *mut *mut u32);
}

/// The stack pointer of whichever side is not running.
static SUSPENDED_STACK: Shared<Cell<*mut u32>> = Shared(Cell::new(null_mut()));
static POSTED: Shared<Cell<bool>> = Shared(Cell::new(false));
static QUEUE: Shared<Cell<[os_event_t; 2]>> = Shared(Cell::new([[0; 2]; 2]));
static ALARM: Shared<Cell<os_timer_t>> = Shared(Cell::new([0; 5]));

/// Runs `body` until it first suspends. Called once, by the SDK.
pub(crate) fn start(body: extern "C" fn() -> !) {
    extern "C" fn task(_: *mut os_event_t) {
        POSTED.set(false);
        resume();
    }
    extern "C" fn alarm(_: *mut c_void) {
        wake();
    }
    // SAFETY: the queue and the timer are static and used for nothing else. The linker script
    // reserves the stack, aligned, and nothing runs on it yet.
    unsafe {
        assert!(system_os_task(task, USER_TASK_PRIO_0, QUEUE.as_ptr().cast(), 2));
        ets_timer_setfn(ALARM.as_ptr(), alarm, null_mut());
        (0..stack_words()).for_each(|index| stack_word(index).write_volatile(UNUSED));
        let saved = stack_word(stack_words() - SAVED_WORDS);
        saved.write_volatile(body as usize as u32);
        SUSPENDED_STACK.set(saved);
    }
    resume();
}

fn resume() {
    watchdog::begin_turn();
    // SAFETY: only the SDK's side calls this, so `SUSPENDED_STACK` is the suspended coroutine.
    unsafe { spore_switch(SUSPENDED_STACK.as_ptr()) };
    if !is_unused(0) {
        serial::line("stack overflow: raise `extra-stack` under [package.metadata.spore]");
        panic!();
    }
}

/// Lends the unused end of the SDK's stack. Nothing runs on that stack while the coroutine does:
/// interrupts and calls into the SDK use ours. That leaves `N` more bytes to the heap.
///
/// # Safety
/// Only the coroutine may call this, and the loan must end before it suspends or borrows again.
pub(crate) unsafe fn borrow_idle_stack<'a, const N: usize>() -> &'a mut [u8; N] {
    const { assert!(N <= SDK_STACK_IDLE) };
    let start = SUSPENDED_STACK.get().cast::<[u8; N]>().wrapping_sub(1);
    assert!(start.addr() >= SDK_STACK_BOTTOM);
    // SAFETY: the range is RAM, between the bottom of that stack and its saved stack pointer.
    unsafe { &mut *start }
}

/// Ends the current or the next suspension.
pub(crate) fn wake() {
    if !POSTED.get() {
        POSTED.set(system_os_post(USER_TASK_PRIO_0, 0, 0));
    }
}

/// Gives the CPU to the SDK until [`wake`]. Only the coroutine calls this, never a callback.
pub(crate) fn suspend() {
    // SAFETY: the coroutine is running, so `SUSPENDED_STACK` is the SDK's side, suspended in `resume`.
    unsafe { spore_switch(SUSPENDED_STACK.as_ptr()) }
}

/// Like [`suspend`], for at most `ms`. Even zero lets the radio have its turn.
pub(crate) fn sleep(ms: u32) {
    // SAFETY: `start` prepared the timer, and it is disarmed before it is armed.
    unsafe {
        ets_timer_disarm(ALARM.as_ptr());
        match ms {
            0 => wake(),
            _ => ets_timer_arm_new(ALARM.as_ptr(), ms, false, true),
        }
    }
    suspend();
}

pub(crate) fn stack_size() -> usize {
    stack_words() * 4
}

/// The most bytes of stack that were ever in use, interrupts included.
pub(crate) fn stack_high_water() -> usize {
    stack_size() - 4 * (0..stack_words()).take_while(|&index| is_unused(index)).count()
}

fn stack_words() -> usize {
    ((&raw mut spore_stack_top).addr() - (&raw mut spore_stack_bottom).addr()) / 4
}

fn stack_word(index: usize) -> *mut u32 {
    core::ptr::with_exposed_provenance_mut((&raw mut spore_stack_bottom).addr() + 4 * index)
}

fn is_unused(index: usize) -> bool {
    // SAFETY: callers stay within the stack, which is plain RAM and was painted by `start`.
    unsafe { stack_word(index).read_volatile() == UNUSED }
}
