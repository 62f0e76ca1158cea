//! Moves one connection on, and holds it to its deadlines.

use spore_protocol::config::settings::LOW_MEMORY;

use super::connection::{PartialRequest, Phase, ROOM_TIMEOUT};
use super::reply::Reply;
use super::respond::{self, HEAD_ROOM, REPLY_BUFFER};
use super::router::{Body, Progress, RouteId};
use super::turn::{Flow, Turn};
use super::{serve, stream, websocket};
use crate::base::events::Origin;
use crate::base::{Dropped, Scratch};
use crate::board::TcpState;

/// From the start of a connection to the end of its request.
const REQUEST_TIMEOUT: u64 = 5000;
/// A pause in an upload or in reading a reply.
const STALL_TIMEOUT: u64 = 10_000;
/// Whoever closes first holds memory in TIME_WAIT, so the client gets this long to do it.
const LINGER: u64 = 300;

pub fn step(turn: &mut Turn<'_>, slot: Origin, scratch: &mut Scratch) -> Flow {
    let tcp = turn.env.board.tcp_state(turn.connection.socket);
    if tcp.broken {
        return turn.abort();
    }
    match turn.connection.phase {
        Phase::Request(partial) if tcp.readable > partial.seen.into() => {
            if awaits_room(turn, partial, &tcp) {
                return Flow::Wait;
            }
            serve::handle(turn, scratch)
        }
        Phase::Request(partial) if partial.seen == 0 && tcp.finished => {
            turn.enter(Phase::Lingering);
            turn.close()
        }
        Phase::Request(_) => await_input(turn, &tcp, REQUEST_TIMEOUT),
        Phase::Streaming(streaming) => match stream::resume(turn, streaming, scratch) {
            Flow::Wait => await_reader(turn),
            flow => flow,
        },
        Phase::File([]) => turn.enter(Phase::Lingering),
        Phase::File(_) if tcp.writable == 0 => await_reader(turn),
        Phase::File(bytes) => {
            let (now, later) = bytes.split_at(bytes.len().min(tcp.writable));
            turn.write(now);
            turn.enter(Phase::File(later))
        }
        Phase::Resuming(route) => resume_route(turn, route, &tcp),
        Phase::WebSocket(watcher) => websocket::step(turn, watcher, &tcp, slot, scratch),
        Phase::Lingering => linger(turn, &tcp),
    }
}

/// Memory that other replies hold comes back within moments, so a request waits a little rather
/// than be refused or find no room for its reply.
fn awaits_room(turn: &mut Turn<'_>, partial: PartialRequest, tcp: &TcpState) -> bool {
    let is_low = turn.env.base.health.free_heap() < turn.env.number(&LOW_MEMORY);
    if !is_low && tcp.writable >= HEAD_ROOM + REPLY_BUFFER {
        return false;
    }
    if !partial.has_waited {
        turn.enter(Phase::Request(PartialRequest { has_waited: true, ..partial }));
    }
    !turn.env.reached(turn.connection.active_at + ROOM_TIMEOUT)
}

#[inline(never)]
fn resume_route(turn: &mut Turn<'_>, route: RouteId, tcp: &TcpState) -> Flow {
    let mut buffer = [0; REPLY_BUFFER];
    let mut reply = Reply::new(&mut buffer);
    let mut body = Body { socket: turn.connection.socket, unread: turn.connection.unread };
    let progress = turn.router.resume(&mut turn.env, route, &mut body, &mut reply);
    turn.connection.unread = body.unread;
    match progress {
        Ok(Progress::Advanced) => {
            turn.connection.active_at = turn.env.now();
            Flow::Again
        }
        Ok(Progress::Waiting) => {
            // While the node is the slow side, the client is not idle.
            let is_starved = tcp.readable < body.unread as usize;
            if !is_starved {
                turn.connection.active_at = turn.env.now();
            }
            let finished = tcp.finished && is_starved;
            await_input(turn, &TcpState { finished, ..*tcp }, STALL_TIMEOUT)
        }
        Ok(Progress::Done) | Err(_) => respond::send(turn, reply, ""),
    }
}

fn await_input(turn: &mut Turn<'_>, tcp: &TcpState, timeout: u64) -> Flow {
    if tcp.finished {
        respond::refuse(turn, 400, "the request ended early")
    } else if turn.env.reached(turn.connection.active_at + timeout) {
        turn.env.count_drop(Dropped::Connection);
        turn.connection.unread = 0;
        respond::refuse(turn, 408, "the request took too long; send it again")
    } else {
        Flow::Wait
    }
}

fn await_reader(turn: &mut Turn<'_>) -> Flow {
    if !turn.env.reached(turn.connection.active_at + STALL_TIMEOUT) {
        return Flow::Wait;
    }
    turn.env.count_drop(Dropped::Connection);
    turn.close()
}

fn linger(turn: &mut Turn<'_>, tcp: &TcpState) -> Flow {
    turn.env.board.tcp_consume(turn.connection.socket, tcp.readable);
    turn.connection.unread = turn.connection.unread.saturating_sub(tcp.readable as u32);
    let timeout = if turn.connection.unread > 0 { STALL_TIMEOUT } else { LINGER };
    if tcp.finished || turn.env.reached(turn.connection.active_at + timeout) {
        turn.close()
    } else if tcp.readable > 0 {
        Flow::Again
    } else {
        Flow::Wait
    }
}
