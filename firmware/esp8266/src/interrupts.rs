//! Masking interrupts, and the state that the coroutine shares with a handler.
//!
//! Interrupts stay on while the flash is erased or written, and then nothing can be read from it. So a
//! handler lies in IRAM, in a section `.iram.NAME.text`, and uses no constant that the compiler would
//! put in flash. `spore build` refuses one that uses a function of ours that was not inlined.

use core::cell::Cell;
use core::ffi::c_void;
use core::ptr::{NonNull, null_mut};

use crate::sdk::system::{ets_isr_attach, ets_isr_unmask};
use crate::{memory, serial};

unsafe extern "C" {
    /// Returns the interrupts that were on.
    safe fn spore_mask_interrupts() -> u32;
    safe fn spore_unmask_interrupts(which: u32);
}

struct Masking;

critical_section::set_impl!(Masking);

// SAFETY: there is one core, and an inner section finds no interrupt on, and so turns none on.
unsafe impl critical_section::Impl for Masking {
    unsafe fn acquire() -> u32 {
        spore_mask_interrupts()
    }

    unsafe fn release(were_on: u32) {
        spore_unmask_interrupts(were_on);
    }
}

pub(crate) fn attach(interrupt: i32, handler: extern "C" fn(*mut c_void)) {
    // SAFETY: the SDK leaves this interrupt to the app, and the handler ignores its argument.
    unsafe { ets_isr_attach(interrupt, handler, null_mut()) };
    ets_isr_unmask(1 << interrupt);
}

struct Link<T> {
    next: *mut Link<T>,
    item: T,
}

/// What one handler works on. The items lie on the heap, since the app moves their owners.
pub(crate) struct List<T>(Cell<*mut Link<T>>);

// SAFETY: there is one core, a handler does not interrupt itself, and all else masks interrupts.
unsafe impl<T> Sync for List<T> {}

impl<T> List<T> {
    pub(crate) const fn new() -> Self {
        Self(Cell::new(null_mut()))
    }

    pub(crate) fn add(&'static self, item: T) -> Entry<T> {
        let link = allocate();
        critical_section::with(|_| {
            // SAFETY: the block is new, and made for a link.
            unsafe { link.write(Link { next: self.0.replace(link.as_ptr()), item }) };
        });
        Entry { list: self, link }
    }

    /// # Safety
    /// Only the list's handler may call this, or code that has masked interrupts.
    #[inline(always)]
    pub(crate) unsafe fn items(&self) -> Items<T> {
        Items(self.0.get())
    }
}

/// Not an `Iterator`, whose methods the compiler may leave in flash.
pub(crate) struct Items<T>(*mut Link<T>);

impl<T> Items<T> {
    #[inline(always)]
    pub(crate) fn advance(&mut self) -> Option<&mut T> {
        // SAFETY: the links are alive and nothing else uses them, as `List::items` requires.
        let link = unsafe { self.0.as_mut() }?;
        self.0 = link.next;
        Some(&mut link.item)
    }
}

/// An item's place in a list, until this is dropped.
pub(crate) struct Entry<T: 'static> {
    list: &'static List<T>,
    link: NonNull<Link<T>>,
}

// SAFETY: there is one core, and the item is reached only with interrupts masked.
unsafe impl<T> Send for Entry<T> {}

impl<T> Entry<T> {
    /// `change` must not call this again.
    pub(crate) fn with<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: the link is alive, and its handler cannot run.
        critical_section::with(|_| change(unsafe { &mut (*self.link.as_ptr()).item }))
    }
}

impl<T> Drop for Entry<T> {
    fn drop(&mut self) {
        // SAFETY: the link is in the list, and the handler cannot run until it is out of it.
        unsafe {
            critical_section::with(|_| {
                let mut place = self.list.0.as_ptr();
                while *place != self.link.as_ptr() {
                    place = &raw mut (**place).next;
                }
                *place = self.link.as_ref().next;
            });
            memory::free(self.link);
        }
    }
}

/// Apps make these as they start, so a lack of room is a fault of the image, which then rolls back.
pub(crate) fn allocate<T>() -> NonNull<T> {
    memory::allocate().unwrap_or_else(|| {
        serial::line("the heap has no room for a waveform or a pulse counter");
        panic!()
    })
}
