//! Waits until a whole request is in the board's queue, and makes room for it there.

use spore_protocol::api::requests::BODY_LIMIT;

use super::chunked;
use super::connection::{PartialRequest, Phase};
use super::head::{Head, Refusal};
use super::turn::Turn;
use crate::board::RECEIVE_WINDOW;

/// So many bytes of unused headers are cut out, beyond those that fit the queue.
const SKIP_LIMIT: usize = 12 * 1024;
pub const CONTINUE: &[u8] = b"HTTP/1.1 100 Continue\r\n\r\n";

const HEAD_TOO_LARGE: Refusal =
    (431, "the request's head is over 12 KB, or the parts that a node uses are over 4608 bytes");
pub const BODY_TOO_LARGE: Refusal = (413, "the body is over 4096 bytes, or 4608 with its head");

/// How much of a request has come.
pub enum Arrival {
    Partial,
    /// It ends at this offset.
    Whole(usize),
    /// The head is whole, and the body can never be.
    BodyTooLarge,
}

/// `bytes` is the start of the queue, and `head` what has been read from it. An upload counts as
/// whole without its body.
#[inline(never)]
pub fn check(
    turn: &mut Turn<'_>,
    bytes: &[u8],
    head: &Head<'_>,
    is_upload: bool,
) -> Result<Arrival, Refusal> {
    let Phase::Request(mut partial) = turn.connection.phase else { return Ok(Arrival::Partial) };
    let body_len = match head.content_length {
        _ if head.len == 0 => None,
        Some(_) if head.is_chunked => {
            return Err((400, "send a Content-Length or chunks, not both"));
        }
        _ if is_upload => Some(0),
        _ if head.is_chunked => chunked::framed_len(bytes.get(head.len..).unwrap_or_default())?,
        Some(len) if len > BODY_LIMIT as u32 => return Ok(Arrival::BodyTooLarge),
        len => Some(len.unwrap_or(0) as usize),
    };
    // Where its length is not known yet, it has at least one more byte.
    let end = body_len.map_or(bytes.len() + 1, |len| head.len + len);
    if end <= bytes.len() {
        return Ok(Arrival::Whole(end));
    }
    partial.seen = bytes.len() as u16;
    if end > RECEIVE_WINDOW {
        if !skip_unused(turn, head, &mut partial) {
            return if head.len == 0 { Err(HEAD_TOO_LARGE) } else { Ok(Arrival::BodyTooLarge) };
        }
    } else if head.len > 0 && head.expects_continue && !partial.has_continued {
        turn.write(CONTINUE);
        partial.has_continued = true;
    }
    turn.connection.phase = Phase::Request(partial);
    Ok(Arrival::Partial)
}

/// False if that makes no room.
fn skip_unused(turn: &mut Turn<'_>, head: &Head<'_>, partial: &mut PartialRequest) -> bool {
    let skipped = usize::from(partial.skipped) + head.unused.len();
    *partial = PartialRequest { seen: 0, skipped: skipped as u16, ..*partial };
    !head.unused.is_empty()
        && skipped <= SKIP_LIMIT
        && turn.env.board.tcp_remove(turn.connection.socket, head.unused.clone())
}
