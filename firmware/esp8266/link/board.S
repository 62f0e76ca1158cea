/* What the board cannot say in Rust. In the call0 ABI, a0 is the return address, a1 the stack
   pointer, a2 to a7 are arguments, and a callee preserves a12 to a15. */

    .macro function name
    .literal_position
    .align 4
    .global \name
    .type \name, @function
\name:
    .endm

    .section .irom0.text, "ax", @progbits

/* spore_switch(other): exchanges the stack pointer with *other. */
    function spore_switch
    addi    a1, a1, -32
    s32i    a0, a1, 0
    s32i    a12, a1, 4
    s32i    a13, a1, 8
    s32i    a14, a1, 12
    s32i    a15, a1, 16
    l32i    a3, a2, 0
    s32i    a1, a2, 0
    mov     a1, a3
    l32i    a0, a1, 0
    l32i    a12, a1, 4
    l32i    a13, a1, 8
    l32i    a14, a1, 12
    l32i    a15, a1, 16
    addi    a1, a1, 32
    ret

/* Every panic arrives here. The exception makes the SDK record a crash and restart. */
    function abort
    mov     a2, a0
    call0   spore_report_panic
    ill

/* memchr(bytes, wanted, len), which the SDK expects of a C library. */
    function memchr
    extui   a3, a3, 0, 8
    add     a4, a2, a4
1:  beq     a2, a4, 2f
    l8ui    a5, a2, 0
    beq     a5, a3, 3f
    addi    a2, a2, 1
    j       1b
2:  movi    a2, 0
3:  ret

/* LLVM calls these for atomic loads and stores. On one core, a plain aligned access is atomic.
   Each pair has a section of its own, which the linker drops from an app that does not use it. */
    .macro atomic size, load, store
    .section .irom0.text.atomic\size, "ax", @progbits
    function __atomic_load_\size
    \load   a2, a2, 0
    ret
    function __atomic_store_\size
    \store  a3, a2, 0
    ret
    .endm
    atomic 1, l8ui, s8i
    atomic 2, l16ui, s16i
    atomic 4, l32i, s32i

/* Each of the next four has a section of its own, so that only an app that calls it has it. */

/* spore_mask_interrupts() returns those that were on. Raising the CPU's level would not do: the ROM
   lowers that whenever a byte is read from flash. The cycle counter's interrupt stays as it is,
   which is off on the chip, and the watchdog in the emulator. */
    .section .irom0.text.mask, "ax", @progbits
    function spore_mask_interrupts
    rsil    a4, 15
    rsr.intenable a2
    movi    a3, 1 << 6
    and     a3, a2, a3
    wsr.intenable a3
    wsr.ps  a4
    rsync
    ret

/* spore_unmask_interrupts(which) */
    .section .irom0.text.unmask, "ax", @progbits
    function spore_unmask_interrupts
    rsil    a4, 15
    rsr.intenable a3
    or      a3, a3, a2
    wsr.intenable a3
    wsr.ps  a4
    rsync
    ret

/* spore_wait(cycles_at_80_mhz) */
    .section .iram.wait.text, "ax", @progbits
    function spore_wait
    rsr.ccount a3
    movi    a4, spore_dport
    l32i    a4, a4, 0x14            /* bit 0 is what system_update_cpu_freq sets for 160 MHz */
    bbci    a4, 0, 1f
    slli    a2, a2, 1
1:  rsr.ccount a4
    sub     a4, a4, a3
    bltu    a4, a2, 1b
    ret

/* spore_store_after(&last_cycle, cycles_at_80_mhz, &{address, value}). The stand-in has its own. */
    .section .irom0.text.store, "ax", @progbits
    .weak   spore_store_after
    function spore_store_after
    l32i    a5, a4, 0
    l32i    a4, a4, 4
    beqz    a3, 2f
    movi    a6, spore_dport
    l32i    a6, a6, 0x14
    l32i    a7, a2, 0
    bbci    a6, 0, 1f
    slli    a3, a3, 1
1:  rsr.ccount a6
    sub     a6, a6, a7
    bltu    a6, a3, 1b
2:  s32i    a4, a5, 0
    memw
    rsr.ccount a6
    s32i    a6, a2, 0
    ret

    .section .iram.text, "ax", @progbits

/* spore_send_ws2812(bytes, len, pin_mask, cycles_per_200_ns), most significant bit first.
   A bit lasts 1.25 us, and is high for about 0.8 us if set and 0.35 us if clear. */
    function spore_send_ws2812
    beqz    a3, 5f
    add     a3, a2, a3
    movi    a6, 0x60000304          /* GPIO_OUT_W1TS; GPIO_OUT_W1TC follows */
    rsil    a11, 15
    rsr.ccount a8                   /* when the last bit began */
1:  l8ui    a7, a2, 0
    addi    a2, a2, 1
    slli    a7, a7, 1
    addi    a7, a7, 1               /* a marker, which is all that is left after eight shifts */
    slli    a7, a7, 23
2:  addx2   a10, a5, a5
    slli    a10, a10, 1             /* 1.2 us; the loop adds the rest */
3:  rsr.ccount a9
    sub     a9, a9, a8
    bltu    a9, a10, 3b
    s32i    a4, a6, 0
    add     a8, a8, a9
    srli    a10, a5, 1
    add     a10, a10, a5            /* 0.3 us */
    slli    a9, a5, 2               /* 0.8 us */
    movltz  a10, a9, a7
4:  rsr.ccount a9
    sub     a9, a9, a8
    bltu    a9, a10, 4b
    s32i    a4, a6, 4
    slli    a7, a7, 1
    slli    a9, a7, 1
    bnez    a9, 2b
    bne     a2, a3, 1b
    wsr.ps  a11
    rsync
5:  ret

/* newlib's character classes, indexed by character + 1, which the SDK expects as well. */
    .section .irom.rodata, "a", @progbits
    .set UPPER, 1; .set LOWER, 2; .set DIGIT, 4; .set SPACE, 8
    .set PUNCTUATION, 16; .set CONTROL, 32; .set HEX, 64; .set BLANK, 128
    .align 4
    .global __ctype_ptr__
__ctype_ptr__:
    .word   1f
1:  .byte   0
    .fill   9, 1, CONTROL
    .fill   5, 1, CONTROL | SPACE
    .fill   18, 1, CONTROL
    .byte   SPACE | BLANK
    .fill   15, 1, PUNCTUATION
    .fill   10, 1, DIGIT
    .fill   7, 1, PUNCTUATION
    .fill   6, 1, UPPER | HEX
    .fill   20, 1, UPPER
    .fill   6, 1, PUNCTUATION
    .fill   6, 1, LOWER | HEX
    .fill   20, 1, LOWER
    .fill   4, 1, PUNCTUATION
    .byte   CONTROL
    .fill   128, 1, 0
