//! Bridges the event bus to WebSocket clients (RFC 6455).

use base64::Engine;
use sha1::{Digest, Sha1};
use spore_protocol::bytes::Sink;
use spore_protocol::datagram::Envelope;
use spore_protocol::json::{Value, Writer};

use super::addressee;
use super::connection::{Connection, Phase, Watcher};
use super::frames::{self, CLOSE, CONTINUATION, MESSAGE_LIMIT, PING, PONG, TEXT};
use super::head::Head;
use super::reply::{Refused, Reply};
use super::turn::{Flow, Turn};
use crate::base::events::{Event, EventError, Origin};
use crate::base::{Dropped, Env, Level, Scratch};
use crate::board::{RECEIVE_WINDOW, SEND_WINDOW, Socket, TcpState};

/// Silence before a ping, and again before the client is dropped.
const SILENCE_TIMEOUT: u16 = 15_000;
/// The time to answer a ping while another client waits for a place.
pub const CROWDED_PING_TIMEOUT: u16 = 5000;
/// A client that does not read its answers is not read either.
const ANSWER_ROOM: usize = 192;
const PING_LEN: usize = 2;
/// For a 426 reply.
pub const UPGRADE_HEADERS: &str =
    "Connection: upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n";

/// Checks a handshake, and that there is room for one more client.
pub fn admit(turn: &mut Turn<'_>, head: &Head<'_>, reply: &mut Reply<'_>) -> Result<(), Refused> {
    let is_handshake =
        head.method == "GET" && !head.is_http_1_0 && head.wants_upgrade && head.offers_websocket;
    if !is_handshake || !is_key(head.websocket_key) {
        Err(reply.fail(400, "this path takes only a WebSocket handshake"))
    } else if head.websocket_version != b"13" {
        Err(reply.fail(426, "this node speaks only version 13 of WebSocket"))
    } else if !turn.admission.has_room_for_watcher {
        turn.admission.has_refused_watcher = true;
        Err(reply.fail(503, "the node has no room for another WebSocket; close one of the others"))
    } else {
        Ok(())
    }
}

/// Sixteen bytes in Base64.
fn is_key(key: &[u8]) -> bool {
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/".contains(byte);
    key.len() == 24 && key.strip_suffix(b"==").is_some_and(|digits| digits.iter().all(is_digit))
}

