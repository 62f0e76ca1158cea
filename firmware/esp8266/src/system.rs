//! What the chip is, why it started, and restarting it.

use core::cell::Cell;
use core::ffi::CStr;

use spore_node::board::{Facts, Heap, ResetReason, Slot, System};

use crate::register::Register;
use crate::sdk::system::*;
use crate::sdk::wifi::{SOFTAP_IF, STATION_IF, wifi_get_macaddr};
use crate::shared::Shared;
use crate::{Chip, coroutine, memory, network, partitions, serial, watchdog};

/// How long a restart waits for peers to acknowledge the last replies.
const CLOSE_TIMEOUT_US: u32 = 500_000;
/// The SDK restarts 100 ms after it is asked to.
const RESTART_TIMEOUT_US: u32 = 2_000_000;

type LastStep = fn();

static FACTS: Shared<Cell<Option<Facts>>> = Shared(Cell::new(None));
static RESTART_INTO: Shared<Cell<Option<Slot>>> = Shared(Cell::new(None));
static BEFORE_RESTART: Shared<Cell<Option<LastStep>>> = Shared(Cell::new(None));

impl System for Chip {
    /// Read once, because the SDK reports the other slot as soon as a switch is asked for.
    fn facts(&self) -> Facts {
        let facts = FACTS.get().unwrap_or_else(read_facts);
        FACTS.set(Some(facts));
        facts
    }

    fn free_heap(&self) -> u32 {
        system_get_free_heap_size()
    }

    fn measure_heap(&mut self) -> Option<Heap> {
        Some(memory::measure_heap())
    }

    fn random(&mut self) -> u32 {
        os_random()
    }

    fn stopwatch_us(&self) -> u32 {
        system_get_time()
    }

    fn log(&mut self, line: &str) {
        serial::line(line);
    }

    fn set_computing(&mut self, computing: bool) {
        watchdog::set_computing(computing);
    }

    fn restart(&mut self, slot: Slot) {
        RESTART_INTO.set(Some(slot));
    }
}

fn read_facts() -> Facts {
    const BOOTED_FROM_UART: u32 = 1;
    const RESET_BY_WATCHDOG: u32 = 4;
    let layout = partitions::layout();
    let mac = |interface| {
        let mut mac = [0; 6];
        wifi_get_macaddr(interface, &mut mac);
        mac
    };
    // SAFETY: the SDK returns a constant C string.
    let sdk_version = unsafe { CStr::from_ptr(system_get_sdk_version()) };
    Facts {
        chip_id: system_get_chip_id(),
        mac: mac(STATION_IF),
        ap_mac: mac(SOFTAP_IF),
        sdk_version: sdk_version.to_str().unwrap_or_default(),
        cpu_mhz: system_get_cpu_freq().into(),
        // The third byte of a JEDEC id is the size's logarithm.
        flash_size: match spi_flash_get_id() >> 16 & 0xFF {
            bits @ 18..=24 => 1 << bits,
            _ => layout.flash_size,
        },
        layout,
        running_slot: match system_upgrade_userbin_check() {
            UPGRADE_FW_BIN2 => Slot::B,
            _ => Slot::A,
        },
        reset_reason: match last_reset().reason {
            REASON_WDT_RST | REASON_SOFT_WDT_RST => ResetReason::Watchdog,
            REASON_EXCEPTION_RST => ResetReason::Crash,
            REASON_SOFT_RESTART => ResetReason::Restart,
            REASON_EXT_SYS_RST => ResetReason::External,
            // The SDK notes the hardware watchdog in an interrupt, which a hang may have masked.
            _ if rtc_get_reset_reason() == RESET_BY_WATCHDOG => ResetReason::Watchdog,
            _ => ResetReason::PowerOn,
        },
        restart_hazard: (Register::GPIO_IN.read() >> 16 & 0b111 == BOOTED_FROM_UART).then_some(
            "the chip has not been reset since it was flashed over serial: power it off and on",
        ),
    }
}

pub(crate) fn before_restart(last_step: LastStep) {
    BEFORE_RESTART.set(Some(last_step));
}

/// The SDK calls this just before it restarts. By then it has recorded a bite of its software
/// watchdog as a requested restart, so a restart that the engine did not ask for is such a bite.
#[unsafe(no_mangle)]
extern "C" fn system_restart_hook(recorded: &mut rst_info) {
    if let Some(last_step) = BEFORE_RESTART.get() {
        last_step();
    }
    if recorded.reason == REASON_SOFT_RESTART && RESTART_INTO.get().is_none() {
        recorded.reason = REASON_SOFT_WDT_RST;
        let len = size_of::<rst_info>() as u16;
        // SAFETY: the length is the record's. The next boot reads it from the start of RTC memory.
        unsafe { system_rtc_mem_write(0, core::ptr::from_ref(recorded).cast(), len) };
    }
}

fn last_reset() -> &'static rst_info {
    // SAFETY: the SDK returns its own static, which it fills in before `user_init`.
    unsafe { &*system_get_rst_info() }
}

pub(crate) fn report_last_crash() {
    let rst_info { reason, exccause, epc1, excvaddr, .. } = last_reset();
    if *reason == REASON_EXCEPTION_RST {
        serial::format(format_args!("exception {exccause} at {epc1:#x}, address {excvaddr:#x}"));
    }
}

/// Returns only if the engine has not asked for a restart.
pub(crate) fn restart_if_asked() {
    let Some(slot) = RESTART_INTO.get() else { return };
    network::close_all();
    wait_until(CLOSE_TIMEOUT_US, network::all_closed);
    if slot == Chip.facts().running_slot {
        system_restart();
    } else {
        system_upgrade_flag_set(UPGRADE_FLAG_FINISH);
        system_upgrade_reboot();
    }
    // The SDK gives up silently when it is short of memory. A fresh boot has enough to try again.
    wait_until(RESTART_TIMEOUT_US, || false);
    // It tries again only after a failure, so this must not be recorded as the requested restart.
    RESTART_INTO.set(None);
    watchdog::wait_for_reset()
}

/// Needs nothing of the SDK, and so works before that has started.
pub(crate) fn reset_at_once() -> ! {
    const SOFTWARE_RESET: u32 = 1 << 31;
    Register::RTC_CONTROL.modify(0, SOFTWARE_RESET);
    watchdog::wait_for_reset()
}

fn wait_until(limit_us: u32, done: fn() -> bool) {
    let start = system_get_time();
    while !done() && system_get_time().wrapping_sub(start) < limit_us {
        network::flush();
        coroutine::sleep(10);
    }
}
