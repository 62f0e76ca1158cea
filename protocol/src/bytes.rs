//! Bounded reading and writing of bytes, without allocation or panics.

use core::fmt;

use sha2::{Digest, Sha256};

/// Appends to a buffer. What does not fit is dropped and remembered, so callers check once.
pub struct Sink<'a> {
    buffer: &'a mut [u8],
    len: usize,
    overflowed: bool,
}

impl<'a> Sink<'a> {
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, len: 0, overflowed: false }
    }

    #[inline(never)]
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        match self.buffer.get_mut(self.len..self.len + bytes.len()) {
            Some(room) if !self.overflowed => {
                room.copy_from_slice(bytes);
                self.len += bytes.len();
            }
            _ => self.overflowed = true,
        }
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.bytes(text.as_bytes())
    }

    #[inline(never)]
    pub fn byte(&mut self, byte: u8) -> &mut Self {
        match self.buffer.get_mut(self.len) {
            Some(room) if !self.overflowed => {
                *room = byte;
                self.len += 1;
            }
            _ => self.overflowed = true,
        }
        self
    }

    #[inline(never)]
    pub fn decimal(&mut self, number: u64) -> &mut Self {
        if number >= 10 {
            self.decimal(number / 10);
        }
        self.byte(b'0' + (number % 10) as u8)
    }

    /// Two lower-case digits for each byte.
    #[inline(never)]
    pub fn hex(&mut self, bytes: &[u8]) -> &mut Self {
        let digit = |nibble: u8| nibble + if nibble < 10 { b'0' } else { b'a' - 10 };
        bytes.iter().fold(self, |sink, byte| sink.byte(digit(byte >> 4)).byte(digit(byte & 15)))
    }

    /// Little-endian.
    #[inline(never)]
    pub fn u32(&mut self, number: u32) -> &mut Self {
        self.bytes(&number.to_le_bytes())
    }

    /// Up to 255 bytes, after their length.
    #[inline(never)]
    pub fn short(&mut self, bytes: &[u8]) -> &mut Self {
        self.overflowed |= bytes.len() > 255;
        self.byte(bytes.len() as u8).bytes(bytes)
    }

    pub fn written(&self) -> &[u8] {
        self.buffer.get(..self.len).unwrap_or_default()
    }

    pub fn overflowed(&self) -> bool {
        self.overflowed
    }

    /// Goes back to an earlier length, and forgets an overflow.
    pub fn rewind(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.overflowed = false;
    }

    /// What was written, unless something did not fit.
    pub fn finish(self) -> Option<&'a [u8]> {
        if self.overflowed { None } else { self.buffer.get(..self.len) }
    }
}

impl fmt::Write for Sink<'_> {
    /// Keeps as much as fits, since a truncated message is better than none.
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let (head, tail) =
            text.as_bytes().split_at(text.floor_char_boundary(self.buffer.len() - self.len));
        self.bytes(head).bytes(tail);
        Ok(())
    }
}

/// Takes values off the front of a slice.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a>(pub &'a [u8]);

impl<'a> Source<'a> {
    #[inline(never)]
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.first_chunk().copied()
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    #[inline(never)]
    pub fn u16(&mut self) -> Option<u16> {
        self.array().map(u16::from_le_bytes)
    }

    #[inline(never)]
    pub fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// What [`Sink::short`] wrote.
    #[inline(never)]
    pub fn short(&mut self) -> Option<&'a [u8]> {
        let len = self.byte()?;
        self.take(len.into())
    }

    #[inline(never)]
    pub fn text(&mut self) -> Option<&'a str> {
        core::str::from_utf8(self.short()?).ok()
    }
}

/// Reads alternating [short](Sink::short) keys and values, up to the first truncated one.
#[derive(Clone, Debug)]
pub struct Pairs<'a>(pub Source<'a>);

impl<'a> Iterator for Pairs<'a> {
    type Item = (&'a [u8], &'a [u8]);

    #[inline(never)]
    fn next(&mut self) -> Option<Self::Item> {
        Some((self.0.short()?, self.0.short()?))
    }
}

/// Digits only: no sign and no spaces.
#[inline(never)]
pub fn decimal(text: &[u8]) -> Option<u32> {
    text.first()?;
    text.iter().try_fold(0u32, |number, &byte| {
        number.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?)
    })
}

/// `true` or `false` in any case, or `1` or `0`.
#[inline(never)]
pub fn flag(text: &[u8]) -> Option<bool> {
    let is = |digit: &[u8], word: &[u8]| text == digit || text.eq_ignore_ascii_case(word);
    if is(b"1", b"true") { Some(true) } else { is(b"0", b"false").then_some(false) }
}

/// One to eight hex digits.
#[inline(never)]
pub fn hexadecimal(text: &[u8]) -> Option<u32> {
    if !(1..=8).contains(&text.len()) {
        return None;
    }
    text.iter().try_fold(0, |number, &byte| Some(number << 4 | char::from(byte).to_digit(16)?))
}

/// Decodes pairs of hex digits into the start of `out`.
#[inline(never)]
pub fn unhex<'a>(text: &[u8], out: &'a mut [u8]) -> Option<&'a [u8]> {
    let (pairs, []) = text.as_chunks::<2>() else { return None };
    let out = out.get_mut(..pairs.len())?;
    for (byte, pair) in out.iter_mut().zip(pairs) {
        *byte = hexadecimal(pair)? as u8;
    }
    Some(out)
}

#[inline(never)]
pub fn find(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    let first = needle.first()?;
    haystack.windows(needle.len()).position(|window| window[0] == *first && window == needle)
}

/// What comes before and after the first `separator`.
#[inline(never)]
pub fn split_once<'a>(bytes: &'a [u8], separator: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let at = find(bytes, separator)?;
    Some((bytes.get(..at)?, bytes.get(at + separator.len()..)?))
}

/// Where `part`, a slice of `whole`, starts in it.
pub fn offset_of(part: &[u8], whole: &[u8]) -> usize {
    part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr())
}

#[inline(never)]
pub fn sha256(parts: &[&[u8]]) -> [u8; 32] {
    // In place: each move of the hasher is another copy on the chip's deepest stack.
    let mut hash = Sha256::new();
    parts.iter().for_each(|part| hash.update(part));
    hash.finalize_reset().into()
}

/// The first 4 bytes of a SHA-256. A node has that code anyway, and a CRC would need a table.
#[inline(never)]
pub fn checksum(bytes: &[u8]) -> [u8; 4] {
    // Not through `sha256`, whose frame would add to the chip's deepest stack.
    let mut hash = Sha256::new();
    hash.update(bytes);
    let [a, b, c, d, ..]: [u8; 32] = hash.finalize_reset().into();
    [a, b, c, d]
}
