//! From the SDK's entry points to the app, and what happens on a panic.

use spore_node::conversion;

use crate::sdk::system::system_init_done_cb;
use crate::{Device, coroutine, flash, partitions, radio, serial, system};

unsafe extern "Rust" {
    /// Defined by [`main!`](crate::main).
    safe fn spore_main(device: &mut Device);
}

unsafe extern "C" {
    safe fn abort() -> !;
}

#[unsafe(no_mangle)]
extern "C" fn user_pre_init() {
    if !partitions::register() {
        serial::line("the bootloader has another flash map than this image: flash the board again");
        abort();
    }
    match conversion::finish(&mut flash::Unguarded, partitions::layout()) {
        Ok(false) => {}
        // The SDK has already read Arduino's parameters, with which no update would start.
        Ok(true) => system::reset_at_once(),
        Err(_) => serial::line("the flash did not take the settings of the conversion"),
    }
}

#[unsafe(no_mangle)]
extern "C" fn user_init() {
    extern "C" fn sdk_is_ready() {
        coroutine::wake();
    }
    serial::start();
    coroutine::start(run);
    radio::prepare();
    system_init_done_cb(sdk_is_ready);
}

extern "C" fn run() -> ! {
    // The boot is counted before the radio starts or any of the app runs, so that a crash in either
    // leads to a rollback. The rollback itself needs an SDK that has finished starting.
    let mut device = Device::boot();
    coroutine::suspend();
    system::restart_if_asked();
    system::report_last_crash();
    radio::start();
    spore_main(&mut device);
    serial::line("the app returned");
    abort()
}

/// Called by `abort`, which then raises an exception so that the SDK records a crash and restarts.
#[unsafe(no_mangle)]
extern "C" fn spore_report_panic(return_address: u32) {
    const CALL_LEN: u32 = 3;
    serial::format(format_args!("panic at {:#x}", return_address - CALL_LEN));
}

/// `spore build` compiles each panic to a direct call of `abort`, which leaves its text out of flash.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}
