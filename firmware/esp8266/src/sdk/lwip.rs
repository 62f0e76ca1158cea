//! The raw interface of the SDK's lwIP 1.4. The structs are the starts of lwIP's, which allocates them.

use core::ffi::c_void;
use core::net::Ipv4Addr;

/// Wider than in stock lwIP, and than in the SDK's own `espconn.h`.
pub(crate) type err_t = i32;

pub(crate) const ERR_OK: err_t = 0;
pub(crate) const ERR_MEM: err_t = -1;
pub(crate) const ERR_ABRT: err_t = -8;
pub(crate) const PBUF_TRANSPORT: u32 = 0;
pub(crate) const PBUF_RAM: u32 = 0;
pub(crate) const TCP_WRITE_FLAG_COPY: u8 = 1;
pub(crate) const TF_NODELAY: u8 = 0x40;
pub(crate) const SYN_RCVD: u32 = 3;
pub(crate) const ESTABLISHED: u32 = 4;
pub(crate) const CLOSE_WAIT: u32 = 7;
pub(crate) const TCP_PRIO_MIN: u8 = 1;
pub(crate) const TCP_MSS: u32 = 1460;
pub(crate) const TCP_SND_BUF: u16 = 2920;
pub(crate) const TCP_SND_QUEUELEN: u16 = 8;

/// In network byte order. The default is "any".
#[repr(transparent)]
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ip_addr_t(pub(crate) u32);

impl From<Ipv4Addr> for ip_addr_t {
    fn from(address: Ipv4Addr) -> Self {
        Self(u32::from_ne_bytes(address.octets()))
    }
}

impl From<ip_addr_t> for Ipv4Addr {
    fn from(address: ip_addr_t) -> Self {
        address.0.to_ne_bytes().into()
    }
}

#[repr(C)]
pub(crate) struct pbuf {
    pub(crate) next: *const pbuf,
    pub(crate) payload: *mut u8,
    pub(crate) tot_len: u16,
    pub(crate) len: u16,
}

impl pbuf {
    /// All of a packet from the radio, which is never a chain.
    pub(crate) fn first_part(&self) -> &[u8] {
        // SAFETY: only lwIP makes these, and each holds `len` bytes while it lives.
        unsafe { core::slice::from_raw_parts(self.payload, self.len.into()) }
    }
}

#[repr(C)]
pub(crate) struct netif {
    pub(crate) next: *mut netif,
    pub(crate) ip_addr: ip_addr_t,
    pub(crate) netmask: ip_addr_t,
    gw: ip_addr_t,
    /// Takes a frame from the radio's driver.
    pub(crate) input: netif_input_fn,
    output: u32,
    /// Hands a frame to the radio's driver.
    pub(crate) linkoutput: netif_linkoutput_fn,
}

#[repr(C)]
pub(crate) struct tcp_pcb {
    local_ip: ip_addr_t,
    pub(crate) remote_ip: ip_addr_t,
    ip_options: u32,
    pub(crate) next: *mut tcp_pcb,
    pub(crate) state: u32,
    pub(crate) prio: u8,
    callbacks: [u32; 2],
    pub(crate) local_port: u16,
    pub(crate) remote_port: u16,
    pub(crate) flags: u8,
    rcv_nxt: u32,
    pub(crate) rcv_wnd: u16,
    pub(crate) rcv_ann_wnd: u16,
    timers: [u16; 6],
    pub(crate) mss: u16,
    sequence: [u16; 26],
    pub(crate) snd_buf: u16,
    pub(crate) snd_queuelen: u16,
}

#[repr(C)]
pub(crate) struct udp_pcb {
    addresses_and_link: [u32; 4],
    flags: u8,
    pub(crate) local_port: u16,
    remote_port: u16,
    pub(crate) multicast_ip: ip_addr_t,
}

pub(crate) type netif_input_fn = unsafe extern "C" fn(*mut pbuf, *mut netif) -> err_t;
pub(crate) type netif_linkoutput_fn = unsafe extern "C" fn(*mut netif, *mut pbuf) -> err_t;
pub(crate) type tcp_accept_fn = unsafe extern "C" fn(*mut c_void, *mut tcp_pcb, err_t) -> err_t;
pub(crate) type tcp_connected_fn = tcp_accept_fn;
pub(crate) type tcp_recv_fn =
    unsafe extern "C" fn(*mut c_void, *mut tcp_pcb, *mut pbuf, err_t) -> err_t;
