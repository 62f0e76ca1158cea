//! Catching a hung app.
//!
//! The SDK's software watchdog restarts the chip when the coroutine keeps the CPU for some 3 s, and
//! the hardware one when interrupts are off too. But the SDK feeds both on each flash operation, so
//! a loop that writes flash would run until that wore out. [`check_turn`] closes that gap.

use core::cell::Cell;

use crate::sdk::system::*;
use crate::serial;
use crate::shared::Shared;

/// Enough for a signature check and several of the slowest sector erases.
const LONGEST_TURN_US: u32 = 8_000_000;

static TURN_START: Shared<Cell<u32>> = Shared(Cell::new(0));

pub(crate) fn begin_turn() {
    TURN_START.set(system_get_time());
}

/// Call before anything that feeds the watchdog.
pub(crate) fn check_turn() {
    if system_get_time().wrapping_sub(TURN_START.get()) > LONGEST_TURN_US {
        serial::line("the app has stopped calling the engine");
        wait_for_reset();
    }
}

/// Waits for the watchdog, so that the next boot knows the reason.
pub(crate) fn wait_for_reset() -> ! {
    loop {
        core::hint::spin_loop();
    }
}

/// Doubles the clock, and leaves only the slower hardware watchdog running.
pub(crate) fn set_computing(computing: bool) {
    check_turn();
    system_soft_wdt_feed();
    if computing {
        system_soft_wdt_stop();
        system_update_cpu_freq(160);
    } else {
        system_update_cpu_freq(80);
        system_soft_wdt_restart();
    }
}
