//! Ways to crash, to hang, and to misuse the SDK behind the board's back.

use core::ffi::c_void;
use core::hint::black_box;

/// A sector of the idle slot, on a node that has had no update.
const SPARE: u32 = 0xF_0000;
static IN_FLASH: [u32; 64] = [7; 64];

unsafe extern "C" {
    fn spi_flash_read(address: u32, to: *mut u8, len: u32) -> u32;
    fn spi_flash_write(address: u32, from: *const u32, len: u32) -> u32;
    fn spi_flash_erase_sector(sector: u16) -> u32;
    fn pvPortMalloc(size: usize, file: *const u8, line: u32, iram: bool) -> *mut c_void;
    fn vPortFree(block: *mut c_void, file: *const u8, line: u32);
    fn tcp_new() -> *mut c_void;
    fn tcp_abort(pcb: *mut c_void);
    fn tcp_recved(pcb: *mut c_void, len: u16);
    fn ets_intr_lock();
    fn system_upgrade_reboot();
    fn system_get_free_heap_size() -> usize;
}

/// Returns whether it knows the name, if it returns.
#[inline(never)]
pub fn commit(name: &str) -> bool {
    let mut page = [0_u32; 64];
    let no_file = c"".as_ptr().cast();
    // SAFETY: none. Each of these is unsound on purpose, and runs only in the emulator.
    unsafe {
        match name {
            "panic" => panic!(),
            "hang" => loop {
                black_box(());
            },
            "hang-masked" => {
                ets_intr_lock();
                commit("hang");
            }
            "stack-overflow" => _ = recurse(40, || {}),
            "call-below-the-stack" => _ = recurse(40, || _ = spi_flash_read(0, &mut 0, 4)),
            "unaligned-read" => _ = spi_flash_read(SPARE, page.as_mut_ptr().cast::<u8>().add(1), 4),
            "buffer-in-flash" => _ = spi_flash_write(SPARE, IN_FLASH.as_ptr(), 256),
            "write-twice" => (0..2).for_each(|_| _ = spi_flash_write(SPARE, page.as_ptr(), 256)),
            "erase-own-image" => _ = spi_flash_erase_sector(2),
            "free-twice" => {
                let block = pvPortMalloc(16, no_file, 0, false);
                (0..2).for_each(|_| vPortFree(block, no_file, 0));
            }
            "dead-pcb" => {
                let pcb = tcp_new();
                (0..2).for_each(|_| tcp_abort(pcb));
            }
            "window-too-wide" => tcp_recved(tcp_new(), 1),
            "switch-without-flag" => system_upgrade_reboot(),
            // Leaves some 13 KB.
            "take-heap" => {
                _ = pvPortMalloc(system_get_free_heap_size() - 13_000, no_file, 0, false)
            }
            "exhaust-heap" => {
                while system_get_free_heap_size() > 4000 {
                    pvPortMalloc(64, no_file, 0, false);
                }
            }
            // Leaves most of the heap free, in holes of a third of a segment.
            "fragment-heap" => {
                let holes = page.iter_mut().map(|hole| {
                    *hole = pvPortMalloc(600, no_file, 0, false) as u32;
                    pvPortMalloc(100, no_file, 0, false);
                    *hole
                });
                let count = holes.take_while(|hole| *hole != 0).count();
                page.iter().take(count).for_each(|hole| vPortFree(*hole as _, no_file, 0));
            }
            _ => return false,
        }
    }
    true
}

fn recurse(depth: u32, deepest: fn()) -> u8 {
    let frame = black_box([1_u8; 512]);
    match depth {
        0 => deepest(),
        _ => _ = black_box(recurse(depth - 1, deepest)),
    }
    black_box(&frame)[0]
}
