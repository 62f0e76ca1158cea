/* Resets, the watchdogs, flash, pins and the serial port. */

#include "stand-in.h"

enum { SECTOR = 4096, PAGE = 256, LEVEL_1_INTERRUPT = 4 };
enum { SOFT_WATCHDOG_US = 3200000, HARD_WATCHDOG_US = 8000000 };
/* Typical of the flash chips on these boards. */
enum { ERASE_US = 45000, PAGE_WRITE_US = 700 };

/* What the ROM can tell of a reset. */
enum { CAUSE_POWER = 1, CAUSE_RESTART = 2, CAUSE_WATCHDOG = 4 };

static bool partitioned, soft_watchdog_stopped, interrupts_off, fast_clock;
/* The start of the RTC's memory, where the SDK leaves the reason for the next boot. */
static struct rst_info recorded;
static uint8_t upgrade_flag;
static uint32_t next_slot_differs, driven_pins, high_pins;

static _Noreturn void reset(struct rst_info why) {
    send(RESET, machine.slot ^ next_slot_differs, 0, &why, sizeof why);
    leave();
}

__attribute__((weak)) void system_restart_hook(struct rst_info *info) {}

/* The SDK's software watchdog ends here too, so it is recorded as a requested restart. */
static _Noreturn void restart_now(void *unused) {
    struct rst_info info = recorded = (struct rst_info){.reason = REASON_SOFT_RESTART};
    system_restart_hook(&info);
    reset(recorded);
}

bool system_rtc_mem_write(uint8_t word, const void *from, uint16_t len) {
    RULE(word == 0 && len == sizeof recorded, "the stand-in's RTC memory holds only the reset's reason");
    RULE_IN_RAM(from);
    memcpy(&recorded, from, len);
    return true;
}

/* The SDK notes the hardware watchdog in an interrupt, with the place. If that is masked, no place
   and no reason are recorded. */
_Noreturn void trapped(uint32_t cause, uint32_t at, uint32_t address) {
    if (cause != LEVEL_1_INTERRUPT) {
        reset((struct rst_info){REASON_EXCEPTION_RST, .exccause = cause, .epc1 = at, .excvaddr = address});
    }
    if (!soft_watchdog_stopped && !interrupts_off) restart_now(NULL);
    reset((struct rst_info){REASON_WDT_RST, .epc1 = interrupts_off ? 0 : at});
}

struct rst_info *system_get_rst_info(void) {
    static struct rst_info power_on;
    return machine.reset.reason == REASON_WDT_RST && !machine.reset.epc1 ? &power_on : &machine.reset;
}

uint32_t rtc_get_reset_reason(void) {
    if (machine.reset.reason == REASON_WDT_RST) return CAUSE_WATCHDOG;
    return machine.reset.reason ? CAUSE_RESTART : CAUSE_POWER;
}

/* It counts instructions, so a busy desktop never makes it bite. */
void feed_watchdog(void) {
    uint32_t us = soft_watchdog_stopped || interrupts_off ? HARD_WATCHDOG_US : SOFT_WATCHDOG_US;
    __asm__ volatile("wsr.ccompare0 %0" : : "r"(ticks() + us * TICKS_PER_US));
}

/* Nothing is really masked, since the stand-in's hardware watchdog is an interrupt as well. */
void ets_intr_lock(void) { interrupts_off = true; feed_watchdog(); }
void ets_intr_unlock(void) { interrupts_off = false; feed_watchdog(); }

void system_soft_wdt_feed(void) { feed_watchdog(); }
void system_soft_wdt_stop(void) { soft_watchdog_stopped = true; feed_watchdog(); }
void system_soft_wdt_restart(void) { soft_watchdog_stopped = false; feed_watchdog(); }

/* Like the SDK's, it returns, and the restart follows from a timer. */
void system_restart(void) {
    static os_timer_t timer;
    RULE(context > INIT, "a restart must wait until the SDK has started");
    wifi_station_disconnect();
    call_later(&timer, 100, restart_now);
}

uint8_t system_upgrade_userbin_check(void) { return machine.slot ^ next_slot_differs; }
void system_upgrade_flag_set(uint8_t flag) { upgrade_flag = flag; }

void system_upgrade_reboot(void) {
    RULE(upgrade_flag == UPGRADE_FLAG_FINISH, "the upgrade flag must be set to switch slots");
    /* The SDK edits a copy of its parameters, and gives up in silence if the heap has no room. */
    void *parameters = pvPortMalloc(1188, "", 0, false);
    if (!parameters) return;
    vPortFree(parameters, "", 0);
    next_slot_differs ^= 1;
    system_restart();
}

bool system_partition_table_regist(const partition_item_t *table, uint32_t count, uint32_t map) {
    RULE(context == PRE_INIT, "the partition table must be registered in user_pre_init");
    RULE_IN_RAM(table);
    uint32_t size = machine.flash_size, small = size == 0x100000, end = 0;
    uint32_t addresses[] = {
        0, SECTOR, small ? 0x81000 : 0x101000, size - 5 * SECTOR, size - 4 * SECTOR, size - 3 * SECTOR,
    };
    partitioned = count == 6 && map == (small ? 2 : 6);
    for (uint32_t i = 0; partitioned && i < count; i++) {
        partitioned = table[i].type == i + 1 && table[i].addr == addresses[i] &&
                      table[i].addr >= end && table[i].size % SECTOR == 0;
        end = table[i].addr + table[i].size;
    }
    return partitioned;
}

