//! Keeps the frames that the radio has no buffer for, and offers them again.
//!
//! It has eight, which come free only between our turns. lwIP counts a refused frame as sent, so a
//! datagram would be lost and a connection would stall for a second or more. Rationing our own output
//! is not enough, since lwIP also sends from its timers and in answer to what arrives. So this stands
//! between lwIP and the radio's driver.

use core::cell::Cell;
use core::ptr::NonNull;

use crate::coroutine;
use crate::memory::{self, Reserve};
use crate::sdk::lwip::*;
use crate::shared::Shared;

/// With this many frames waiting, the engine is asked to keep back what can wait.
const CROWDED: u8 = 4;
/// With this many, further ones are lost.
const FULL: u8 = 32;
/// The driver also refuses what it will never send, such as a frame for a station that has gone. So
/// a frame is given up after this many turns, which are about a millisecond apart while it waits.
const MAX_TURNS: u8 = 250;

struct Frame {
    next: Link,
    interface: *mut netif,
    /// The frame holds a reference, which also keeps lwIP from sending a segment again meanwhile.
    packet: *mut pbuf,
    turns: u8,
}

type Link = Option<NonNull<Frame>>;

/// Oldest first.
static WAITING: Shared<Cell<Link>> = Shared(Cell::new(None));
static COUNT: Shared<Cell<u8>> = Shared(Cell::new(0));
/// Both interfaces have the same.
static DRIVER: Shared<Cell<Option<netif_linkoutput_fn>>> = Shared(Cell::new(None));

pub(super) fn is_idle() -> bool {
    COUNT.get() == 0
}

pub(super) fn is_crowded() -> bool {
    COUNT.get() >= CROWDED
}

/// Called in each turn, since the SDK makes an interface anew whenever it comes up.
pub(super) fn flush() {
    for interface in interfaces() {
        // SAFETY: the interface is live, and lwIP is not running.
        let current = unsafe { &mut (*interface).linkoutput };
        if *current as usize != output as *const () as usize {
            DRIVER.set(Some(core::mem::replace(current, output)));
        }
    }
    offer_waiting(1);
}

pub(super) fn interfaces() -> impl Iterator<Item = *mut netif> {
    // SAFETY: only the SDK's own tasks change the list, so it is whole.
    let next = |at: &NonNull<netif>| NonNull::new(unsafe { at.as_ref() }.next);
    // SAFETY: as above.
    core::iter::successors(NonNull::new(unsafe { netif_list }), next).map(NonNull::as_ptr)
}

unsafe extern "C" fn output(interface: *mut netif, packet: *mut pbuf) -> err_t {
    // lwIP passes on an ARP reply that it had no memory for.
    if packet.is_null() {
        return ERR_MEM;
    }
    // No buffer comes free during this call, so frames leave in order.
    let end = offer_waiting(0);
    // SAFETY: lwIP passes a live interface and packet, and `end` is the list's last link.
    unsafe {
        if offer(interface, packet) {
            return ERR_OK;
        }
        let room = (COUNT.get() < FULL).then(|| memory::allocate_keeping(Reserve::Least));
        let Some(frame) = room.flatten() else { return ERR_MEM };
        pbuf_ref(packet);
        frame.write(Frame { next: None, interface, packet, turns: 0 });
        *end = Some(frame);
    }
    if COUNT.replace(COUNT.get() + 1) == 0 {
        coroutine::wake();
    }
    ERR_OK
}

/// Offers each frame, so that one that will never leave holds up no other. Returns the last link.
fn offer_waiting(turns: u8) -> *mut Link {
    let mut link = WAITING.as_ptr();
    // SAFETY: the list owns its frames, and the driver never calls `output`. An interface is used only
    // while lwIP lists it.
    unsafe {
        while let Some(frame) = *link {
            let Frame { next, interface, packet, turns: waited } = frame.read();
            let is_wanted = waited < MAX_TURNS && interfaces().any(|live| live == interface);
            if is_wanted && !offer(interface, packet) {
                (*frame.as_ptr()).turns += turns;
                link = &raw mut (*frame.as_ptr()).next;
            } else {
                *link = next;
                COUNT.set(COUNT.get() - 1);
                pbuf_free(packet);
                memory::free(frame);
            }
        }
    }
    link
}

/// Returns false if the frame can be offered again.
///
/// # Safety
/// The interface is live, and the packet starts with an Ethernet header.
unsafe fn offer(interface: *mut netif, packet: *mut pbuf) -> bool {
    let Some(driver) = DRIVER.get() else { return true };
    // SAFETY: the caller's promise.
    unsafe {
        // With a buffer, the driver writes its own header over this one, and may still fail.
        let header = (*packet).payload.cast::<[u8; 14]>();
        let before = header.read();
        driver(interface, packet) == ERR_OK || header.read() != before
    }
}
