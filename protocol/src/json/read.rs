use crate::bytes::{Sink, decimal, hexadecimal};

/// Bounds the parser's stack.
const MAX_DEPTH: u8 = 12;

/// A well-formed JSON value, borrowed from its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value<'a>(&'a str);

impl<'a> Value<'a> {
    /// `None` for anything but one JSON value, nested at most 12 deep.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let text = core::str::from_utf8(bytes).ok()?;
        let (value, rest) = split_value(text)?;
        skip_space(rest.as_bytes()).is_empty().then_some(value)
    }

    /// The value as it was written.
    pub fn raw(self) -> &'a str {
        self.0
    }

    /// The first field of this name, if this is an object.
    #[inline(never)]
    pub fn get(self, key: &str) -> Option<Self> {
        self.children().find(|(name, _)| name.is(key)).map(|(_, value)| value)
    }

    /// An object's keys and values, or an array's items with `null` for keys.
    pub fn children(self) -> Children<'a> {
        let nested = self.is_object() || self.is_array();
        Children { rest: if nested { self.0 } else { "" }, keyed: self.is_object() }
    }

    pub fn is_object(self) -> bool {
        self.0.as_bytes().first() == Some(&b'{')
    }

    pub fn is_array(self) -> bool {
        self.0.as_bytes().first() == Some(&b'[')
    }

    pub fn is_string(self) -> bool {
        self.0.as_bytes().first() == Some(&b'"')
    }

    pub fn is_null(self) -> bool {
        self.0 == "null"
    }

    /// Whether this is that string, written without escapes.
    pub fn is(self, text: &str) -> bool {
        self.quoted() == Some(text.as_bytes())
    }

    pub fn as_u32(self) -> Option<u32> {
        decimal(self.0.as_bytes())
    }

    pub fn as_bool(self) -> Option<bool> {
        match self.0 {
            "true" => Some(true),
            "false" => Some(false),
            _ => None,
        }
    }

    /// A string's content, if this is one and it fits.
    pub fn text(self, buffer: &mut [u8]) -> Option<&str> {
        self.quoted()?;
        self.flatten(buffer)
    }

    /// A string's content, nothing for `null`, and any other value as it was written.
    #[inline(never)]
    pub fn flatten(self, buffer: &mut [u8]) -> Option<&str> {
        let mut sink = Sink::new(buffer);
        if let Some(mut rest) = self.quoted() {
            while let Some((bytes, len, used)) = decode(rest) {
                sink.bytes(bytes.get(..len)?);
                rest = rest.get(used..)?;
            }
        } else if !self.is_null() {
            sink.text(self.0);
        }
        core::str::from_utf8(sink.finish()?).ok()
    }

    pub(crate) fn quoted(self) -> Option<&'a [u8]> {
        match self.0.as_bytes() {
            [b'"', inner @ .., b'"'] => Some(inner),
            _ => None,
        }
    }
}

/// See [`Value::children`].
#[derive(Clone, Debug)]
pub struct Children<'a> {
    /// Starts at the bracket or comma before the next child.
    rest: &'a str,
    keyed: bool,
}

impl<'a> Children<'a> {
    fn after_punctuation(&mut self) -> Option<Value<'a>> {
        let after = skip_space(self.rest.as_bytes()).len().checked_sub(1)?;
        let (value, rest) = split_value(self.rest.get(self.rest.len() - after..)?)?;
        self.rest = rest;
        Some(value)
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = (Value<'a>, Value<'a>);

    #[inline(never)]
    fn next(&mut self) -> Option<Self::Item> {
        let key = if self.keyed { self.after_punctuation()? } else { Value("null") };
        Some((key, self.after_punctuation()?))
    }
}

/// Decodes the inside of a well-formed string over itself, and returns its new length.
pub(crate) fn unescape_in_place(bytes: &mut [u8]) -> usize {
    let (mut read, mut written) = (0, 0);
    while let Some((decoded, len, used)) = bytes.get(read..).and_then(decode) {
        bytes.iter_mut().skip(written).zip(decoded).take(len).for_each(|(to, from)| *to = from);
        read += used;
        written += len;
    }
    written
}

