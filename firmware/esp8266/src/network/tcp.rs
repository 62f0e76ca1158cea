//! The table of connections, and lwIP's callbacks into it.

use core::cell::{Cell, RefCell, RefMut};
use core::ffi::c_void;
use core::net::SocketAddrV4;
use core::ptr::without_provenance_mut;

use spore_node::board::Socket;

use super::connection::{Connection, Phase};
use crate::coroutine;
use crate::sdk::lwip::*;
use crate::shared::Shared;

/// Three WebSockets and ten callers. With this many established, lwIP ignores further callers, who
/// try again a second later.
const MAX_ESTABLISHED: u8 = 13;
/// Two more than that, for handshakes that were already under way and for the engine's own connection.
const TABLE_LEN: usize = MAX_ESTABLISHED as usize + 2;
/// How many receive buffers lwIP may hold for connections that the heap has no room for.
const MAX_HELD_BUFFERS: usize = 2;
/// lwIP keeps each closed connection for two minutes, and gives them up only once the heap is empty.
const MAX_TIME_WAIT: usize = 4;

static TABLE: Shared<[RefCell<Connection>; TABLE_LEN]> =
    Shared([const { RefCell::new(Connection::new()) }; TABLE_LEN]);
static ARRIVALS: Shared<Cell<u32>> = Shared(Cell::new(0));

#[inline(never)]
pub(super) fn connection(socket: Socket) -> RefMut<'static, Connection> {
    TABLE[usize::from(socket.0)].borrow_mut()
}

fn sockets() -> impl Iterator<Item = Socket> {
    (0..TABLE_LEN as u16).map(Socket)
}

fn wake_and_borrow(argument: *mut c_void) -> RefMut<'static, Connection> {
    coroutine::wake();
    connection(Socket(argument.addr() as u16))
}

/// Returns the port, or zero if it could not be opened.
pub(super) fn listen(port: u16) -> u16 {
    espconn_tcp_set_max_con(MAX_ESTABLISHED);
    let pcb = tcp_new();
    // SAFETY: each pcb is checked. Listening replaces the first with one that is never freed.
    unsafe {
        if pcb.is_null() || tcp_bind(pcb, &mut ip_addr_t::default(), port) != ERR_OK {
            return 0;
        }
        let port = (*pcb).local_port;
        let listener = tcp_listen_with_backlog(pcb, MAX_ESTABLISHED);
        if listener.is_null() {
            return 0;
        }
        tcp_accept(listener, arrived);
        port
    }
}

/// The caller that has waited longest.
pub(super) fn accept() -> Option<(Socket, SocketAddrV4)> {
    let waited = |socket| {
        let connection = connection(socket);
        let waited = ARRIVALS.get().wrapping_sub(connection.since);
        (connection.phase == Phase::Waiting).then_some((waited, socket))
    };
    let (_, socket) = sockets().filter_map(waited).max_by_key(|(waited, _)| *waited)?;
    let mut connection = connection(socket);
    connection.phase = Phase::Open;
    Some((socket, connection.peer()?))
}

pub(super) fn connect(to: SocketAddrV4) -> Option<Socket> {
    let socket = free_socket()?;
    let pcb = tcp_new();
    if pcb.is_null() {
        return None;
    }
    // SAFETY: the pcb is new. One that failed to connect is on none of lwIP's lists, and closing
    // it just frees it.
    unsafe {
        if tcp_connect(pcb, &mut (*to.ip()).into(), to.port(), connected) != ERR_OK {
            tcp_close(pcb);
            return None;
        }
        adopt(socket, pcb, Phase::Connecting);
    }
    Some(socket)
}

/// Returns whether it needs another call soon.
pub(super) fn flush() -> bool {
    let recheck = sockets().fold(false, |any, socket| connection(socket).flush() | any);
    // SAFETY: lwIP is not running, so its list is whole. Aborting a pcb in TIME_WAIT only unlinks
    // and frees it, after its successor has been read.
    unsafe {
        let (mut next, mut count) = (tcp_tw_pcbs, 0);
        while !next.is_null() {
            let pcb = next;
            next = (*pcb).next;
            count += 1;
            if count > MAX_TIME_WAIT {
                tcp_abort(pcb);
            }
        }
    }
    recheck
}

/// Lets each connection finish sending.
pub(crate) fn close_all() {
    sockets().for_each(|socket| connection(socket).linger());
}

pub(super) fn all_closed() -> bool {
    sockets().all(|socket| matches!(connection(socket).phase, Phase::Free | Phase::Waiting))
}

fn free_socket() -> Option<Socket> {
    sockets().find(|socket| connection(*socket).phase == Phase::Free)
}

/// # Safety
/// The pcb is live and belongs to no other connection.
unsafe fn adopt(socket: Socket, pcb: *mut tcp_pcb, phase: Phase) {
    // SAFETY: the caller's promise. `failed` tells the connection when lwIP frees the pcb.
    unsafe {
        tcp_arg(pcb, without_provenance_mut(socket.0.into()));
        tcp_recv(pcb, Some(received));
        tcp_sent(pcb, Some(acknowledged));
        tcp_err(pcb, Some(failed));
        connection(socket).open(pcb, phase, ARRIVALS.replace(ARRIVALS.get().wrapping_add(1)));
    }
}

unsafe extern "C" fn arrived(_: *mut c_void, pcb: *mut tcp_pcb, _: err_t) -> err_t {
    if free_socket().is_none() {
        // Callers that have hung up and called again since the last turn hold two places each.
        sockets().any(|socket| connection(socket).close_if_finished());
    }
    // On an error, lwIP resets the caller.
    let Some(socket) = free_socket() else { return ERR_MEM };
    // SAFETY: lwIP passes a new pcb.
    unsafe { adopt(socket, pcb, Phase::Waiting) };
    coroutine::wake();
    ERR_OK
}

unsafe extern "C" fn connected(argument: *mut c_void, _: *mut tcp_pcb, _: err_t) -> err_t {
    wake_and_borrow(argument).phase = Phase::Open;
    ERR_OK
}

unsafe extern "C" fn received(
    argument: *mut c_void,
    _: *mut tcp_pcb,
    packet: *mut pbuf,
    _: err_t,
) -> err_t {
    // SAFETY: the packet is null at the end of the stream, and otherwise ours unless we refuse it.
    unsafe {
        let Some(bytes) = packet.as_ref() else {
            wake_and_borrow(argument).finish();
            return ERR_OK;
        };
        if wake_and_borrow(argument).take(bytes) {
            pbuf_free(packet);
            return ERR_OK;
        }
        if sockets().filter(|socket| connection(*socket).refusing).count() <= MAX_HELD_BUFFERS {
            // lwIP keeps the packet, drops those that follow, and offers it again.
            return ERR_MEM;
        }
        // lwIP frees a packet that it is offering again when the connection ends, and no other.
        // Only a first refusal can pass the limit, so this one is ours.
        pbuf_free(packet);
    }
    wake_and_borrow(argument).reset();
    ERR_ABRT
}

unsafe extern "C" fn acknowledged(_: *mut c_void, _: *mut tcp_pcb, _: u16) -> err_t {
    coroutine::wake();
    ERR_OK
}

unsafe extern "C" fn failed(argument: *mut c_void, _: err_t) {
    wake_and_borrow(argument).forget_pcb();
}
