//! The cluster's socket and the mDNS socket.

use core::cell::{Cell, RefCell};
use core::ffi::c_void;
use core::net::{Ipv4Addr, SocketAddrV4};
use core::ptr::null_mut;

use spore_node::board::{Channel, MAX_DATAGRAM, raw};

use super::frames;
use super::queue::Queue;
use crate::memory::Reserve;
use crate::sdk::lwip::*;
use crate::sdk::wifi::{SOFTAP_IF, STATION_IF};
use crate::shared::Shared;
use crate::{coroutine, memory, radio};

const MDNS: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(224, 0, 0, 251), 5353);
/// By [`Channel`]: a datagram is dropped if this many bytes are waiting. The limit for mDNS is
/// lower, so that heavy mDNS traffic leaves room for the cluster's.
const BACKLOG: [usize; 2] = [3072, 1024];
/// The source's address and port, the length and the channel.
const HEADER_LEN: usize = 9;

/// By [`Channel`].
static SOCKETS: Shared<[Cell<*mut udp_pcb>; 2]> = Shared([const { Cell::new(null_mut()) }; 2]);
static WAITING: Shared<RefCell<Queue>> = Shared(RefCell::new(Queue::new()));
/// The interfaces' addresses when the mDNS group was last joined.
static GROUP_ADDRESSES: Shared<Cell<[u32; 2]>> = Shared(Cell::new([0; 2]));

/// Returns the cluster socket's port, or zero if it could not be opened.
pub(super) fn listen(port: u16) -> u16 {
    for (channel, port) in [(Channel::Cluster, port), (Channel::Mdns, MDNS.port())] {
        let argument = core::ptr::without_provenance_mut(channel as usize);
        SOCKETS[channel as usize].set(open(port, received, argument));
    }
    cluster_port().unwrap_or(0)
}

pub(super) fn cluster_port() -> Option<u16> {
    // SAFETY: a socket is null or lasts for ever.
    unsafe { SOCKETS[Channel::Cluster as usize].get().as_ref() }.map(|pcb| pcb.local_port)
}

/// Returns a socket that lasts for ever, or null.
pub(super) fn open(port: u16, callback: udp_recv_fn, argument: *mut c_void) -> *mut udp_pcb {
    let pcb = udp_new();
    // SAFETY: the pcb is checked, and is not used once it is removed.
    unsafe {
        if pcb.is_null() {
            return pcb;
        } else if udp_bind(pcb, &mut ip_addr_t::default(), port) != ERR_OK {
            udp_remove(pcb);
            return null_mut();
        }
        udp_recv(pcb, callback, argument);
    }
    pcb
}

unsafe extern "C" fn received(
    channel: *mut c_void,
    _: *mut udp_pcb,
    packet: *mut pbuf,
    from: *const ip_addr_t,
    port: u16,
) {
    let mut waiting = WAITING.borrow_mut();
    // SAFETY: lwIP passes a packet that is ours to free, and an address that lasts as long.
    unsafe {
        let bytes = (*packet).first_part();
        if channel.addr() == Channel::Cluster as usize && bytes.starts_with(raw::PREFIX) {
            frames::keep(SocketAddrV4::new(from.read_unaligned().into(), port), bytes);
        } else if waiting.len() < BACKLOG[channel.addr()] {
            let [a, b, c, d] = from.read_unaligned().0.to_ne_bytes();
            let [p0, p1] = port.to_ne_bytes();
            let [l0, l1] = (*packet).tot_len.min(MAX_DATAGRAM as u16).to_ne_bytes();
            let header: [u8; HEADER_LEN] = [a, b, c, d, p0, p1, l0, l1, channel.addr() as u8];
            waiting.push(&header, &*packet, MAX_DATAGRAM, Reserve::Whole);
            coroutine::wake();
        }
        pbuf_free(packet);
    }
}

pub(super) fn receive(buffer: &mut [u8]) -> Option<(Channel, SocketAddrV4, usize)> {
    let (mut waiting, mut header) = (WAITING.borrow_mut(), [0; HEADER_LEN]);
    if waiting.peek(&mut header) == 0 {
        return frames::receive(buffer).map(|(from, len)| (Channel::Cluster, from, len));
    }
    waiting.consume(HEADER_LEN);
    let [a, b, c, d, p0, p1, l0, l1, channel] = header;
    let len = usize::from(u16::from_ne_bytes([l0, l1]));
    let taken = len.min(buffer.len());
    waiting.peek(&mut buffer[..taken]);
    waiting.consume(len);
    let channel = if channel == Channel::Mdns as u8 { Channel::Mdns } else { Channel::Cluster };
    Some((channel, SocketAddrV4::new([a, b, c, d].into(), u16::from_ne_bytes([p0, p1])), taken))
}

pub(super) fn send(channel: Channel, to: SocketAddrV4, bytes: &[u8]) {
    // SAFETY: the socket came from `open`.
    unsafe { send_from(SOCKETS[channel as usize].get(), to, bytes) }
}

/// # Safety
/// `pcb` came from [`open`].
pub(super) unsafe fn send_from(pcb: *mut udp_pcb, to: SocketAddrV4, bytes: &[u8]) {
    let len = bytes.len() as u32;
    if pcb.is_null() || len > TCP_MSS || !memory::can_spare(len, Reserve::Whole) {
        return;
    }
    let packet = pbuf_alloc(PBUF_TRANSPORT, len as u16, PBUF_RAM);
    if !packet.is_null() {
        // SAFETY: a PBUF_RAM packet is one piece of the length asked for. lwIP takes a reference
        // of its own if it keeps the packet.
        unsafe {
            (*packet).payload.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            udp_sendto(pcb, packet, &mut (*to.ip()).into(), to.port());
            pbuf_free(packet);
        }
    }
}

/// To each interface's own subnet: lwIP would send 255.255.255.255 out of only one.
pub(super) fn broadcast(bytes: &[u8]) {
    let Some(port) = cluster_port() else { return };
    for interface in [STATION_IF, SOFTAP_IF] {
        if let Some(subnet) = radio::subnet(interface) {
            let everyone = ip_addr_t(subnet.ip.0 | !subnet.netmask.0);
            send(Channel::Cluster, SocketAddrV4::new(everyone.into(), port), bytes);
        }
    }
}

/// Joins the mDNS group afresh whenever an interface comes up, since routers forget their members.
pub(super) fn rejoin_mdns_group() {
    let pcb = SOCKETS[Channel::Mdns as usize].get();
    let address = |interface| radio::subnet(interface).map_or(0, |subnet| subnet.ip.0);
    let addresses = [address(STATION_IF), address(SOFTAP_IF)];
    if pcb.is_null() || GROUP_ADDRESSES.replace(addresses) == addresses {
        return;
    }
    let mut group = (*MDNS.ip()).into();
    igmp_leavegroup(&mut ip_addr_t::default(), &mut group);
    for address in addresses.into_iter().rev().filter(|address| *address != 0) {
        igmp_joingroup(&mut ip_addr_t(address), &mut group);
        // SAFETY: the socket lasts for ever. This picks the interface for multicasts: the station's.
        unsafe { (*pcb).multicast_ip = ip_addr_t(address) };
    }
}
