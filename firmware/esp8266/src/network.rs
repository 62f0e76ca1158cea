//! UDP and TCP over lwIP's raw interface.
//!
//! What arrives lies in one of the radio's few receive buffers, and Wi-Fi stops when they are all
//! held. So callbacks copy it to the heap and give the buffer back at once.

mod arp;
mod connection;
mod dns;
mod frames;
mod queue;
mod room;
pub(crate) mod services;
mod tcp;
mod transmit;
mod udp;

use core::net::{Ipv4Addr, SocketAddrV4};
use core::ops::Range;

use spore_node::board::{Channel, Network, Ports, Socket, TcpState};

pub(crate) use self::tcp::close_all;
use crate::sdk::wifi::{SOFTAP_IF, STATION_IF};
use crate::{Chip, radio};

/// About the time that the radio takes to send a frame or two.
const RADIO_RECHECK_MS: u32 = 1;
const RECHECK_MS: u32 = 20;

/// Sends what the engine's turn wrote. If output waits for something that has no callback,
/// such as free heap, returns the milliseconds after which to call this again.
pub(crate) fn flush() -> Option<u32> {
    transmit::flush();
    frames::intercept();
    udp::rejoin_mdns_group();
    dns::listen_if_needed();
    let is_service_closing = services::HOOKS.get().is_some_and(|hooks| (hooks.flush)());
    let recheck_ms = (tcp::flush() || is_service_closing).then_some(RECHECK_MS);
    room::end_turn();
    if transmit::is_idle() { recheck_ms } else { Some(RADIO_RECHECK_MS) }
}

/// Whether each connection has ended, and the radio has been given all that was sent.
pub(crate) fn all_closed() -> bool {
    tcp::all_closed() && transmit::is_idle()
}

impl Network for Chip {
    fn listen(&mut self, wanted: Ports) -> Ports {
        Ports { udp: udp::listen(wanted.udp), http: tcp::listen(wanted.http) }
    }

    fn address(&self) -> Option<Ipv4Addr> {
        radio::subnet(STATION_IF).or_else(|| radio::subnet(SOFTAP_IF)).map(|info| info.ip.into())
    }

    fn udp_receive(&mut self, buffer: &mut [u8]) -> Option<(Channel, SocketAddrV4, usize)> {
        udp::receive(buffer)
    }

    fn udp_send(&mut self, channel: Channel, to: SocketAddrV4, bytes: &[u8]) {
        udp::send(channel, to, bytes);
    }

    fn udp_broadcast(&mut self, bytes: &[u8]) {
        udp::broadcast(bytes);
    }

    fn udp_want_frames(&mut self) {
        udp::cluster_port().into_iter().for_each(frames::want);
    }

    fn udp_is_crowded(&self) -> bool {
        transmit::is_crowded()
    }

    fn knows_link_address(&self, host: Ipv4Addr) -> bool {
        arp::knows(host)
    }

    fn age_arp_table(&mut self) {
        arp::age_table();
    }

    fn tcp_accept(&mut self) -> Option<(Socket, SocketAddrV4)> {
        tcp::accept()
    }

    fn tcp_connect(&mut self, to: SocketAddrV4) -> Option<Socket> {
        tcp::connect(to)
    }

    fn tcp_state(&mut self, socket: Socket) -> TcpState {
        tcp::connection(socket).state()
    }

    fn tcp_peek(&mut self, socket: Socket, buffer: &mut [u8]) -> usize {
        tcp::connection(socket).peek(buffer)
    }

    fn tcp_consume(&mut self, socket: Socket, count: usize) {
        tcp::connection(socket).consume(count);
    }

    fn tcp_remove(&mut self, socket: Socket, range: Range<usize>) -> bool {
        tcp::connection(socket).remove(range);
        true
    }

    fn tcp_write(&mut self, socket: Socket, bytes: &[u8]) {
        tcp::connection(socket).write(bytes);
    }

    fn tcp_close(&mut self, socket: Socket) {
        tcp::connection(socket).linger();
    }

    fn tcp_abort(&mut self, socket: Socket) {
        tcp::connection(socket).discard();
    }
}
