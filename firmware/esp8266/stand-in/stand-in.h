/* A stand-in for the SDK and the chip's ROM, for images that run in QEMU.

   It gets its network, flash and time from the runner (cli/toolchain/src/emulator), over QEMU's standard
   input and output. Where the real SDK would corrupt something or misbehave in silence, it stops
   and names the rule. It is C so that the bindings meet another compiler's calling convention,
   as they do on the chip. */

#pragma once
#include "sdk.h"

/* cli/toolchain/src/emulator/wire.rs has the same two lists, and says what the fields mean. */
enum request {
    HELLO, WAIT, RESET, BROKEN_RULE, SERIAL, PIN, ONLINE, FLASH_READ, FLASH_WRITE, FLASH_ERASE,
    UDP_SEND, TCP_CONNECT, TCP_WRITE, TCP_RECEIVED, TCP_CLOSE, TCP_ABORT, FLOAT,
    TCP_LISTEN, TCP_UNLISTEN, TCP_ADMIT, UDP_BIND, UDP_UNBIND, UDP_SEND_FROM,
};
enum event {
    REPLY, DATAGRAM, ARRIVED, CONNECTED, DATA, ACKNOWLEDGED, FINISHED, FAILED, CALLING, DATAGRAM_AT,
};
struct message { uint32_t kind, a, b, len; };

enum { WIRE_VERSION = 1 };

/* The runner's answer to HELLO. */
extern struct machine {
    uint32_t chip_id, flash_size, slot, seed, address, port;
    struct rst_info reset;
    uint8_t mac[8];
} machine;

extern uint32_t spore_stack_bottom[], spore_stack_top[];
#define STACK_RULE "the app must stay within its stack"

/* wire.c */
void send(enum request kind, uint32_t a, uint32_t b, const void *payload, uint32_t len);
struct message receive(void *payload, uint32_t room);
_Noreturn void leave(void);
_Noreturn void broken_rule(const char *rule);
#define RULE(holds, rule) ((holds) ? (void)0 : broken_rule(rule))
#define RULE_IN_RAM(pointer) \
    RULE((uint32_t)(pointer) - 0x3FFE8000 < 0x18000, "a buffer handed to the SDK must be in RAM")

/* scheduler.c */
enum context { PRE_INIT, INIT, TASK, CALLBACK };
extern enum context context;
void start_clock(void);
void set_clock(uint32_t runner_us);
void pass_time(uint32_t us);
void call_later(os_timer_t *timer, uint32_t ms, void (*function)(void *));
uint32_t idle_us(void);
void run_timers(void);
void run_task_if_posted(void);

/* system.c */
void feed_watchdog(void);
void check_partitions(void);

/* heap.c */
extern uint32_t lowest_free_heap;
void start_heap(void);
void note_free_heap(void);
struct pbuf *radio_packet(const void *bytes, uint32_t len);

/* transmit.c. `leave`, if given, hands the packet to the runner once the radio takes it. */
err_t transmit(struct pbuf *packet, void (*leave)(struct pbuf *), uint32_t to, uint16_t port);
void free_transmit_buffers(void);
void start_interface(void);

/* wifi.c, udp.c, tcp-events.c */
bool is_online(void);
void start_wifi(void);
void handle_datagram(struct message message, const uint8_t *payload);
void handle_tcp_event(struct message message, const uint8_t *payload);
uint32_t room_for_callers(void);
void lose_connections(void);

/* fragments.c */
void receive_in_fragments(struct message message, uint16_t port, const uint8_t *payload);
/* Whether a SYN for this port gets through to lwIP. */
bool lets_in(uint16_t port);

/* arp.c. A datagram is delivered only if its host is on. */
void arp_hear(uint32_t address);
bool arp_deliver(uint32_t address);

/* rom.c */
void *memcpy(void *to, const void *from, size_t len);
void *memmove(void *to, const void *from, size_t len);
void *memset(void *to, int byte, size_t len);
size_t strlen(const char *text);

/* The runner makes each instruction last 16 ns, and QEMU's cycle counter runs at 40 MHz. */
enum { TICKS_PER_US = 40 };

static inline uint32_t ticks(void) {
    uint32_t now;
    __asm__ volatile("rsr.ccount %0" : "=r"(now));
    return now;
}
