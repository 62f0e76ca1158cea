//! The machine code here is what GNU as makes of the text beside it.

use super::*;
use crate::base::clock::US;
use crate::base::random::Random;
use crate::base::report::Report;
use crate::chip::devices::{self, Devices, Reset};
use crate::chip::dram;
use crate::flash::{self, Flash};

const IRAM: u32 = 0x4010_0000;
const FLASH: u32 = 0x4020_0000;
const CACHE_CONTROL: u32 = 0x3FF0_000C;

struct Bench {
    cpu: Cpu,
    bus: Bus,
    env: Env,
}

fn machine_code(instructions: &[u32]) -> Vec<u8> {
    instructions
        .iter()
        .flat_map(|word| word.to_le_bytes().into_iter().take(if word & 8 == 0 { 3 } else { 2 }))
        .collect()
}

impl Bench {
    /// Each word of the flash holds its own address.
    fn with_rom(pieces: &[(u32, &[u8])]) -> Self {
        let mut rom = Box::new([0; 0x10000]);
        for (address, bytes) in pieces {
            rom[(address - ROM_START) as usize..][..bytes.len()].copy_from_slice(bytes);
        }
        let content =
            (0..1u32 << 19).step_by(4).map(u32::to_le_bytes).collect::<Vec<_>>().into_flattened();
        let devices = Devices::new(
            Flash::new(content, flash::Settings::default()),
            devices::Settings::default(),
        );
        let mut bench = Self { cpu: Cpu::new(), bus: Bus::new(&rom, devices), env: Env::default() };
        bench.bus.reset(Reset::Pin, &mut bench.env);
        bench.cpu.reset(&mut bench.env);
        bench.cpu.special[PS] = 0;
        bench
    }

    /// With values for a3 and a4.
    fn new(instructions: &[u32], a3: u32, a4: u32) -> Self {
        let mut bench = Self::with_rom(&[(RESET_ADDRESS, &machine_code(instructions))]);
        bench.cpu.a[2..5].copy_from_slice(&[0xA2, a3, a4]);
        bench
    }

    fn run_for(&mut self, time: Ticks) -> Result<(), Halt> {
        self.env.clock.set_after(Alarm::Host, time);
        self.cpu.run(&mut self.bus, &mut self.env)
    }

    /// A step is an instruction, or the entry to an interrupt.
    fn step(&mut self, steps: usize) -> &mut Self {
        (0..steps).for_each(|_| self.run_for(1).unwrap());
        self
    }

    fn store(&mut self, address: u32, value: u32) {
        self.bus.store(address, 4, value, &mut self.env).unwrap();
    }

    fn load(&mut self, address: u32) -> Result<u32, Trap> {
        self.bus.load(address, 4, &mut self.env)
    }
}

const fn minus(value: u32) -> u32 {
    value.wrapping_neg()
}

