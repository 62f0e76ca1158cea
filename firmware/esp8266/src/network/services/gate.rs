//! Keeps out callers that the services have no place for.
//!
//! lwIP has one limit for all ports, and would let a service's callers use up the API's share. So this
//! stands before it, and drops their SYN. That takes neither heap nor a transmit buffer, and the caller
//! tries again a second later.

use core::cell::Cell;

use super::tcp;
use crate::coroutine;
use crate::network::transmit::interfaces;
use crate::sdk::lwip::*;
use crate::shared::Shared;

const TCP: u8 = 6;
const SYN: u8 = 0x02;
const ACK: u8 = 0x10;

/// lwIP's own, or the one that joins the fragments of frames.
static NEXT: Shared<Cell<Option<netif_input_fn>>> = Shared(Cell::new(None));
static IS_CROWDED: Shared<Cell<bool>> = Shared(Cell::new(false));

/// Called in each turn, since the SDK makes an interface anew whenever it comes up.
pub(super) fn intercept() {
    for interface in interfaces() {
        // SAFETY: the interface is live, and lwIP is not running.
        let current = unsafe { &mut (*interface).input };
        if *current as usize != input as *const () as usize {
            NEXT.set(Some(core::mem::replace(current, input)));
        }
    }
}

pub(super) fn take_crowding() -> bool {
    IS_CROWDED.take()
}

unsafe extern "C" fn input(packet: *mut pbuf, interface: *mut netif) -> err_t {
    // SAFETY: the driver passes a live interface, and a packet that is ours to free or to pass on.
    unsafe {
        let is_for_service =
            called_port((*packet).first_part()).and_then(tcp::listener_of).is_some();
        if is_for_service && !tcp::has_place_for_caller() {
            if !IS_CROWDED.replace(true) {
                coroutine::wake();
            }
        } else if !is_for_service || tcp::has_memory_for_caller() {
            return NEXT.get().unwrap_or(ethernet_input)(packet, interface);
        }
        pbuf_free(packet);
    }
    ERR_OK
}

/// The port, if this frame starts a connection.
fn called_port(frame: &[u8]) -> Option<u16> {
    // After the two link addresses comes the type, which is 0x0800 for IPv4.
    let [8, 0, ip @ ..] = frame.get(12..)? else { return None };
    let &[words, .., TCP] = ip.first_chunk::<10>()? else { return None };
    let segment = ip.get(usize::from(words & 0x0F) * 4..)?;
    let &[_, _, high, low, .., flags] = segment.first_chunk::<14>()?;
    (flags & (SYN | ACK) == SYN).then_some(u16::from_be_bytes([high, low]))
}
