//! Start-up, tasks, timers, the heap, flash, and the ROM's pin, serial and interrupt routines.

use core::ffi::{c_char, c_void};

pub(crate) const REASON_WDT_RST: u32 = 1;
pub(crate) const REASON_EXCEPTION_RST: u32 = 2;
pub(crate) const REASON_SOFT_WDT_RST: u32 = 3;
pub(crate) const REASON_SOFT_RESTART: u32 = 4;
pub(crate) const REASON_EXT_SYS_RST: u32 = 6;

pub(crate) const SYSTEM_PARTITION_BOOTLOADER: u32 = 1;
pub(crate) const SYSTEM_PARTITION_OTA_1: u32 = 2;
pub(crate) const SYSTEM_PARTITION_OTA_2: u32 = 3;
pub(crate) const SYSTEM_PARTITION_RF_CAL: u32 = 4;
pub(crate) const SYSTEM_PARTITION_PHY_DATA: u32 = 5;
pub(crate) const SYSTEM_PARTITION_SYSTEM_PARAMETER: u32 = 6;

pub(crate) const UPGRADE_FW_BIN2: u8 = 1;
pub(crate) const UPGRADE_FLAG_FINISH: u8 = 2;
pub(crate) const SPI_FLASH_RESULT_OK: u32 = 0;
pub(crate) const USER_TASK_PRIO_0: u8 = 0;
pub(crate) const UART_CLK_FREQ: u32 = 80_000_000;

pub(crate) const ETS_GPIO_INUM: i32 = 4;
pub(crate) const ETS_FRC_TIMER1_INUM: i32 = 9;
/// The bit that the SDK's `TM1_EDGE_INT_ENABLE` sets.
pub(crate) const TM1_EDGE_INT: u32 = 2;
pub(crate) const GPIO_PIN_INT_TYPE_MASK: u32 = 0x380;
pub(crate) const GPIO_PIN_INT_TYPE_LSB: u32 = 7;
pub(crate) const GPIO_PIN_INTR_DISABLE: u32 = 0;
pub(crate) const GPIO_PIN_INTR_POSEDGE: u32 = 1;
pub(crate) const GPIO_PIN_INTR_NEGEDGE: u32 = 2;
pub(crate) const GPIO_PIN_INTR_ANYEDGE: u32 = 3;

#[repr(C)]
pub(crate) struct rst_info {
    pub(crate) reason: u32,
    pub(crate) exccause: u32,
    pub(crate) epc1: u32,
    epc2: u32,
    epc3: u32,
    pub(crate) excvaddr: u32,
    depc: u32,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct partition_item_t {
    pub(crate) r#type: u32,
    pub(crate) addr: u32,
    pub(crate) size: u32,
}

pub(crate) type os_event_t = [u32; 2];
pub(crate) type os_timer_t = [u32; 5];

unsafe extern "C" {
    pub(crate) fn system_partition_table_regist(
        table: *const partition_item_t,
        count: u32,
        map: u32,
    ) -> bool;
    pub(crate) safe fn system_init_done_cb(callback: extern "C" fn());
    pub(crate) safe fn system_get_rst_info() -> *const rst_info;
    pub(crate) safe fn system_get_sdk_version() -> *const c_char;
    /// The ROM's account of the last reset, in its own numbers.
    pub(crate) safe fn rtc_get_reset_reason() -> u32;
    pub(crate) fn system_rtc_mem_write(word: u8, from: *const c_void, len: u16) -> bool;
    pub(crate) safe fn system_get_chip_id() -> u32;
    pub(crate) safe fn system_get_time() -> u32;
    pub(crate) safe fn system_get_cpu_freq() -> u8;
    pub(crate) safe fn system_update_cpu_freq(mhz: u8) -> bool;
    pub(crate) safe fn system_adc_read() -> u16;
    pub(crate) safe fn os_random() -> u32;

    pub(crate) safe fn system_restart();
    pub(crate) safe fn system_upgrade_userbin_check() -> u8;
    pub(crate) safe fn system_upgrade_flag_set(flag: u8);
    pub(crate) safe fn system_upgrade_reboot();
    pub(crate) safe fn system_soft_wdt_feed();
    pub(crate) safe fn system_soft_wdt_stop();
    pub(crate) safe fn system_soft_wdt_restart();

    pub(crate) fn system_os_task(
        task: extern "C" fn(*mut os_event_t),
        priority: u8,
        queue: *mut os_event_t,
        queue_len: u8,
    ) -> bool;
    pub(crate) safe fn system_os_post(priority: u8, signal: u32, parameter: u32) -> bool;
    pub(crate) fn ets_timer_setfn(
        timer: *mut os_timer_t,
        function: extern "C" fn(*mut c_void),
        argument: *mut c_void,
    );
    pub(crate) fn ets_timer_arm_new(timer: *mut os_timer_t, time: u32, repeat: bool, ms: bool);
    pub(crate) fn ets_timer_disarm(timer: *mut os_timer_t);

    pub(crate) safe fn system_get_free_heap_size() -> u32;
    pub(crate) fn pvPortMalloc(
        size: usize,
        file: *const c_char,
        line: u32,
        iram: bool,
    ) -> *mut c_void;
    pub(crate) fn vPortFree(block: *mut c_void, file: *const c_char, line: u32);
    pub(crate) fn ets_memcpy(to: *mut u8, from: *const u8, len: usize) -> *mut u8;

    pub(crate) safe fn spi_flash_get_id() -> u32;
    pub(crate) fn spi_flash_read(address: u32, to: *mut u32, len: u32) -> u32;
    pub(crate) fn spi_flash_write(address: u32, from: *const u32, len: u32) -> u32;
    pub(crate) fn spi_flash_erase_sector(sector: u16) -> u32;

    pub(crate) safe fn system_set_os_print(on: u8);
    pub(crate) safe fn uart_div_modify(uart: u8, divisor: u32);
    pub(crate) safe fn uart_tx_one_char(byte: u8) -> u32;
    pub(crate) safe fn gpio_output_set(set: u32, clear: u32, enable: u32, disable: u32);
    pub(crate) safe fn gpio_input_get() -> u32;

    pub(crate) fn ets_isr_attach(
        interrupt: i32,
        handler: extern "C" fn(*mut c_void),
        argument: *mut c_void,
    );
    pub(crate) safe fn ets_isr_unmask(interrupts: u32);
}