void check_partitions(void) { RULE(partitioned, "the partition table must suit the flash map"); }

const char *system_get_sdk_version(void) { return "stand-in"; }
uint32_t system_get_chip_id(void) { return machine.chip_id; }
uint8_t system_get_cpu_freq(void) { return fast_clock ? 160 : 80; }

bool system_update_cpu_freq(uint8_t mhz) {
    RULE(mhz == 80 || mhz == 160, "the CPU runs at 80 or 160 MHz");
    fast_clock = mhz == 160;
    return true;
}

/* Xorshift from the runner's seed: different each boot, and no secret. */
unsigned long os_random(void) {
    machine.seed ^= machine.seed << 13;
    machine.seed ^= machine.seed >> 17;
    machine.seed ^= machine.seed << 5;
    return machine.seed;
}

uint32_t spi_flash_get_id(void) { return (31 - __builtin_clz(machine.flash_size)) << 16 | 0x40EF; }

static void check_flash_access(uint32_t address, const void *buffer, uint32_t len) {
    RULE(context != CALLBACK, "a callback must not use the flash");
    RULE_IN_RAM(buffer);
    RULE((address | (uint32_t)buffer | len) % 4 == 0,
         "a flash address, buffer and length must be multiples of 4");
}

/* The runner enforces the rules that depend on what the flash holds. */
SpiFlashOpResult spi_flash_read(uint32_t address, uint32_t *to, uint32_t len) {
    check_flash_access(address, to, len);
    send(FLASH_READ, address, len, NULL, 0);
    return receive(to, len).len == len ? SPI_FLASH_RESULT_OK : SPI_FLASH_RESULT_ERR;
}

SpiFlashOpResult spi_flash_write(uint32_t address, uint32_t *from, uint32_t len) {
    check_flash_access(address, from, len);
    RULE(address % PAGE == 0 && len == PAGE, "flash must be written a whole page at a time");
    feed_watchdog();
    pass_time(PAGE_WRITE_US);
    send(FLASH_WRITE, address, 0, from, len);
    return SPI_FLASH_RESULT_OK;
}

SpiFlashOpResult spi_flash_erase_sector(uint16_t sector) {
    RULE(context != CALLBACK, "a callback must not use the flash");
    feed_watchdog();
    pass_time(ERASE_US);
    send(FLASH_ERASE, sector * SECTOR, 0, NULL, 0);
    return SPI_FLASH_RESULT_OK;
}

void system_set_os_print(uint8_t on) {}

void uart_div_modify(uint8_t uart, uint32_t divisor) {
    RULE(uart == 0 && divisor == UART_CLK_FREQ / 115200, "the log is UART0 at 115200 baud");
}

STATUS uart_tx_one_char(uint8_t byte) {
    static uint8_t line[256];
    static uint32_t len;
    if (byte != '\r' && byte != '\n') line[len++] = byte;
    if (len > 0 && (byte == '\n' || len == sizeof line)) {
        send(SERIAL, 0, 0, line, len);
        len = 0;
    }
    return OK;
}

void gpio_output_set(uint32_t set, uint32_t clear, uint32_t enable, uint32_t disable) {
    RULE((enable & 0xFC0) == 0, "pins 6 to 11 belong to the flash chip");
    uint32_t was_driven = driven_pins, was_high = high_pins;
    driven_pins = (driven_pins | enable) & ~disable;
    high_pins = (high_pins | set) & ~clear;
    uint32_t changed = driven_pins & (~was_driven | (was_high ^ high_pins));
    for (uint32_t pin = 0; changed >> pin; pin++) {
        if (changed >> pin & 1) send(PIN, pin, high_pins >> pin & 1, NULL, 0);
    }
}

/* In place of board.S's, since QEMU has only memory where the pins' registers are. */
void spore_store_after(uint32_t *last_cycle, uint32_t cycles, const uint32_t store[2]) {
#define IF_AT(offset) (store[0] == PERIPHS_GPIO_BASEADDR + (offset) ? store[1] : 0)
    gpio_output_set(IF_AT(GPIO_OUT_W1TS_ADDRESS), IF_AT(GPIO_OUT_W1TC_ADDRESS),
                    IF_AT(GPIO_ENABLE_W1TS_ADDRESS), IF_AT(GPIO_ENABLE_W1TC_ADDRESS));
}

/* Whatever is not driven is pulled up. */
uint32_t gpio_input_get(void) { return (high_pins | ~driven_pins) & 0xFFFF; }

/* Registers at an address where QEMU has no memory. */
uint32_t spore_dport[6];

/* No pin and no timer ever interrupts, so a handler is only checked. */
void ets_isr_attach(int interrupt, void (*handler)(void *), void *argument) {
    RULE((uint32_t)handler - 0x40100000 < 0x8000, "an interrupt's handler must be in IRAM");
}

void ets_isr_unmask(uint32_t interrupts) {}

/* A steady 0.72 V. */
uint16_t system_adc_read(void) { return 737; }