pub fn open(turn: &mut Turn<'_>, key: &[u8]) -> Flow {
    let hash = Sha1::new().chain_update(key).chain_update("258EAFA5-E914-47DA-95CA-C5AB0DC85B11");
    let mut accept = [0; 28];
    // Twenty bytes always fit.
    let _ = base64::engine::general_purpose::STANDARD.encode_slice(hash.finalize(), &mut accept);
    let start =
        b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\
        Sec-WebSocket-Accept: ";
    let mut line = [0; 32];
    let mut line = Sink::new(&mut line);
    addressee::write_header(&turn.env, &mut line);
    for part in [&start[..], &accept, b"\r\n", line.written(), b"\r\n"] {
        turn.write(part);
    }
    send(&mut turn.env, turn.connection.socket, TEXT, br#"{"hello":"ws connected"}"#);
    turn.env.log(Level::Info, format_args!("{} opened the WebSocket", turn.connection.peer));
    turn.enter(Phase::WebSocket(Watcher::default()))
}

pub fn close(env: &mut Env<'_>, connection: &mut Connection, code: u16) -> Flow {
    send(env, connection.socket, CLOSE, &code.to_be_bytes());
    connection.phase = Phase::Lingering;
    connection.active_at = env.now();
    env.wake_in(0);
    Flow::Again
}

/// Drops the client unless it shows a sign of life within `limit` milliseconds. A ping that is
/// already unanswered keeps its limit, and one that finds no room to be sent sets none.
pub fn ping(env: &mut Env<'_>, connection: &mut Connection, limit: u16) {
    if let Phase::WebSocket(Watcher { ping: ping @ None, .. }) = &mut connection.phase
        && send(env, connection.socket, PING, &[])
    {
        *ping = Some((env.stamp(), limit));
        env.wake_in(limit.into());
    }
}

pub fn step(
    turn: &mut Turn<'_>,
    watcher: Watcher,
    tcp: &TcpState,
    slot: Origin,
    scratch: &mut Scratch,
) -> Flow {
    if tcp.readable.min(RECEIVE_WINDOW) > watcher.seen.into() && tcp.writable >= ANSWER_ROOM {
        return receive(turn, watcher, slot, scratch)
            .unwrap_or_else(|code| close(&mut turn.env, turn.connection, code));
    }
    if tcp.finished {
        return turn.enter(Phase::Lingering);
    }
    if let Some((pinged_at, limit)) = watcher.ping {
        let Some(left @ 1..) = u32::from(limit).checked_sub(turn.env.since(pinged_at)) else {
            turn.env.count_drop(Dropped::Connection);
            return turn.close();
        };
        turn.env.wake_in(left);
    } else if tcp.writable < PING_LEN {
        // It cannot be pinged until it reads, and gets as long for that as for an answer.
        if turn.env.reached(turn.connection.active_at + 2 * u64::from(SILENCE_TIMEOUT)) {
            turn.env.count_drop(Dropped::Connection);
            return turn.close();
        }
    } else if turn.env.reached(turn.connection.active_at + u64::from(SILENCE_TIMEOUT)) {
        ping(&mut turn.env, turn.connection, SILENCE_TIMEOUT);
    }
    Flow::Wait
}

/// Handles one message or control frame. A refusal is a close code.
#[inline(never)]
fn receive(
    turn: &mut Turn<'_>,
    mut watcher: Watcher,
    slot: Origin,
    buffer: &mut Scratch,
) -> Result<Flow, u16> {
    let socket = turn.connection.socket;
    let len = turn.env.board.tcp_peek(socket, buffer).min(RECEIVE_WINDOW);
    // Fragments are joined at the start of the buffer.
    let (mut at, mut joined) = (0, 0);
    while let Some(frame) = frames::read(&mut buffer[at..len])? {
        let (is_first, is_new) = (at == 0, at >= watcher.answered.into());
        let payload = at + frame.start..at + frame.start + frame.payload.len();
        at = payload.end;
        let is_complete = match frame.opcode {
            CLOSE => return Err(frames::answer_to_close(frame.payload)),
            PING | PONG => {
                if frame.opcode == PING && is_new {
                    send(&mut turn.env, socket, PONG, frame.payload);
                }
                is_first
            }
            opcode if is_first == (opcode == CONTINUATION) => return Err(frames::PROTOCOL_ERROR),
            _ if joined + payload.len() > MESSAGE_LIMIT => return Err(frames::TOO_BIG),
            _ => {
                let is_final = frame.is_final;
                buffer.copy_within(payload.clone(), joined);
                joined += payload.len();
                if is_final {
                    core::str::from_utf8(&buffer[..joined]).map_err(|_| frames::NOT_TEXT)?;
                    answer(turn, &buffer[..joined], slot);
                }
                is_final
            }
        };
        if is_complete {
            turn.env.board.tcp_consume(socket, at);
            return Ok(turn.enter(Phase::WebSocket(Watcher::default())));
        }
    }
    if len == RECEIVE_WINDOW {
        return Err(frames::TOO_BIG);
    }
    watcher.seen = len as u16;
    watcher.answered = at as u16;
    turn.connection.phase = Phase::WebSocket(watcher);
    Ok(Flow::Again)
}

#[inline(never)]
fn answer(turn: &mut Turn<'_>, message: &[u8], slot: Origin) {
    turn.env.log(Level::Debug, format_args!("{} sent a WebSocket message", turn.connection.peer));
    let mut buffer = [0; ANSWER_ROOM - 4];
    let mut json = Writer::new(&mut buffer);
    match fire(turn, message, slot) {
        Ok(()) => json.object("").flag("ok", true),
        Err(cause) => json.object("").text("error", cause),
    };
    send(&mut turn.env, turn.connection.socket, TEXT, json.end_object().sink.written());
}

fn fire(turn: &mut Turn<'_>, message: &[u8], slot: Origin) -> Result<(), &'static str> {
    if !turn.admission.requests.take(turn.env.now()) {
        turn.env.count_drop(Dropped::Request);
        return Err("Too many messages");
    }
    let object = Value::parse(message).ok_or("Invalid JSON")?;
    let envelope = Envelope::read(object, "payload").ok_or("Missing 'event'")?;
    turn.router.fire(&mut turn.env, slot, &envelope).map_err(EventError::message)
}

#[inline(never)]
pub fn publish(env: &mut Env<'_>, sockets: &mut dyn Iterator<Item = Socket>, event: &Event<'_>) {
    let mut buffer = [0; SEND_WINDOW - 4];
    let mut json = Writer::new(&mut buffer);
    json.object("").text("event", event.name).text("payload", event.payload).end_object();
    let text = json.sink.finish();
    for socket in sockets {
        if !text.is_some_and(|text| send(env, socket, TEXT, text)) {
            env.count_drop(Dropped::Frame);
        }
    }
}

/// Sends a whole frame, or nothing if there is no room.
#[inline(never)]
fn send(env: &mut Env<'_>, socket: Socket, opcode: u8, payload: &[u8]) -> bool {
    let [high, low] = (payload.len() as u16).to_be_bytes();
    let header: &[u8] =
        if payload.len() < 126 { &[0x80 | opcode, low] } else { &[0x80 | opcode, 126, high, low] };
    let fits = env.board.tcp_state(socket).writable >= header.len() + payload.len();
    if fits {
        env.board.tcp_write(socket, header);
        env.board.tcp_write(socket, payload);
    }
    fits
}
