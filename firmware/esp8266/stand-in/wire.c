/* Messages to and from the runner, by QEMU's semihosting calls. */

#include "stand-in.h"

enum { SYS_EXIT = 1, SYS_READ = 3, SYS_WRITE = 4, STDIN = 0, STDOUT = 1 };

struct machine machine;

/* Requests wait here until one needs an answer, which saves most of the trips. */
static uint8_t outbox[8192];
static uint32_t outbox_len;

static int semihost(uint32_t call, uint32_t first, const void *second, uint32_t third) {
    register uint32_t a2 __asm__("a2") = call, a3 __asm__("a3") = first;
    register uint32_t a4 __asm__("a4") = (uint32_t)second, a5 __asm__("a5") = third;
    /* SIMCALL, which this assembler does not know. */
    __asm__ volatile(".byte 0x00, 0x51, 0x00" : "+r"(a2), "+r"(a3) : "r"(a4), "r"(a5) : "memory");
    return a2;
}

static _Noreturn void exit_qemu(void) {
    for (;;) semihost(SYS_EXIT, 0, NULL, 0);
}

/* Ends QEMU if the runner has gone. */
static void transfer(uint32_t call, uint32_t file, uint8_t *bytes, uint32_t len) {
    while (len > 0) {
        int count = semihost(call, file, bytes, len);
        if (count <= 0) exit_qemu();
        bytes += count;
        len -= count;
    }
}

static void flush(void) {
    transfer(SYS_WRITE, STDOUT, outbox, outbox_len);
    outbox_len = 0;
}

void send(enum request kind, uint32_t a, uint32_t b, const void *payload, uint32_t len) {
    struct message message = {kind, a, b, len};
    if (outbox_len + sizeof message + len > sizeof outbox) flush();
    memcpy(outbox + outbox_len, &message, sizeof message);
    memcpy(outbox + outbox_len + sizeof message, payload, len);
    outbox_len += sizeof message + len;
}

struct message receive(void *payload, uint32_t room) {
    struct message message;
    flush();
    transfer(SYS_READ, STDIN, (uint8_t *)&message, sizeof message);
    RULE(message.len <= room, "the runner's message must fit its buffer");
    transfer(SYS_READ, STDIN, payload, message.len);
    return message;
}

void leave(void) {
    flush();
    exit_qemu();
}

void broken_rule(const char *rule) {
    /* Whatever else went wrong then follows from this. */
    if ((uint32_t *)__builtin_frame_address(0) < spore_stack_bottom) rule = STACK_RULE;
    send(BROKEN_RULE, 0, 0, rule, strlen(rule));
    leave();
}