#[test]
fn arithmetic_and_logic() {
    for (text, instruction, a3, a4, a2) in [
        ("add a2, a3, a4", 0x802340, minus(1), 3, 2),
        ("add.n a2, a3, a4", 0x234A, 5, 6, 11),
        ("addx2 a2, a3, a4", 0x902340, 5, 1, 11),
        ("addx4 a2, a3, a4", 0xA02340, 5, 1, 21),
        ("addx8 a2, a3, a4", 0xB02340, 5, 1, 41),
        ("sub a2, a3, a4", 0xC02340, 1, 3, minus(2)),
        ("subx2 a2, a3, a4", 0xD02340, 5, 1, 9),
        ("subx8 a2, a3, a4", 0xF02340, 5, 1, 39),
        ("addi a2, a3, -128", 0x80C322, 100, 0, minus(28)),
        ("addi.n a2, a3, -1", 0x230B, 0, 0, minus(1)),
        ("addi.n a2, a3, 15", 0x23FB, 1, 0, 16),
        ("addmi a2, a3, -256", 0xFFD322, 1, 0, minus(255)),
        ("neg a2, a4", 0x602040, 0, 7, minus(7)),
        ("abs a2, a4", 0x602140, 0, minus(7), 7),
        ("abs a2, a4", 0x602140, 0, 1 << 31, 1 << 31),
        ("and a2, a3, a4", 0x102340, 0b1100, 0b1010, 0b1000),
        ("or a2, a3, a4", 0x202340, 0b1100, 0b1010, 0b1110),
        ("xor a2, a3, a4", 0x302340, 0b1100, 0b1010, 0b0110),
        ("mull a2, a3, a4", 0x822340, 0x10001, 0x10001, 0x20001),
        ("mul16u a2, a3, a4", 0xC12340, 0x7FFFF, 0xFFFF, 0xFFFE_0001),
        ("mul16s a2, a3, a4", 0xD12340, 0x7FFFF, 3, minus(3)),
        ("movi a2, -2048", 0x00A822, 0, 0, minus(2048)),
        ("movi.n a2, 95", 0xF25C, 0, 0, 95),
        ("movi.n a2, -32", 0x026C, 0, 0, minus(32)),
        ("mov.n a2, a3", 0x032D, 9, 0, 9),
        ("moveqz a2, a3, a4", 0x832340, 9, 0, 9),
        ("moveqz a2, a3, a4", 0x832340, 9, 1, 0xA2),
        ("movnez a2, a3, a4", 0x932340, 9, 1, 9),
        ("movltz a2, a3, a4", 0xA32340, 9, minus(1), 9),
        ("movltz a2, a3, a4", 0xA32340, 9, 0, 0xA2),
        ("movgez a2, a3, a4", 0xB32340, 9, 0, 9),
        ("slli a2, a3, 1", 0x1123F0, 0x8000_0003, 0, 6),
        ("slli a2, a3, 31", 0x012310, 3, 0, 1 << 31),
        ("srli a2, a4, 15", 0x412F40, 0, 1 << 31, 1 << 16),
        ("srai a2, a4, 30", 0x312E40, 0, 1 << 31, minus(2)),
        ("extui a2, a4, 20, 8", 0x752440, 0, 0x1234_5678, 0x23),
        ("extui a2, a4, 4, 16", 0xF42440, 0, 0x1234_5678, 0x4567),
        ("nsau a2, a3", 0x40F320, 0, 0, 32),
        ("nsau a2, a3", 0x40F320, 0x100, 0, 23),
        ("nsa a2, a3", 0x40E320, minus(1), 0, 31),
        ("nsa a2, a3", 0x40E320, minus(0x101), 0, 22),
        ("nsa a2, a3", 0x40E320, 1, 0, 30),
    ] {
        assert_eq!(
            Bench::new(&[instruction], a3, a4).step(1).cpu.a[2],
            a2,
            "{text} of {a3:#x} and {a4:#x}"
        );
    }
}

#[test]
fn shifts_by_the_amount_register() {
    for (text, instructions, a2) in [
        ("ssr a3; srl a2, a4", [0x400300, 0x912040], 0x4000_0008),
        ("ssr a3; sra a2, a4", [0x400300, 0xB12040], 0xC000_0008),
        ("ssl a3; sll a2, a4", [0x401300, 0xA12400], 0x20),
        ("ssl a0; sll a2, a4", [0x401000, 0xA12400], 0x8000_0010),
        ("ssai 20; src a2, a3, a4", [0x404410, 0x812340], 0x0002_1800),
        ("ssa8l a3; src a2, a3, a4", [0x402300, 0x812340], 0x2180_0000),
        ("ssa8b a3; src a2, a3, a4", [0x403300, 0x812340], 0x0000_2180),
        ("wsr.sar a3; rsr.sar a2", [0x130330, 0x030320], 33),
        ("wsr.sar a3; xsr.sar a2", [0x130330, 0x610320], 33),
    ] {
        assert_eq!(Bench::new(&instructions, 33, 0x8000_0010).step(2).cpu.a[2], a2, "{text}");
    }
}

