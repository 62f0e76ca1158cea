//! Produces a long reply piece by piece, as fast as the client takes it.

use spore_protocol::bytes::Sink;
use spore_protocol::json::Writer;

use super::connection::{Framing, Phase, Streaming};
use super::reply::{Reply, Stream};
use super::respond::{self, HEAD_ROOM, JSON, PLAIN_HEAD_ROOM};
use super::turn::{Flow, Turn};
use crate::base::Scratch;
use crate::board::SEND_WINDOW;

/// A chunk's size line and line end, and the last chunk.
const FRAMING: usize = 6 + 2 + 5;
/// Ends a step even if a service writes nothing.
const PIECES_PER_STEP: usize = 512;
/// Less room than this is not worth a packet.
const WORTH_SENDING: usize = 1024;

/// Sends the head, what the handler wrote, and the first pieces.
#[inline(never)]
pub fn begin(
    turn: &mut Turn<'_>,
    reply: Reply<'_>,
    mut streaming: Streaming,
    sized: bool,
    scratch: &mut Scratch,
) -> Flow {
    if reply.json.sink.overflowed() {
        return respond::send(turn, reply, "");
    }
    // Most replies then fit one piece, and need not be measured and written again.
    let head = if turn.connection.cross_origin.is_some() { HEAD_ROOM } else { PLAIN_HEAD_ROOM };
    let writable = turn.env.board.tcp_state(turn.connection.socket).writable;
    let room = writable.saturating_sub(head + FRAMING);
    let start = reply.json.sink.written();
    let len = room.max(start.len()).min(scratch.len());
    let mut json = Writer::new(&mut scratch[..len]);
    json.sink.bytes(start);
    streaming.after_value = reply.json.after_value;
    let is_done = fill(turn, &mut streaming, &mut json);
    let body = json.sink.written();
    if is_done || sized {
        let rest = if is_done { 0 } else { measure(turn, streaming) };
        streaming.framing = Framing::Length(body.len() + rest);
    }
    respond::write_head(turn, 200, JSON, streaming.framing, "");
    respond::log(turn, 200);
    if turn.connection.is_head {
        return turn.enter(Phase::Lingering);
    }
    send(turn, streaming, body, is_done)
}

pub fn resume(turn: &mut Turn<'_>, streaming: Streaming, scratch: &mut Scratch) -> Flow {
    match turn.env.board.tcp_state(turn.connection.socket).writable {
        ..WORTH_SENDING => Flow::Wait,
        writable => send_more(turn, streaming, writable, scratch),
    }
}

#[inline(never)]
fn send_more(
    turn: &mut Turn<'_>,
    mut streaming: Streaming,
    writable: usize,
    scratch: &mut Scratch,
) -> Flow {
    let before = streaming.cursor;
    let len = (writable - FRAMING).min(scratch.len());
    let mut json = Writer::new(&mut scratch[..len]);
    let is_done = fill(turn, &mut streaming, &mut json);
    match json.sink.written() {
        // The piece would not fit even an idle connection.
        [] if streaming.cursor == before && writable >= SEND_WINDOW => turn.close(),
        [] if streaming.cursor == before => Flow::Wait,
        body => send(turn, streaming, body, is_done),
    }
}

fn send(turn: &mut Turn<'_>, streaming: Streaming, body: &[u8], is_done: bool) -> Flow {
    if !matches!(streaming.framing, Framing::Chunked) {
        turn.write(body);
    } else if !body.is_empty() {
        let size = (body.len() as u16).to_be_bytes();
        turn.write(Sink::new(&mut [0; 6]).hex(&size).text("\r\n").written());
        turn.write(body);
        turn.write(if is_done { b"\r\n0\r\n\r\n" } else { b"\r\n" });
    }
    if !is_done {
        return turn.enter(Phase::Streaming(streaming));
    }
    let flow = turn.enter(Phase::Lingering);
    if matches!(streaming.framing, Framing::UntilClose) { turn.close() } else { flow }
}

/// Appends the pieces that fit. Returns whether the reply is complete.
#[inline(never)]
fn fill(turn: &mut Turn<'_>, streaming: &mut Streaming, json: &mut Writer<'_>) -> bool {
    json.after_value = streaming.after_value;
    for _ in 0..PIECES_PER_STEP {
        let (len, mut cursor) = (json.sink.written().len(), streaming.cursor);
        let is_done =
            turn.router.stream(&mut turn.env, streaming.route, &mut cursor, json) == Stream::Done;
        if is_done {
            json.end_object();
        }
        if json.sink.overflowed() {
            json.sink.rewind(len);
            break;
        } else if is_done {
            return true;
        }
        streaming.cursor = cursor;
        streaming.after_value = json.after_value;
    }
    false
}

/// The length of the rest, found by producing it.
#[inline(never)]
fn measure(turn: &mut Turn<'_>, mut streaming: Streaming) -> usize {
    let (mut buffer, mut total) = ([0; 512], 0);
    loop {
        let mut json = Writer::new(&mut buffer);
        let is_done = fill(turn, &mut streaming, &mut json);
        total += json.sink.written().len();
        if is_done || json.sink.written().is_empty() {
            return total;
        }
    }
}
