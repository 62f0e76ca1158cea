//! The services' UDP sockets.

use core::cell::RefCell;
use core::ffi::c_void;
use core::net::SocketAddrV4;
use core::ptr::{null_mut, without_provenance_mut};

use spore_node::sockets::SocketError;
use spore_node::sockets::driver::{UDP_BACKLOG, UDP_SOCKETS};

use super::{can_spare, tell};
use crate::memory::Reserve;
use crate::network::queue::Queue;
use crate::network::{transmit, udp};
use crate::sdk::lwip::*;
use crate::sdk::system::os_random;
use crate::shared::Shared;

/// The source's address and port, and the length.
const HEADER_LEN: usize = 8;
/// The first of the ports that no service is known by.
const FREE_PORTS: u16 = 0xC000;
const PORT_ATTEMPTS: usize = 8;

struct Socket {
    pcb: *mut udp_pcb,
    waiting: Queue,
}

static SOCKETS: Shared<[RefCell<Socket>; UDP_SOCKETS]> =
    Shared([const { RefCell::new(Socket { pcb: null_mut(), waiting: Queue::new() }) }; _]);

pub(super) fn bind(socket: usize, port: u16) -> Result<u16, SocketError> {
    for _ in 0..PORT_ATTEMPTS {
        // lwIP would take the lowest, which makes an answer easier to forge.
        let port = if port == 0 { FREE_PORTS | os_random() as u16 } else { port };
        let pcb = udp::open(port, received, without_provenance_mut(socket));
        if !pcb.is_null() {
            SOCKETS[socket].borrow_mut().pcb = pcb;
            return Ok(port);
        }
    }
    Err(if can_spare(0) { SocketError::PortInUse } else { SocketError::Busy })
}

pub(super) fn unbind(socket: usize) {
    let mut socket = SOCKETS[socket].borrow_mut();
    socket.waiting.clear();
    // SAFETY: the place was in use, so the pcb is live.
    unsafe { udp_remove(core::mem::take(&mut socket.pcb)) };
}

/// At most one of the services' frames waits for the radio, so the cluster's events are not held back.
pub(super) fn send(socket: usize, to: SocketAddrV4, bytes: &[u8]) -> Result<(), SocketError> {
    let may_leave = transmit::is_idle() && can_spare(bytes.len());
    let packet = may_leave.then(|| pbuf_alloc(PBUF_TRANSPORT, bytes.len() as u16, PBUF_RAM));
    let packet = packet.filter(|packet| !packet.is_null()).ok_or(SocketError::Busy)?;
    let pcb = SOCKETS[socket].borrow().pcb;
    // SAFETY: the place is in use, so the pcb is live. A PBUF_RAM packet is one piece of the length
    // asked for, and lwIP takes a reference of its own if it keeps it.
    let result = unsafe {
        (*packet).payload.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        let result = udp_sendto(pcb, packet, &mut (*to.ip()).into(), to.port());
        pbuf_free(packet);
        result
    };
    match result {
        ERR_OK => Ok(()),
        ERR_MEM => Err(SocketError::Busy),
        _ => Err(SocketError::Unreachable),
    }
}

pub(super) fn receive(socket: usize, buffer: &mut [u8]) -> Option<(usize, SocketAddrV4)> {
    let (waiting, mut header) = (&mut SOCKETS[socket].borrow_mut().waiting, [0; HEADER_LEN]);
    if waiting.peek(&mut header) == 0 {
        return None;
    }
    waiting.consume(HEADER_LEN);
    let [a, b, c, d, p0, p1, l0, l1] = header;
    let len = usize::from(u16::from_ne_bytes([l0, l1]));
    let taken = len.min(buffer.len());
    waiting.peek(&mut buffer[..taken]);
    waiting.consume(len);
    Some((taken, SocketAddrV4::new([a, b, c, d].into(), u16::from_ne_bytes([p0, p1]))))
}

unsafe extern "C" fn received(
    socket: *mut c_void,
    _: *mut udp_pcb,
    packet: *mut pbuf,
    from: *const ip_addr_t,
    port: u16,
) {
    let waiting = &mut SOCKETS[socket.addr()].borrow_mut().waiting;
    // SAFETY: lwIP passes a packet that is ours to free, and an address that lasts as long.
    unsafe {
        let size = HEADER_LEN + usize::from((*packet).tot_len);
        let [a, b, c, d] = from.read_unaligned().0.to_ne_bytes();
        let ([p0, p1], [l0, l1]) = (port.to_ne_bytes(), (*packet).tot_len.to_ne_bytes());
        if waiting.len() + size <= UDP_BACKLOG
            && can_spare(size)
            && waiting.push(&[a, b, c, d, p0, p1, l0, l1], &*packet, usize::MAX, Reserve::Whole)
        {
            tell();
        }
        pbuf_free(packet);
    }
}