#[test]
fn branches() {
    for (text, instruction, taken, not_taken) in [
        ("beq a3, a4, .+40", 0x241347, (5, 5), (5, 6)),
        ("bne a3, a4, .+40", 0x249347, (5, 6), (5, 5)),
        ("blt a3, a4, .+40", 0x242347, (minus(1), 0), (0, 0)),
        ("bge a3, a4, .+40", 0x24A347, (0, 0), (minus(1), 0)),
        ("bltu a3, a4, .+40", 0x243347, (0, minus(1)), (minus(1), 0)),
        ("bgeu a3, a4, .+40", 0x24B347, (minus(1), 0), (0, 1)),
        ("bany a3, a4, .+40", 0x248347, (6, 3), (4, 3)),
        ("bnone a3, a4, .+40", 0x240347, (4, 3), (6, 3)),
        ("ball a3, a4, .+40", 0x244347, (7, 3), (6, 3)),
        ("bnall a3, a4, .+40", 0x24C347, (6, 3), (7, 3)),
        ("bbc a3, a4, .+40", 0x245347, (1, 33), (2, 33)),
        ("bbs a3, a4, .+40", 0x24D347, (2, 33), (1, 33)),
        ("bbci a3, 17, .+40", 0x247317, (2, 0), (1 << 17, 0)),
        ("bbsi a3, 1, .+40", 0x24E317, (2, 0), (1 << 17, 0)),
        ("beqz a3, .+40", 0x024316, (0, 0), (1, 0)),
        ("bnez a3, .+40", 0x024356, (1, 0), (0, 0)),
        ("bltz a3, .+40", 0x024396, (minus(1), 0), (0, 0)),
        ("bgez a3, .+40", 0x0243D6, (0, 0), (minus(1), 0)),
        ("beqz.n a3, .+40", 0x43AC, (0, 0), (1, 0)),
        ("bnez.n a3, .+40", 0x43EC, (1, 0), (0, 0)),
        ("beqi a3, -1, .+40", 0x240326, (minus(1), 0), (0, 0)),
        ("bnei a3, 256, .+40", 0x24F366, (15, 0), (256, 0)),
        ("blti a3, 10, .+40", 0x2493A6, (minus(9), 0), (10, 0)),
        ("bgei a3, 10, .+40", 0x2493E6, (10, 0), (9, 0)),
        ("bltui a3, 32768, .+40", 0x2403B6, (32767, 0), (minus(1), 0)),
        ("bgeui a3, 65536, .+40", 0x2413F6, (65536, 0), (65535, 0)),
    ] {
        let moved = |(a3, a4)| Bench::new(&[instruction], a3, a4).step(1).cpu.pc - RESET_ADDRESS;
        assert_eq!(
            (moved(taken), moved(not_taken)),
            (40, machine_code(&[instruction]).len() as u32),
            "{text}"
        );
    }
}

#[test]
fn jumps_calls_and_returns() {
    let (start, far) = (RESET_ADDRESS, IRAM + 1);
    for (text, instruction, pc, a0) in [
        ("j .-100", 0xFFE606, start - 100, far),
        ("beqz a4, .-100", 0xF98416, start - 100, far),
        ("beq a4, a4, .-100", 0x981447, start - 100, far),
        ("jx a3", 0x0003A0, 77, far),
        ("call0 .-64", 0xFFFBC5, start - 64, start + 3),
        ("callx0 a0", 0x0000C0, far, start + 3),
        ("ret", 0x000080, far, far),
        ("ret.n", 0xF00D, far, far),
    ] {
        let mut bench = Bench::new(&[instruction], 77, 0);
        bench.cpu.a[0] = far;
        bench.step(1);
        assert_eq!((bench.cpu.pc, bench.cpu.a[0], bench.env.now()), (pc, a0, 6), "{text}");
    }
}

#[test]
fn loads_and_stores() {
    for (text, instructions, a2) in [
        ("s32i a4, a3, 1020; l32i a2, a3, 1020", [0xFF6342, 0xFF2322], 0x8182_8384),
        ("s32i.n a4, a3, 60; l32i a2, a3, 60", [0xF349, 0x0F2322], 0x8182_8384),
        ("s32i a4, a3, 4; l8ui a2, a3, 5", [0x016342, 0x050322], 0x83),
        ("s32i a4, a3, 4; l16ui a2, a3, 6", [0x016342, 0x031322], 0x8182),
        ("s32i a4, a3, 4; l16si a2, a3, 6", [0x016342, 0x039322], 0xFFFF_8182),
        ("s8i a4, a3, 9; l32i.n a2, a3, 8", [0x094342, 0x2328], 0x8400),
        ("s16i a4, a3, 10; l32i.n a2, a3, 8", [0x055342, 0x2328], 0x8384_0000),
    ] {
        let plain_register = 0x6000_2000;
        for base in [dram::START, plain_register] {
            assert_eq!(
                Bench::new(&instructions, base, 0x8182_8384).step(2).cpu.a[2],
                a2,
                "{text} at {base:#x}"
            );
        }
    }
}

#[test]
fn a_literal_lies_before_its_instruction() {
    let l32r_a2_from_two_words_back = [0x21, 0xFE, 0xFF];
    let mut bench = Bench::with_rom(&[
        (RESET_ADDRESS - 8, &[1, 2, 3, 4]),
        (RESET_ADDRESS, &l32r_a2_from_two_words_back),
    ]);
    assert_eq!(bench.step(1).cpu.a[2], 0x0403_0201);
}

#[test]
fn instructions_may_straddle_lines() {
    // addi a2, a2, 1
    let add = 0x01C222;
    assert_eq!(Bench::new(&[add; 40], 0, 0).step(40).cpu.a[2], 0xA2 + 40);
}

