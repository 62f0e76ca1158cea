//! A request's line and headers.

use core::ops::Range;

use spore_protocol::api::header::NODE;
use spore_protocol::bytes::{decimal, find, split_once};

/// A status and its cause.
pub type Refusal = (u16, &'static str);

const NOT_HTTP: Refusal = (400, "this is not an HTTP request");

/// The parts that the server uses. An absent header is empty.
#[derive(Default)]
pub struct Head<'a> {
    /// With the empty line at its end. Zero until that has come.
    pub len: usize,
    pub method: &'a str,
    /// The path and the query.
    pub target: &'a str,
    /// As it was sent, which may be a whole URL.
    pub raw_target: &'a str,
    pub is_http_1_0: bool,
    pub content_length: Option<u32>,
    pub is_chunked: bool,
    pub expects_continue: bool,
    pub content_type: &'a [u8],
    pub host: &'a [u8],
    pub origin: Option<&'a [u8]>,
    pub authorization: &'a [u8],
    pub wants_upgrade: bool,
    pub offers_websocket: bool,
    pub websocket_key: &'a [u8],
    pub websocket_version: &'a [u8],
    /// The node that the request is meant for. Empty if two headers disagree.
    pub node: Option<&'a [u8]>,
    /// The longest run of bytes that can be cut out without changing any of the above.
    pub unused: Range<usize>,
}

impl<'a> Head<'a> {
    /// Reads as much of a head as has come. Headers are parsed one at a time, so their number is
    /// not limited.
    #[inline(never)]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Refusal> {
        let mut request = httparse::Request::new(&mut []);
        let line = request.parse(bytes);
        if line.is_err_and(|error| error != httparse::Error::TooManyHeaders) {
            return Err(NOT_HTTP);
        }
        let blank_lines = bytes.len() - bytes.trim_ascii_start().len();
        let Some(mut at) = end_of_line(bytes, blank_lines) else { return Ok(Self::default()) };
        let raw_target = request.path.unwrap_or_default();
        let mut head = Self {
            method: request.method.unwrap_or_default(),
            target: raw_target,
            raw_target,
            is_http_1_0: request.version == Some(0),
            ..Self::default()
        };
        let mut unused_from = at;
        while let Some(end) = end_of_line(bytes, at) {
            let line = bytes.get(at..end).unwrap_or_default();
            if matches!(line, b"\r\n" | b"\n") {
                head.len = end;
                head.take_authority();
                return Ok(head);
            }
            let mut header = [httparse::EMPTY_HEADER];
            // Checks the name and the value. Without an empty line after it, it does not return them.
            httparse::parse_headers(line, &mut header).map_err(|_| NOT_HTTP)?;
            let (name, value) = split_once(line, b":").ok_or(NOT_HTTP)?;
            if head.take_header(name, value.trim_ascii())? {
                unused_from = end;
            }
            head.note_unused(unused_from..end);
            at = end;
        }
        // Of an unfinished line that is not used, the name and the last byte must stay, so that the
        // rest still reads as a line.
        if let Some((name, _)) = split_once(bytes.get(at..).unwrap_or_default(), b":")
            && Self::default().take_header(name, b"") == Ok(false)
        {
            head.note_unused(at + name.len() + 1..bytes.len() - 1);
        }
        Ok(head)
    }

    /// The path and the query.
    pub fn split_target(&self) -> (&'a [u8], &'a [u8]) {
        let target = self.target.as_bytes();
        let (path, query) = split_once(target, b"?").unwrap_or((target, &target[..0]));
        (if path.is_empty() { b"/" } else { path }, query)
    }

    pub fn has_type(&self, word: &str) -> bool {
        find(self.content_type, word.as_bytes()).is_some()
    }

    /// Returns whether the server uses this header.
    #[inline(never)]
    fn take_header(&mut self, name: &[u8], value: &'a [u8]) -> Result<bool, Refusal> {
        let is = |wanted| is_word(name, wanted);
        if is("content-length") {
            // Too many digits are still a length, and one that is refused as too large.
            let all_digits = !value.is_empty() && value.iter().all(u8::is_ascii_digit);
            let length = decimal(value).unwrap_or(u32::MAX);
            if !all_digits || self.content_length.replace(length).is_some_and(|old| old != length) {
                return Err((400, "the request's Content-Length is not one number"));
            }
        } else if is("transfer-encoding") {
            if !is_word(value, "chunked") || core::mem::replace(&mut self.is_chunked, true) {
                return Err((501, "the only Transfer-Encoding that a node takes is chunked"));
            }
        } else if is("expect") {
            self.expects_continue = !self.is_http_1_0;
        } else if is("content-type") {
            self.content_type = value;
        } else if is("host") {
            self.host = value;
        } else if is("origin") {
            self.origin = Some(value);
        } else if is("authorization") {
            self.authorization = value;
        } else if is("connection") {
            self.wants_upgrade |= lists(value, "upgrade");
        } else if is("upgrade") {
            self.offers_websocket |= lists(value, "websocket");
        } else if is("sec-websocket-key") {
            self.websocket_key = value;
        } else if is("sec-websocket-version") {
            self.websocket_version = value;
        } else if is(NODE) {
            let agrees = self.node.is_none_or(|earlier| earlier == value);
            self.node = Some(if agrees { value } else { &[] });
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// A target that is a whole URL names the host, whatever the `Host` header says (RFC 9112, 3.2.2).
    fn take_authority(&mut self) {
        if let Some((scheme, rest)) = self.raw_target.split_at_checked("http://".len())
            && is_word(scheme.as_bytes(), "http://")
        {
            let end = rest.bytes().position(|byte| byte == b'/' || byte == b'?');
            let (host, target) =
                rest.split_at_checked(end.unwrap_or(rest.len())).unwrap_or((rest, rest));
            self.host = host.as_bytes();
            self.target = target;
        }
    }

    fn note_unused(&mut self, range: Range<usize>) {
        if range.len() > self.unused.len() {
            self.unused = range;
        }
    }
}

/// The offset after the first line feed at or after `from`.
#[inline(never)]
pub fn end_of_line(bytes: &[u8], from: usize) -> Option<usize> {
    Some(from + bytes.get(from..)?.iter().position(|&byte| byte == b'\n')? + 1)
}

#[inline(never)]
fn is_word(text: &[u8], word: &str) -> bool {
    text.eq_ignore_ascii_case(word.as_bytes())
}

#[inline(never)]
fn lists(value: &[u8], word: &str) -> bool {
    value.split(|&byte| byte == b',').any(|item| is_word(item.trim_ascii(), word))
}
