//! A request's body in chunks (RFC 9112, 7.1), once all of it is in one buffer.

use core::ops::Range;

use httparse::Status;

use super::head::{Refusal, end_of_line};

const MALFORMED: Refusal = (400, "the request's chunks are malformed");

/// The length of the body with its framing, or `None` until it is whole.
#[inline(never)]
pub fn framed_len(body: &[u8]) -> Result<Option<usize>, Refusal> {
    let mut at = 0;
    loop {
        let Some(data) = chunk_at(body, at)? else { return Ok(None) };
        at = data.end;
        if data.is_empty() {
            break;
        }
        match body.get(at..).and_then(<[u8]>::first_chunk) {
            Some(b"\r\n") => at += 2,
            Some(_) => return Err(MALFORMED),
            None => return Ok(None),
        }
    }
    // Trailers are skipped, up to an empty line.
    while let Some(end) = end_of_line(body, at) {
        if end - at <= 2 {
            return Ok(Some(end));
        }
        at = end;
    }
    Ok(None)
}

/// Moves the data of a whole body to its start, and returns its length.
#[inline(never)]
pub fn join(body: &mut [u8]) -> usize {
    let (mut at, mut len) = (0, 0);
    while let Ok(Some(data)) = chunk_at(body, at)
        && !data.is_empty()
        && data.end <= body.len()
    {
        at = data.end + 2;
        body.copy_within(data.clone(), len);
        len += data.len();
    }
    len
}

/// Where the data of the chunk at `at` lies, or will lie.
#[inline(never)]
fn chunk_at(body: &[u8], at: usize) -> Result<Option<Range<usize>>, Refusal> {
    let rest = body.get(at..).unwrap_or_default();
    // httparse reads a line without digits as size 0.
    if rest.first().is_some_and(|first| !first.is_ascii_hexdigit()) {
        return Err(MALFORMED);
    }
    match httparse::parse_chunk_size(rest).map_err(|_| MALFORMED)? {
        // A size beyond any buffer never completes, so the body is refused as too large.
        Status::Complete((line, size)) => {
            Ok(Some(at + line..at + line + size.min(0xFFFF) as usize))
        }
        Status::Partial => Ok(None),
    }
}
