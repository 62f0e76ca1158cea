//! The services' listeners and connections, and lwIP's callbacks into them.

use core::cell::{Cell, RefCell, RefMut};
use core::ffi::c_void;
use core::net::SocketAddrV4;
use core::ptr::{NonNull, null_mut, without_provenance_mut};

use spore_node::board::TcpState;
use spore_node::sockets::SocketError;
use spore_node::sockets::driver::{CALLERS, LISTENERS, STREAMS, UNREAD};

use super::{can_spare, tell};
use crate::memory::{self, Reserve};
use crate::network::connection::{Connection, Phase};
use crate::network::room::SEGMENT;
use crate::network::transmit;
use crate::sdk::lwip::*;
use crate::shared::Shared;

/// Half of the radio's transmit buffers.
const MAX_SEGMENTS: u16 = 4;
/// A message of up to this many bytes is taken even while the heap is short.
const SHORT_MESSAGE: usize = 256;
/// What a pcb and a segment without bytes take of the heap, rounded up.
const HANDSHAKE: usize = 512;
/// lwIP keeps a closed connection until the peer closes too, or for 20 s.
const MAX_CLOSED: usize = 4;
/// It marks the services' pcbs. When lwIP has no heap for a new one, it ends those of low priority.
const PRIORITY: u8 = TCP_PRIO_MIN;

static TABLE: Shared<[RefCell<Connection>; STREAMS]> =
    Shared([const { RefCell::new(Connection::new()) }; STREAMS]);
/// Each pcb with its port, which is zero in a free place.
static LISTENING: Shared<[Cell<(*mut tcp_pcb, u16)>; LISTENERS]> =
    Shared([const { Cell::new((null_mut(), 0)) }; LISTENERS]);

#[inline(never)]
pub(super) fn connection(stream: usize) -> RefMut<'static, Connection> {
    TABLE[stream].borrow_mut()
}

pub(super) fn is_vacant(stream: usize) -> bool {
    connection(stream).phase == Phase::Free
}

pub(super) fn listen(listener: usize, port: u16) -> Result<u16, SocketError> {
    let pcb = new_pcb().ok_or(SocketError::Busy)?;
    // SAFETY: the pcb is new. Listening replaces it if it succeeds, and otherwise closing frees it.
    unsafe {
        let is_bound = tcp_bind(pcb, &mut ip_addr_t::default(), port) == ERR_OK;
        if !is_bound {
            // lwIP refuses a port that an earlier listener's callers use, even for two minutes after
            // they have left. It listens there all the same, and the engine knows that no other does.
            (*pcb).local_port = port;
        }
        let port = (*pcb).local_port;
        let listening = tcp_listen_with_backlog(pcb, 1);
        if listening.is_null() {
            tcp_close(pcb);
            return Err(if is_bound { SocketError::Busy } else { SocketError::PortInUse });
        }
        tcp_accept(listening, arrived);
        LISTENING[listener].set((listening, port));
        Ok(port)
    }
}

pub(super) fn stop_listening(listener: usize) {
    let (pcb, _) = LISTENING[listener].replace((null_mut(), 0));
    // SAFETY: the place was in use, so the pcb is live. Closing a listener cannot fail.
    unsafe { tcp_close(pcb) };
}

pub(super) fn listener_of(port: u16) -> Option<usize> {
    LISTENING.iter().position(|place| port != 0 && place.get().1 == port)
}

/// Counts the handshakes that are under way too.
pub(super) fn has_place_for_caller() -> bool {
    let vacancies = (0..CALLERS).filter(|stream| is_vacant(*stream)).count();
    vacancies > own_pcbs().filter(|(_, state)| *state == SYN_RCVD).count()
}

pub(super) fn has_memory_for_caller() -> bool {
    can_spare(HANDSHAKE)
}

pub(super) fn take_arrival(stream: usize) -> Option<(usize, SocketAddrV4)> {
    let mut connection = connection(stream);
    let peer = connection.peer().filter(|_| connection.phase == Phase::Waiting)?;
    connection.phase = Phase::Open;
    Some((connection.since as usize, peer))
}

pub(super) fn connect(stream: usize, to: SocketAddrV4) -> Result<(), SocketError> {
    let may_start = can_spare(HANDSHAKE) && transmit::is_idle();
    let pcb = may_start.then(new_pcb).flatten().ok_or(SocketError::Busy)?;
    // SAFETY: the pcb is new. One that failed to connect is on none of lwIP's lists, and closing
    // it just frees it.
    unsafe {
        let result = tcp_connect(pcb, &mut (*to.ip()).into(), to.port(), connected);
        if result != ERR_OK {
            tcp_close(pcb);
            return Err(if result == ERR_MEM {
                SocketError::Busy
            } else {
                SocketError::Unreachable
            });
        }
        adopt(stream, pcb, Phase::Connecting, 0);
    }
    Ok(())
}