#[test]
fn exceptions_leave_their_cause_and_place_and_change_no_register() {
    for (text, instruction, a3, cause) in [
        ("ill", 0x000000, 0, Cause::Illegal),
        ("syscall", 0x005000, 0, Cause::Syscall),
        ("l8ui a2, a3, 0", 0x000322, IRAM, Cause::LoadStoreError),
        ("s16i a2, a3, 0", 0x005322, IRAM, Cause::LoadStoreError),
        ("l32i a2, a3, 0", 0x002322, dram::START + 2, Cause::Alignment),
        ("l32i a2, a3, 0", 0x002322, 4, Cause::LoadProhibited),
        ("s32i a2, a3, 0", 0x006322, 4, Cause::StoreProhibited),
    ] {
        let mut bench = Bench::new(&[instruction], a3, 0);
        let cpu = &bench.step(1).cpu;
        let state = [EXCCAUSE, EXCVADDR, EPC1, PS].map(|number| cpu.special[number]);
        assert_eq!(state, [cause as u32, a3, RESET_ADDRESS, PS_EXCEPTION], "{text}");
        assert_eq!((cpu.pc, cpu.a[2]), (ROM_START + KERNEL_VECTOR, 0xA2), "{text}");
        // The SDK finishes narrow accesses in its handler, so those are counted and not reported.
        let is_narrow = cause == Cause::LoadStoreError;
        assert_eq!(
            (bench.env.stats.traps == 1, bench.env.take_notes().is_empty()),
            (is_narrow, is_narrow),
            "{text}"
        );
    }
}

#[test]
fn an_exception_in_a_handler_is_a_double_one() {
    // jx a3
    let jump = 0x0003A0;
    let mut bench = Bench::new(&[jump], 0x10, 0);
    bench.cpu.special[PS] = PS_USER;
    assert_eq!(bench.step(3).cpu.pc, ROM_START + DOUBLE_VECTOR);
    let expected = [
        "exception 20 at 0x10, last bad address 0x10, a0 0",
        "double exception 0 at 0x40000050, last bad address 0x10, a0 0",
    ];
    assert_eq!(bench.env.take_notes(), expected);
}

#[test]
fn an_interrupt_waits_until_it_is_unmasked_and_then_comes_at_once() {
    // rsil a2, 1; wsr.intenable a3; wsr.intset a3; movi a4, 1; rsil a2, 0; mov a6, a5; waiti 0
    let main = [0x006120, 0x13E430, 0x13E230, 0x01A042, 0x006020, 0x206550, 0x007000];
    // wsr.intclear a3; addi a5, a4, 1; rfe
    let handler = [0x13E330, 0x01C452, 0x003000];
    let mut bench = Bench::with_rom(&[
        (RESET_ADDRESS, &machine_code(&main)),
        (ROM_START + KERNEL_VECTOR, &machine_code(&handler)),
    ]);
    bench.cpu.a[3] = Interrupt::Software.mask();
    bench.run_for(US).unwrap();
    assert_eq!(
        (bench.cpu.a[6], bench.cpu.special[EXCCAUSE], bench.env.stats.instructions),
        (2, 4, 10)
    );
    assert!(bench.cpu.is_waiting() && bench.env.stats.idle > 0);
}

#[test]
fn the_nmi_passes_any_level_and_gives_it_back() {
    // waiti 15; rfi 3
    let [wait, back] = [0x007F00, 0x003310];
    let mut bench = Bench::with_rom(&[
        (RESET_ADDRESS, &machine_code(&[wait])),
        (ROM_START + NMI_VECTOR, &machine_code(&[back])),
    ]);
    bench.step(2).env.interrupts.set_nmi(true);
    assert_eq!(bench.step(1).cpu.special[PS], PS_EXCEPTION | 3);
    bench.step(1);
    assert_eq!((bench.cpu.pc, bench.cpu.special[PS]), (RESET_ADDRESS + 3, 15));
}

#[test]
fn the_cycle_count_follows_the_clock_and_sets_its_alarm() {
    // s32i a4, a3, 0; movi a2, 1000; wsr.ccompare0 a2; waiti 0
    let program = [0x006342, 0xE8A322, 0x13F020, 0x007000];
    for (doubled, time) in [(0, 2000), (1, 1005)] {
        let mut bench = Bench::new(&program, 0x3FF0_0014, doubled);
        bench.run_for(100 * US).unwrap();
        assert_eq!((bench.env.now(), bench.cpu.count(&bench.env)), (time, 1000));
        assert!(bench.env.clock.take_due(Alarm::CycleCount));
    }
}