/// Decodes the next byte or escape. Returns its bytes, their count, and the input bytes used.
#[inline(never)]
fn decode(text: &[u8]) -> Option<([u8; 4], usize, usize)> {
    let (code, used) = match text {
        [b'\\', b'u', rest @ ..] => {
            let high = hexadecimal(rest.get(..4)?)?;
            let low = rest.get(4..10).and_then(|next| hexadecimal(next.strip_prefix(b"\\u")?));
            match (high, low) {
                (0xD800..0xDC00, Some(low @ 0xDC00..0xE000)) => {
                    (0x10000 + ((high & 0x3FF) << 10 | low & 0x3FF), 12)
                }
                _ => (high, 6),
            }
        }
        [b'\\', b'b', ..] => (8, 2),
        [b'\\', b't', ..] => (9, 2),
        [b'\\', b'n', ..] => (10, 2),
        [b'\\', b'f', ..] => (12, 2),
        [b'\\', b'r', ..] => (13, 2),
        [b'\\', byte @ (b'"' | b'\\' | b'/'), ..] => (u32::from(*byte), 2),
        [] | [b'\\' | ..b' ', ..] => return None,
        [byte, ..] => return Some(([*byte, 0, 0, 0], 1, 1)),
    };
    let mut bytes = [0; 4];
    let len = char::from_u32(code).unwrap_or('\u{FFFD}').encode_utf8(&mut bytes).len();
    Some((bytes, len, used))
}

fn split_value(text: &str) -> Option<(Value<'_>, &str)> {
    let start = skip_space(text.as_bytes());
    let end = text.len() - skip_value(start, MAX_DEPTH)?.len();
    Some((Value(text.get(text.len() - start.len()..end)?), text.get(end..)?))
}

#[inline(never)]
fn skip_space(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'\r' | b'\n', rest @ ..] = text {
        text = rest;
    }
    text
}

fn skip_value(text: &[u8], depth: u8) -> Option<&[u8]> {
    match text {
        [b'"', ..] => skip_string(text),
        [open @ (b'{' | b'['), rest @ ..] => {
            let (close, depth) = (open + 2, depth.checked_sub(1)?);
            let mut rest = skip_space(rest);
            if rest.first() == Some(&close) {
                return rest.get(1..);
            }
            loop {
                if *open == b'{' {
                    rest = skip_space(skip_space(skip_string(rest)?).strip_prefix(b":")?);
                }
                match skip_space(skip_value(rest, depth)?) {
                    [b',', after @ ..] => rest = skip_space(after),
                    [last, after @ ..] if *last == close => return Some(after),
                    _ => return None,
                }
            }
        }
        [b't', b'r', b'u', b'e', rest @ ..]
        | [b'f', b'a', b'l', b's', b'e', rest @ ..]
        | [b'n', b'u', b'l', b'l', rest @ ..] => Some(rest),
        [b'-', rest @ ..] | rest => skip_number(rest),
    }
}

fn skip_string(text: &[u8]) -> Option<&[u8]> {
    let mut rest = text.strip_prefix(b"\"")?;
    loop {
        rest = match rest {
            [b'"', after @ ..] => return Some(after),
            [b'\\', ..] => rest.get(decode(rest)?.2..)?,
            [b' '..=0xFF, after @ ..] => after,
            _ => return None,
        };
    }
}

fn skip_number(text: &[u8]) -> Option<&[u8]> {
    let mut rest = if let [b'0', rest @ ..] = text { rest } else { skip_digits(text)? };
    if let [b'.', fraction @ ..] = rest {
        rest = skip_digits(fraction)?;
    }
    match rest {
        [b'e' | b'E', b'+' | b'-', power @ ..] | [b'e' | b'E', power @ ..] => skip_digits(power),
        _ => Some(rest),
    }
}

fn skip_digits(text: &[u8]) -> Option<&[u8]> {
    let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    text.get(count..).filter(|_| count > 0)
}