/// The room to write is within the services' share of the heap and of the transmit buffers.
pub(super) fn state(stream: usize) -> TcpState {
    let queued: u16 = (0..STREAMS).map(|stream| connection(stream).queued_segments()).sum();
    let allowed = if transmit::is_idle() { MAX_SEGMENTS.saturating_sub(queued) } else { 0 };
    let segments = (1..=allowed.into()).take_while(|count| can_spare(count * SEGMENT as usize));
    let state = connection(stream).state();
    TcpState { writable: state.writable.min(segments.count() * TCP_MSS as usize), ..state }
}

/// Returns whether it needs another call soon.
pub(super) fn flush() -> bool {
    let is_closing = (0..STREAMS).fold(false, |any, it| connection(it).flush_to_the_end() | any);
    let kept = if can_spare(0) { MAX_CLOSED } else { 0 };
    let closed = own_pcbs().filter(|(_, state)| *state > ESTABLISHED && *state != CLOSE_WAIT);
    for (pcb, _) in closed.skip(kept) {
        // SAFETY: only closing leads to these states, so nothing refers to the pcb.
        unsafe { tcp_abort(pcb) };
    }
    is_closing
}

/// Each with its state. The one that was last yielded may be aborted.
fn own_pcbs() -> impl Iterator<Item = (*mut tcp_pcb, u32)> {
    // SAFETY: lwIP is not running, so its list is whole.
    let mut next = unsafe { tcp_active_pcbs };
    let all = core::iter::from_fn(move || {
        let pcb = NonNull::new(next)?.as_ptr();
        // SAFETY: as above.
        let tcp_pcb { next: after, prio, state, .. } = unsafe { &*pcb };
        next = *after;
        Some((*prio == PRIORITY).then_some((pcb, *state)))
    });
    all.flatten()
}

fn new_pcb() -> Option<*mut tcp_pcb> {
    // On an empty heap lwIP would end one of the engine's connections to make it.
    let pcb = memory::has_blocks(1, HANDSHAKE as u32).then(|| tcp_new()).and_then(NonNull::new)?;
    // SAFETY: the pcb is new. A listener's callers inherit its priority.
    unsafe { (*pcb.as_ptr()).prio = PRIORITY };
    Some(pcb.as_ptr())
}

/// # Safety
/// The pcb is live and belongs to no other connection.
unsafe fn adopt(stream: usize, pcb: *mut tcp_pcb, phase: Phase, listener: usize) {
    // SAFETY: the caller's promise. `failed` tells the connection when lwIP frees the pcb.
    unsafe {
        tcp_arg(pcb, without_provenance_mut(stream));
        tcp_recv(pcb, Some(received));
        tcp_sent(pcb, Some(acknowledged));
        tcp_err(pcb, Some(failed));
        connection(stream).open(pcb, phase, listener as u32);
    }
}

unsafe extern "C" fn arrived(_: *mut c_void, pcb: *mut tcp_pcb, _: err_t) -> err_t {
    // SAFETY: lwIP passes a new pcb.
    unsafe {
        let vacancy = (0..CALLERS).find(|stream| is_vacant(*stream));
        // On an error, lwIP resets the caller.
        let Some((stream, listener)) = vacancy.zip(listener_of((*pcb).local_port)) else {
            return ERR_MEM;
        };
        adopt(stream, pcb, Phase::Waiting, listener);
    }
    tell();
    ERR_OK
}

unsafe extern "C" fn connected(stream: *mut c_void, _: *mut tcp_pcb, _: err_t) -> err_t {
    connection(stream.addr()).phase = Phase::Open;
    tell();
    ERR_OK
}

/// Refusing a packet would leave lwIP holding one of the radio's buffers. So what does not fit ends
/// its connection.
unsafe extern "C" fn received(
    stream: *mut c_void,
    _: *mut tcp_pcb,
    packet: *mut pbuf,
    _: err_t,
) -> err_t {
    let unread: usize = (0..STREAMS).map(|stream| connection(stream).unread()).sum();
    let mut connection = connection(stream.addr());
    let is_wanted = connection.phase != Phase::Lingering;
    if is_wanted {
        tell();
    }
    // SAFETY: the packet is null at the end of the stream, and otherwise ours.
    let Some(bytes) = (unsafe { packet.as_ref() }) else {
        connection.finish();
        crate::coroutine::wake();
        return ERR_OK;
    };
    let len = usize::from(bytes.tot_len);
    let fits = unread + len <= UNREAD && can_spare(len)
        || connection.unread() + len <= SHORT_MESSAGE && memory::can_spare(0, Reserve::Whole);
    let is_taken = (fits || !is_wanted) && connection.take(bytes);
    // SAFETY: as above.
    unsafe { pbuf_free(packet) };
    if is_taken {
        return ERR_OK;
    }
    connection.shed();
    ERR_ABRT
}

unsafe extern "C" fn acknowledged(_: *mut c_void, _: *mut tcp_pcb, _: u16) -> err_t {
    tell();
    ERR_OK
}

unsafe extern "C" fn failed(stream: *mut c_void, _: err_t) {
    connection(stream.addr()).forget_pcb();
    tell();
}
