//! Bridges the event bus to WebSocket clients.

use base64::Engine;
use sha1::{Digest, Sha1};
use spore_protocol::bytes::Sink;
use spore_protocol::datagram::Envelope;

use super::addressee;
use super::connection::{Connection, Flow, Phase};
use super::frames::{self, CLOSE, CONTINUATION, MESSAGE_LIMIT, PING, PONG, TEXT};
use crate::board::{RECEIVE_WINDOW, SEND_WINDOW, Socket, TcpState};
use crate::events::{self, Origin};
use crate::health::Dropped;
use crate::json::{Value, Writer};
use crate::{Context, Event, Level};

/// Silence before a ping, and again before the client is dropped.
const QUIET: u64 = 15_000;
/// A client that does not read its answers is not read either.
const ANSWER_ROOM: usize = 192;

#[derive(Clone, Copy, Default)]
pub struct Client {
    /// So many bytes have been found to be no whole message.
    seen: u16,
    /// Control frames before this offset, between the fragments of a message, have had their answer.
    answered: u16,
    was_pinged: bool,
}

pub fn open(cx: &mut Context<'_>, connection: &mut Connection, key: &[u8]) -> Flow {
    let hash = Sha1::new().chain_update(key).chain_update("258EAFA5-E914-47DA-95CA-C5AB0DC85B11");
    let mut accept = [0; 28];
    // Twenty bytes always fit.
    let _ = base64::engine::general_purpose::STANDARD.encode_slice(hash.finalize(), &mut accept);
    let start =
        b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\
        Sec-WebSocket-Accept: ";
    let mut line = [0; 32];
    let mut line = Sink::new(&mut line);
    addressee::write_header(cx, &mut line);
    for part in [&start[..], &accept, b"\r\n", line.written(), b"\r\n"] {
        cx.board.tcp_write(connection.socket, part);
    }
    send(cx, connection.socket, TEXT, br#"{"hello":"ws connected"}"#);
    cx.log(Level::Info, format_args!("{} opened the WebSocket", connection.peer));
    connection.enter(cx, Phase::WebSocket(Client::default()))
}

pub fn close(cx: &mut Context<'_>, connection: &mut Connection, code: u16) -> Flow {
    send(cx, connection.socket, CLOSE, &code.to_be_bytes());
    connection.enter(cx, Phase::Lingering)
}

pub fn step(
    cx: &mut Context<'_>,
    connection: &mut Connection,
    mut client: Client,
    tcp: &TcpState,
    slot: Origin,
) -> Flow {
    if tcp.readable.min(RECEIVE_WINDOW) > client.seen.into() && tcp.writable >= ANSWER_ROOM {
        return receive(cx, connection, client, slot)
            .unwrap_or_else(|code| close(cx, connection, code));
    }
    if tcp.finished {
        return connection.enter(cx, Phase::Lingering);
    }
    if !client.was_pinged && cx.reached(connection.active_at + QUIET) {
        send(cx, connection.socket, PING, &[]);
        client.was_pinged = true;
        connection.phase = Phase::WebSocket(client);
    }
    if client.was_pinged && cx.reached(connection.active_at + 2 * QUIET) {
        cx.node.health.count(Dropped::Connection);
        return connection.close(cx);
    }
    Flow::Wait
}

/// Handles one message or control frame. A refusal is a close code.
#[inline(never)]
fn receive(
    cx: &mut Context<'_>,
    connection: &mut Connection,
    mut client: Client,
    slot: Origin,
) -> Result<Flow, u16> {
    let (socket, mut buffer) = (connection.socket, [0; RECEIVE_WINDOW]);
    let len = cx.board.tcp_peek(socket, &mut buffer).min(RECEIVE_WINDOW);
    // Fragments are joined at the start of the buffer.
    let (mut at, mut joined) = (0, 0);
    while let Some(frame) = frames::read(&mut buffer[at..len])? {
        let (is_first, is_new) = (at == 0, at >= client.answered.into());
        let payload = at + frame.start..at + frame.start + frame.payload.len();
        at = payload.end;
        let is_complete = match frame.opcode {
            CLOSE => return Err(1000),
            PING | PONG => {
                if frame.opcode == PING && is_new {
                    send(cx, socket, PONG, frame.payload);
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
                    answer(cx, connection, &buffer[..joined], slot);
                }
                is_final
            }
        };
        if is_complete {
            cx.board.tcp_consume(socket, at);
            return Ok(connection.enter(cx, Phase::WebSocket(Client::default())));
        }
    }
    if len == RECEIVE_WINDOW {
        return Err(frames::TOO_BIG);
    }
    (client.seen, client.answered) = (len as u16, at as u16);
    connection.phase = Phase::WebSocket(client);
    Ok(Flow::Again)
}

#[inline(never)]
fn answer(cx: &mut Context<'_>, connection: &Connection, message: &[u8], slot: Origin) {
    cx.log(Level::Debug, format_args!("{} sent a WebSocket message", connection.peer));
    let mut buffer = [0; ANSWER_ROOM - 4];
    let mut json = Writer::new(&mut buffer);
    match fire(cx, message, slot) {
        Ok(()) => json.object("").flag("ok", true),
        Err(cause) => json.object("").text("error", cause),
    };
    send(cx, connection.socket, TEXT, json.end_object().sink.written());
}

fn fire(cx: &mut Context<'_>, message: &[u8], slot: Origin) -> Result<(), &'static str> {
    if !cx.node.admission.requests.take(cx.node.now) {
        cx.node.health.count(Dropped::Request);
        return Err("Too many messages");
    }
    let object = Value::parse(message).ok_or("Invalid JSON")?;
    let envelope = Envelope::read(object, "payload").ok_or("Missing 'event'")?;
    events::fire_envelope(cx, slot, &envelope).map_err(crate::EventError::message)
}

#[inline(never)]
pub fn publish(cx: &mut Context<'_>, sockets: &mut dyn Iterator<Item = Socket>, event: &Event<'_>) {
    let mut buffer = [0; SEND_WINDOW - 4];
    let mut json = Writer::new(&mut buffer);
    json.object("").text("event", event.name).text("payload", event.payload).end_object();
    let text = json.sink.finish();
    for socket in sockets {
        if !text.is_some_and(|text| send(cx, socket, TEXT, text)) {
            cx.node.health.count(Dropped::Frame);
        }
    }
}

/// Sends a whole frame, or nothing if there is no room.
#[inline(never)]
fn send(cx: &mut Context<'_>, socket: Socket, opcode: u8, payload: &[u8]) -> bool {
    let [high, low] = (payload.len() as u16).to_be_bytes();
    let header: &[u8] =
        if payload.len() < 126 { &[0x80 | opcode, low] } else { &[0x80 | opcode, 126, high, low] };
    let fits = cx.board.tcp_state(socket).writable >= header.len() + payload.len();
    if fits {
        cx.board.tcp_write(socket, header);
        cx.board.tcp_write(socket, payload);
    }
    fits
}
