//! The name server of the access point. The SDK's DHCP server tells each station to use it.
//!
//! It answers within lwIP's callback, so it needs no queue and none of the app's stack.

use core::cell::Cell;
use core::ffi::c_void;
use core::net::SocketAddrV4;
use core::ptr::null_mut;

use spore_protocol::dns::{MAX_ANSWER, PORT, answer};

use super::udp;
use crate::radio;
use crate::sdk::lwip::*;
use crate::sdk::wifi::SOFTAP_IF;
use crate::shared::Shared;

static IS_LISTENING: Shared<Cell<bool>> = Shared(Cell::new(false));

/// Opens the socket once the access point is up, since most boots never need it. It then stays.
pub(super) fn listen_if_needed() {
    if !IS_LISTENING.get() && radio::subnet(SOFTAP_IF).is_some() {
        IS_LISTENING.set(!udp::open(PORT, received, null_mut()).is_null());
    }
}

unsafe extern "C" fn received(
    _: *mut c_void,
    pcb: *mut udp_pcb,
    packet: *mut pbuf,
    from: *const ip_addr_t,
    port: u16,
) {
    let mut out = [0; MAX_ANSWER];
    // SAFETY: lwIP passes its socket, a packet that is ours to free, and an address that lasts as
    // long. A query fits one frame, so it lies in the packet's first part.
    unsafe {
        let from = SocketAddrV4::new(from.read_unaligned().into(), port);
        let query = core::slice::from_raw_parts((*packet).payload, (*packet).len.into());
        let reply = radio::subnet(SOFTAP_IF)
            .and_then(|subnet| answer(query, *from.ip(), subnet.ip.into(), &mut out));
        pbuf_free(packet);
        if let Some(reply) = reply {
            udp::send_from(pcb, from, reply);
        }
    }
}
