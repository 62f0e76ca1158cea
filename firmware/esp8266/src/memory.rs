//! The SDK's heap, and copying and comparing constants that lie in flash.
//!
//! Flash allows only 32-bit loads. The SDK traps and emulates narrower ones at some 230 cycles each,
//! so `spore build` sends the compiler's `memcpy` and `memcmp` calls here, where there are none.

use core::ptr::NonNull;

use spore_node::board::Heap;

use crate::sdk::system::*;

/// How many bytes of heap stay free for Wi-Fi and for lwIP's acknowledgements.
#[derive(Clone, Copy)]
pub(crate) enum Reserve {
    Whole = 4096,
    /// For a short request and its reply, so that a node that is out of heap can still be rescued.
    Least = 1536,
}

const END_OF_HEAP: usize = 0x3FFF_C000;
const END_OF_DATA_RAM: usize = 0x4000_0000;

pub(crate) fn is_in_ram(bytes: *const u8) -> bool {
    bytes.addr() < END_OF_DATA_RAM
}

/// Whether the heap can give `bytes` in all and keep the reserve.
pub(crate) fn can_spare(bytes: u32, reserve: Reserve) -> bool {
    system_get_free_heap_size() >= reserve as u32 + bytes
}

/// Whether the heap has so many blocks of a size. Only trying tells: a busy heap has kilobytes in
/// small holes.
pub(crate) fn has_blocks(count: u32, size: u32) -> bool {
    count == 0
        || take(size as usize).is_some_and(|block| {
            let has_others = has_blocks(count - 1, size);
            // SAFETY: the block was never used.
            unsafe { free(block) };
            has_others
        })
}

/// Finds the largest block by trying, since the SDK does not tell.
pub(crate) fn measure_heap() -> Heap {
    unsafe extern "C" {
        static _heap_start: u8;
    }
    let free = system_get_free_heap_size();
    let (mut fits, mut fails) = (0, free + 1);
    while fails - fits > 1 {
        let size = fits.midpoint(fails);
        *(if has_blocks(1, size) { &mut fits } else { &mut fails }) = size;
    }
    Heap { size: (END_OF_HEAP - (&raw const _heap_start).addr()) as u32, free, largest_block: fits }
}

/// Uninitialised room for a `T`.
pub(crate) fn allocate<T>() -> Option<NonNull<T>> {
    allocate_keeping(Reserve::Whole)
}

pub(crate) fn allocate_keeping<T>(reserve: Reserve) -> Option<NonNull<T>> {
    const { assert!(align_of::<T>() <= 4) };
    can_spare(size_of::<T>() as u32, reserve).then(|| take(size_of::<T>()))?.map(NonNull::cast)
}

fn take(size: usize) -> Option<NonNull<u8>> {
    // SAFETY: the file name is a C string.
    NonNull::new(unsafe { pvPortMalloc(size, c"".as_ptr(), 0, false) }.cast())
}

/// # Safety
/// The block came from the heap and is not used again.
pub(crate) unsafe fn free<T>(block: NonNull<T>) {
    // SAFETY: the caller's promise.
    unsafe { vPortFree(block.as_ptr().cast(), c"".as_ptr(), 0) }
}

/// # Safety
/// The byte is readable. On this chip, so then is the aligned word around it.
#[inline(always)]
unsafe fn load_byte(at: *const u8) -> u8 {
    let word = core::ptr::with_exposed_provenance::<u32>(at.addr() & !3);
    // SAFETY: the caller's promise. Volatile keeps the compiler from narrowing the load.
    (unsafe { word.read_volatile() } >> (at.addr() % 4 * 8)) as u8
}

#[unsafe(no_mangle)]
unsafe extern "C" fn spore_memcpy(to: *mut u8, from: *const u8, len: usize) -> *mut u8 {
    // SAFETY: the contract of `memcpy`.
    unsafe {
        if is_in_ram(from) {
            return ets_memcpy(to, from, len);
        }
        (0..len).for_each(|index| to.add(index).write(load_byte(from.add(index))));
    }
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn spore_memcmp(left: *const u8, right: *const u8, len: usize) -> i32 {
    for index in 0..len {
        // SAFETY: the contract of `memcmp`.
        let (left, right) = unsafe { (load_byte(left.add(index)), load_byte(right.add(index))) };
        if left != right {
            return i32::from(left) - i32::from(right);
        }
    }
    0
}