#[test]
fn code_that_is_stored_in_iram_runs() {
    // s32i a4, a3, 0; jx a3
    let program = [0x006342, 0x0003A0];
    // movi a2, 7
    let stored = 0x07A022;
    assert_eq!(Bench::new(&program, IRAM + 0xC000, stored).step(3).cpu.a[2], 7);
}

#[test]
fn the_cache_keeps_the_two_lines_of_a_set_that_were_used_last() {
    let mut bench = Bench::new(&[], 0, 0);
    bench.store(CACHE_CONTROL, 0x100);
    for (offset, misses) in [(4, 1), (28, 1), (0x2000, 2), (0, 2), (0x4000, 3), (0, 3), (0x2000, 4)]
    {
        assert_eq!(
            (bench.load(FLASH + offset), bench.env.stats.cache_misses),
            (Ok(offset), misses)
        );
    }
}

#[test]
fn the_cache_is_stale_until_it_is_flushed() {
    let mut bench = Bench::new(&[], 0, 0);
    bench.store(CACHE_CONTROL, 0x100);
    bench.load(FLASH + 4).unwrap();
    bench.store(0x6000_0200, 1 << 30);
    bench.store(0x6000_0200, 1 << 24);
    assert_eq!(bench.load(FLASH + 64), Err(Trap::Halt(Halt::Misbehaved)));
    assert_eq!(
        bench.env.take_notes()[0],
        "the cache read 0x40200040 while the flash was erasing or programming"
    );
    bench.env.clock.advance(50_000 * US);
    assert_eq!(bench.load(FLASH + 4), Ok(4));
    bench.store(CACHE_CONTROL, 0x101);
    assert_eq!(bench.load(FLASH + 4), Ok(!0));
}

#[test]
fn what_a_chip_would_not_survive_ends_the_run_with_its_place() {
    // l32i a2, a3, 0; s32i a2, a3, 0
    let [load, store] = [0x002322, 0x006322];
    for (instruction, a3, complaint) in [
        (load, FLASH, "a load at 0x40200000, in flash, while the cache is off"),
        (load, 0x4030_0000, "a load at 0x40300000, where there is no memory"),
        (load, 0x3000_0000, "a load from 0x30000000, where there is no memory"),
        (store, ROM_START, "a store to 0x40000000, where there is no RAM"),
        (
            store,
            0x3FFE_7FFC,
            "a store to 0x3ffe7ffc, where there is no RAM: the stack has run off the bottom of DRAM",
        ),
    ] {
        let mut bench = Bench::new(&[instruction], a3, 0);
        bench.cpu.a[1] = dram::START - 16;
        assert_eq!(bench.run_for(1), Err(Halt::Misbehaved));
        assert_eq!(bench.env.take_notes()[..2], [complaint, "  pc 0x40000080, a0 0"]);
    }
}

#[test]
fn the_deepest_stack_is_measured() {
    // mov a1, a3; addi a1, a1, -96; addi a1, a1, 96; addi a1, a1, -16
    let program = [0x201330, 0xA0C112, 0x60C112, 0xF0C112];
    let mut bench = Bench::new(&program, 0x4000_0000, 0);
    let stats = &bench.step(4).env.stats;
    assert_eq!((stats.stack_depth, stats.deepest_pc), (96, RESET_ADDRESS + 3));
}

#[test]
fn no_instruction_panics_on_any_address() {
    let mut random = Random::new(1);
    let mut noise = vec![0; 0x10000];
    random.fill(&mut noise);
    let mut bench = Bench::with_rom(&[(ROM_START, &noise)]);
    bench.env.report = Report::new(true, false);
    for _ in 0..200_000 {
        let bases = [
            0,
            minus(0x400),
            0x3FF0_0000,
            0x3FF2_0C00,
            0x3FFF_FC00,
            IRAM + 0xFC00,
            FLASH,
            0x6000_0000,
        ];
        bench.cpu.a =
            [0; 16].map(|_| bases[usize::from(random.byte() % 8)] + (random.word() & 0x3FC));
        (bench.cpu.pc, bench.cpu.is_waiting) = (ROM_START + random.word() % 0x10000, false);
        Alarm::ALL.into_iter().for_each(|alarm| bench.env.clock.cancel(alarm));
        bench.step(1).env.report.take().for_each(drop);
    }
    assert_eq!(bench.env.stats.instructions, 200_000);
}
