//! The sockets of the app's services.
//!
//! The rest of the board reaches this code only through [`HOOKS`], which `Device::sockets` sets. So
//! an app without sockets links none of it.

mod gate;
mod tcp;
mod udp;

use core::cell::{Cell, RefCell};
use core::net::{Ipv4Addr, SocketAddrV4};

use spore_node::Node;
use spore_node::board::TcpState;
use spore_node::sockets::driver::{Driver, Net, Table};
use spore_node::sockets::{SocketError, Sockets, Stack};
use spore_protocol::dns;

use super::arp;
use crate::memory::Reserve;
use crate::sdk::lwip::*;
use crate::sdk::system::system_get_free_heap_size;
use crate::sdk::wifi::STATION_IF;
use crate::shared::Shared;
use crate::{coroutine, radio};

/// The SDK starts with this public one.
const SDK_NAME_SERVER: Ipv4Addr = Ipv4Addr::new(208, 67, 222, 222);
/// Takes its place until DHCP names one. The SDK does not take 0.0.0.0.
const NO_NAME_SERVER: ip_addr_t = ip_addr_t(u32::MAX);

pub(crate) struct Hooks {
    pub(crate) begin_turn: fn(&mut Node, u64),
    /// Returns when the next turn is needed.
    pub(crate) end_turn: fn(&mut Node) -> u64,
    /// Returns whether it needs another call soon.
    pub(super) flush: fn() -> bool,
}

pub(crate) static HOOKS: Shared<Cell<Option<&'static Hooks>>> = Shared(Cell::new(None));
static TABLE: Shared<RefCell<Table>> = Shared(RefCell::new(Table::new()));
static HAS_NEWS: Shared<Cell<bool>> = Shared(Cell::new(false));
/// The heap that is left to the engine.
static SPARE: Shared<Cell<u32>> = Shared(Cell::new(0));

/// The chip's side of an app's `Sockets`.
#[derive(Clone)]
pub struct ServiceStack(());

pub(crate) fn sockets() -> Sockets<ServiceStack> {
    const STACK: ServiceStack = ServiceStack(());
    let hooks = &Hooks {
        begin_turn: |node, now| STACK.with(|net| node.begin_socket_turn(net, now)),
        end_turn: |node| STACK.with(|net| node.end_socket_turn(net)),
        flush: || {
            gate::intercept();
            tcp::flush()
        },
    };
    if HOOKS.replace(Some(hooks)).is_none() && Ipv4Addr::from(dns_getserver(0)) == SDK_NAME_SERVER {
        dns_setserver(0, &mut { NO_NAME_SERVER });
    }
    Sockets::new(STACK)
}

impl Stack for ServiceStack {
    fn with<T>(&self, work: impl FnOnce(Net<'_>) -> T) -> T {
        work(Net { table: &mut TABLE.borrow_mut(), driver: &mut Lwip })
    }
}

fn tell() {
    HAS_NEWS.set(true);
    coroutine::wake();
}

fn can_spare(bytes: usize) -> bool {
    system_get_free_heap_size() >= SPARE.get() + bytes as u32
}

struct Lwip;

impl Driver for Lwip {
    fn begin_turn(&mut self, spare: u32) -> bool {
        SPARE.set(spare.max(Reserve::Whole as u32));
        HAS_NEWS.take()
    }

    fn take_crowding(&mut self) -> bool {
        gate::take_crowding()
    }

    fn name_server(&self) -> Option<SocketAddrV4> {
        let server = Some(dns_getserver(0)).filter(|it| it.0 != 0 && *it != NO_NAME_SERVER);
        server.map(|server| SocketAddrV4::new(server.into(), dns::PORT))
    }

    fn listen(&mut self, listener: usize, port: u16) -> Result<u16, SocketError> {
        tcp::listen(listener, port)
    }

    fn stop_listening(&mut self, listener: usize) {
        tcp::stop_listening(listener);
    }

    fn take_arrival(&mut self, stream: usize) -> Option<(usize, SocketAddrV4)> {
        tcp::take_arrival(stream)
    }

    fn is_vacant(&mut self, stream: usize) -> bool {
        tcp::is_vacant(stream)
    }

    fn connect(&mut self, stream: usize, to: SocketAddrV4) -> Result<(), SocketError> {
        tcp::connect(stream, to)
    }

    fn state(&mut self, stream: usize) -> TcpState {
        tcp::state(stream)
    }

    fn is_sending(&mut self, stream: usize) -> bool {
        tcp::connection(stream).queued_segments() > 0
    }

    fn peek(&mut self, stream: usize, buffer: &mut [u8]) -> usize {
        tcp::connection(stream).peek(buffer)
    }

    fn consume(&mut self, stream: usize, count: usize) {
        tcp::connection(stream).consume(count);
    }

    fn write(&mut self, stream: usize, bytes: &[u8]) {
        tcp::connection(stream).write(bytes);
    }

    fn close(&mut self, stream: usize) {
        tcp::connection(stream).linger();
    }

    fn abort(&mut self, stream: usize) {
        tcp::connection(stream).discard();
    }

    fn bind(&mut self, socket: usize, port: u16) -> Result<u16, SocketError> {
        udp::bind(socket, port)
    }

    fn unbind(&mut self, socket: usize) {
        udp::unbind(socket);
    }

    fn knows_link_address(&self, host: Ipv4Addr) -> bool {
        radio::subnet(STATION_IF)
            .is_some_and(|it| Ipv4Addr::from(ip_addr_t(it.ip.0 | !it.netmask.0)) == host)
            || arp::knows(host)
    }

    fn send(&mut self, socket: usize, to: SocketAddrV4, bytes: &[u8]) -> Result<(), SocketError> {
        udp::send(socket, to, bytes)
    }

    fn receive(&mut self, socket: usize, buffer: &mut [u8]) -> Option<(usize, SocketAddrV4)> {
        udp::receive(socket, buffer)
    }
}