pub(crate) type tcp_sent_fn = unsafe extern "C" fn(*mut c_void, *mut tcp_pcb, u16) -> err_t;
pub(crate) type tcp_err_fn = unsafe extern "C" fn(*mut c_void, err_t);
/// The address points into a packed header, so it may be unaligned.
pub(crate) type udp_recv_fn =
    unsafe extern "C" fn(*mut c_void, *mut udp_pcb, *mut pbuf, *const ip_addr_t, u16);

unsafe extern "C" {
    /// The connections in TIME_WAIT, newest first.
    pub(crate) static mut tcp_tw_pcbs: *mut tcp_pcb;
    /// All the others, from the first SYN on.
    pub(crate) static mut tcp_active_pcbs: *mut tcp_pcb;
    pub(crate) static mut netif_list: *mut netif;

    pub(crate) safe fn pbuf_alloc(layer: u32, len: u16, kind: u32) -> *mut pbuf;
    pub(crate) fn pbuf_ref(packet: *mut pbuf);
    pub(crate) fn pbuf_free(packet: *mut pbuf) -> u8;

    pub(crate) safe fn espconn_tcp_set_max_con(count: u8) -> i8;
    pub(crate) safe fn tcp_new() -> *mut tcp_pcb;
    pub(crate) fn tcp_bind(pcb: *mut tcp_pcb, address: &mut ip_addr_t, port: u16) -> err_t;
    pub(crate) fn tcp_listen_with_backlog(pcb: *mut tcp_pcb, backlog: u8) -> *mut tcp_pcb;
    pub(crate) fn tcp_connect(
        pcb: *mut tcp_pcb,
        address: &mut ip_addr_t,
        port: u16,
        connected: tcp_connected_fn,
    ) -> err_t;
    pub(crate) fn tcp_arg(pcb: *mut tcp_pcb, argument: *mut c_void);
    pub(crate) fn tcp_accept(pcb: *mut tcp_pcb, callback: tcp_accept_fn);
    pub(crate) fn tcp_recv(pcb: *mut tcp_pcb, callback: Option<tcp_recv_fn>);
    pub(crate) fn tcp_sent(pcb: *mut tcp_pcb, callback: Option<tcp_sent_fn>);
    pub(crate) fn tcp_err(pcb: *mut tcp_pcb, callback: Option<tcp_err_fn>);
    pub(crate) fn tcp_recved(pcb: *mut tcp_pcb, len: u16);
    pub(crate) fn tcp_write(pcb: *mut tcp_pcb, bytes: *const u8, len: u16, flags: u8) -> err_t;
    pub(crate) fn tcp_output(pcb: *mut tcp_pcb) -> err_t;
    pub(crate) fn tcp_close(pcb: *mut tcp_pcb) -> err_t;
    pub(crate) fn tcp_abort(pcb: *mut tcp_pcb);

    pub(crate) fn ethernet_input(packet: *mut pbuf, interface: *mut netif) -> err_t;
    pub(crate) safe fn etharp_tmr();
    /// An `i8` in the low byte, which is negative if the host is not in the table.
    pub(crate) fn etharp_find_addr(
        interface: *mut c_void,
        host: &mut ip_addr_t,
        link_address: &mut *mut c_void,
        entry: &mut *mut ip_addr_t,
    ) -> u32;

    pub(crate) safe fn udp_new() -> *mut udp_pcb;
    pub(crate) fn udp_bind(pcb: *mut udp_pcb, address: &mut ip_addr_t, port: u16) -> err_t;
    pub(crate) fn udp_remove(pcb: *mut udp_pcb);
    pub(crate) fn udp_recv(pcb: *mut udp_pcb, callback: udp_recv_fn, argument: *mut c_void);
    pub(crate) fn udp_sendto(
        pcb: *mut udp_pcb,
        packet: *mut pbuf,
        address: &mut ip_addr_t,
        port: u16,
    ) -> err_t;
    pub(crate) safe fn dns_getserver(index: u8) -> ip_addr_t;
    pub(crate) safe fn dns_setserver(index: u8, server: &mut ip_addr_t);
    pub(crate) safe fn igmp_joingroup(interface: &mut ip_addr_t, group: &mut ip_addr_t) -> err_t;
    pub(crate) safe fn igmp_leavegroup(interface: &mut ip_addr_t, group: &mut ip_addr_t) -> err_t;
}
