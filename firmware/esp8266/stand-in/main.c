/* Start-up, and the loop that runs the other parts. None of them calls into this file. */

#include "stand-in.h"

extern uint32_t stand_in_start[], stand_in_end[], _bss_start[], _bss_end[];
void user_pre_init(void), user_init(void);

/* What the runner fills RAM with, and what the board paints its stack with. */
#define UNTOUCHED 0xA5A5A5A5
#define UNUSED_STACK 0x5AFE57AC
#define SYSTEM_STACK_BOTTOM ((uint32_t *)0x3FFFEB30)
enum { GUARD_WORDS = 1024 };

static void (*init_done)(void);
static struct { uint32_t busy_ticks, stack_used, stack_size, lowest_free_heap; } usage;

void system_init_done_cb(void (*callback)(void)) { init_done = callback; }

/* QEMU has RAM below the app's stack, where the chip has none. */
static void check_stacks(void) {
    for (uint32_t *word = spore_stack_bottom - GUARD_WORDS; word < spore_stack_bottom; word++) {
        RULE(*word == UNTOUCHED, STACK_RULE);
    }
    RULE(*SYSTEM_STACK_BOTTOM == UNTOUCHED, "callbacks must stay within the SDK's stack");
    uint32_t *word = spore_stack_bottom;
    while (word < spore_stack_top && *word == UNUSED_STACK) word++;
    usage.stack_used = (spore_stack_top - word) * sizeof *word;
    usage.stack_size = (spore_stack_top - spore_stack_bottom) * sizeof *word;
}

static void wait_for_events(void) {
    static uint8_t payload[TCP_WND];
    note_free_heap();
    usage.lowest_free_heap = lowest_free_heap;
    send(WAIT, idle_us(), room_for_callers(), &usage, sizeof usage);
    struct message reply = receive(NULL, 0);
    set_clock(reply.a);
    for (uint32_t count = reply.b; count > 0; count--) {
        struct message event = receive(payload, sizeof payload);
        bool is_udp = event.kind == DATAGRAM || event.kind == DATAGRAM_AT;
        (is_udp ? handle_datagram : handle_tcp_event)(event, payload);
    }
}

static void zero(uint32_t *from, uint32_t *to) { memset(from, 0, (to - from) * sizeof *from); }

_Noreturn void run_sdk(void) {
    zero(stand_in_start, stand_in_end);
    zero(_bss_start, _bss_end);
    send(HELLO, WIRE_VERSION, 0, NULL, 0);
    receive(&machine, sizeof machine);
    start_clock();
    start_heap();
    feed_watchdog();
    __asm__ volatile("wsr.ps %0; rsync" : : "r"(0));

    user_pre_init();
    check_partitions();
    context = INIT;
    user_init();
    context = CALLBACK;
    start_interface();
    start_wifi();
    if (init_done) init_done();

    for (;;) {
        check_stacks();
        feed_watchdog();
        uint32_t start = ticks();
        wait_for_events();
        run_timers();
        run_task_if_posted();
        free_transmit_buffers();
        usage.busy_ticks += ticks() - start;
    }
}
