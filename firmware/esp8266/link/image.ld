/* Lays out one slot's image. `spore build` defines spore_flash_origin, spore_flash_map and
   spore_stack_size, and names the objects app.o, board.o and, for the emulator, stand-in.o. */

MEMORY
{
  dram     : ORIGIN = 0x3FFE8000, LENGTH = 80K
  iram     : ORIGIN = 0x40100000, LENGTH = 32K
  flash    : ORIGIN = 0x40200000, LENGTH = 1M
  /* Only QEMU has this. It keeps the stand-in's own state out of the chip's RAM. */
  stand_in : ORIGIN = 0x3FF80000, LENGTH = 256K
}

/* Registers, unless the stand-in has a variable in their place. */
PROVIDE(spore_dport = 0x3FF00000);

ENTRY(call_user_start)
EXTERN(_DebugExceptionVector _NMIExceptionVector _KernelExceptionVector)
EXTERN(_UserExceptionVector _DoubleExceptionVector)

SECTIONS
{
  .spore.assumptions 0 (INFO) : { KEEP(*(.spore.assumptions)) }

  .stand_in (NOLOAD) : {
    stand_in_start = .;
    *stand-in.o(.bss .bss.* COMMON)
    . = ALIGN(4);
    stand_in_end = .;
  } > stand_in

  /* First, so that an overflow leaves RAM and overwrites nothing. */
  .stack (NOLOAD) : {
    spore_stack_bottom = .;
    . += spore_stack_size;
    . = ALIGN(16);
    spore_stack_top = .;
  } > dram

  .irom0.text spore_flash_origin : {
    _irom0_text_start = .;
    /* `spore build` fills this in. */
    spore_descriptor = .;
    LONG(0)
    . = spore_descriptor + 128;
    /* What an open-drain pin reads into the cache. */
    spore_timed_start = .;
    app.o(.literal.timed.* .text.timed.*)
    spore_timed_end = .;
    app.o(.literal .literal.* .text .text.*)
    board.o(.irom0.text .irom0.text.* .irom.rodata)
    /* The SDK's constants must be in RAM. Ours need not: it emulates narrow loads from flash. */
    app.o(.rodata .rodata.*)
    . = ALIGN(4);
    spore_flash_end = .;
    *stand-in.o(.literal .literal.* .text .text.* .rodata .rodata.*)
    *libcrypto.a:(.literal.* .text.*)
    *liblwip.a:(.literal.* .text.*)
    *libnet80211.a:(.literal.* .text.*)
    *libwpa.a:(.literal.* .text.*)
    *(.irom0.literal .irom.literal .irom.text.literal .irom0.text .irom.text)
    . = ALIGN(16);
  } > flash

  .data : ALIGN(4) {
    _data_start = .;
    app.o(.data .data.*)
    . = ALIGN(4);
    spore_data_end = .;
    *(.data .data.*)
    . = ALIGN(4);
    _data_end = .;
    _rodata_start = .;
    KEEP(*(.sdk.version))
    *(.rodata .rodata.*)
    . = ALIGN(4);
    _rodata_end = .;
  } > dram

  .bss (NOLOAD) : ALIGN(8) {
    _bss_start = .;
    app.o(.bss .bss.*)
    . = ALIGN(4);
    spore_bss_end = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(8);
    _bss_end = .;
    _heap_start = .;
  } > dram

  .text : {
    KEEP(*(.UserEnter.literal .UserEnter.text))
    . = ALIGN(16);
    KEEP(*(.DebugExceptionVector.text))
    . = ALIGN(16);
    KEEP(*(.NMIExceptionVector.literal .NMIExceptionVector.text))
    . = ALIGN(16);
    KEEP(*(.KernelExceptionVector.text))
    . = ALIGN(16) + 16;
    KEEP(*(.UserExceptionVector.literal .UserExceptionVector.text))
    . = ALIGN(16) + 16;
    KEEP(*(.DoubleExceptionVector.text))
    . = ALIGN(16) + 16;
    *(.iram.text)
    *(.iram.*.literal .iram.*.text)
    *(.literal .text .literal.* .text.*)
    . = ALIGN(4);
    _lit4_end = .;
  } > iram

  /DISCARD/ : { *(.eh_frame .comment .note.GNU-stack) }
}

/* The CPU finds its vectors by their distance from the start of IRAM. */
ASSERT(_DebugExceptionVector == 0x40100010 && _NMIExceptionVector == 0x40100020
    && _KernelExceptionVector == 0x40100030 && _UserExceptionVector == 0x40100050
    && _DoubleExceptionVector == 0x40100070, "the exception vectors are out of place")
