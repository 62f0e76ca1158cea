//! Reads a client's WebSocket frames (RFC 6455).

use spore_protocol::bytes::Source;

pub const MESSAGE_LIMIT: usize = 2048;

pub const CONTINUATION: u8 = 0;
pub const TEXT: u8 = 1;
const BINARY: u8 = 2;
pub const CLOSE: u8 = 8;
pub const PING: u8 = 9;
pub const PONG: u8 = 10;

const NORMAL: u16 = 1000;
pub const GOING_AWAY: u16 = 1001;
pub const PROTOCOL_ERROR: u16 = 1002;
const UNSUPPORTED_DATA: u16 = 1003;
pub const NOT_TEXT: u16 = 1007;
pub const POLICY_VIOLATION: u16 = 1008;
pub const TOO_BIG: u16 = 1009;

pub struct Frame<'a> {
    pub opcode: u8,
    pub is_final: bool,
    /// Where the payload starts, after the header.
    pub start: usize,
    pub payload: &'a [u8],
}

/// Unmasks the first frame where it lies. `None` until it is whole; a refusal is a close code.
pub fn read(bytes: &mut [u8]) -> Result<Option<Frame<'_>>, u16> {
    let mut source = Source(bytes);
    let Some([first, second]) = source.array() else { return Ok(None) };
    let (opcode, is_final, short_len) = (first & 0x7F, first & 0x80 != 0, second & 0x7F);
    match opcode {
        _ if second & 0x80 == 0 => return Err(PROTOCOL_ERROR),
        CONTINUATION | TEXT => {}
        CLOSE | PING | PONG if is_final && short_len < 126 => {}
        BINARY => return Err(UNSUPPORTED_DATA),
        _ => return Err(PROTOCOL_ERROR),
    }
    let len = match short_len {
        127 => return Err(TOO_BIG),
        126 => source.array().map(u16::from_be_bytes),
        len => Some(len.into()),
    };
    let Some(len) = len.map(usize::from) else { return Ok(None) };
    if len > MESSAGE_LIMIT {
        return Err(TOO_BIG);
    }
    let Some(mask) = source.array::<4>() else { return Ok(None) };
    let start = bytes.len() - source.0.len();
    let Some(payload) = bytes.get_mut(start..start + len) else { return Ok(None) };
    payload.iter_mut().zip(mask.iter().cycle()).for_each(|(byte, mask)| *byte ^= mask);
    Ok(Some(Frame { opcode, is_final, start, payload }))
}

/// The code to send back for a Close frame with this payload: its own, if it may be used.
pub fn answer_to_close(payload: &[u8]) -> u16 {
    let Some((code, reason)) = payload.split_first_chunk() else {
        return if payload.is_empty() { NORMAL } else { PROTOCOL_ERROR };
    };
    match u16::from_be_bytes(*code) {
        _ if core::str::from_utf8(reason).is_err() => NOT_TEXT,
        code @ (1000..=1003 | 1007..=1014 | 3000..=4999) => code,
        _ => PROTOCOL_ERROR,
    }
}
