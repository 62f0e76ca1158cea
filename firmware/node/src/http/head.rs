//! A request's line and headers.

use spore_protocol::api::header::NODE;
use spore_protocol::bytes::{decimal, find, split_once};

pub const HEAD_LIMIT: usize = 2048;
const MAX_HEADERS: usize = 32;

/// The parts that the server uses. An absent header is empty.
#[derive(Default)]
pub struct Head<'a> {
    pub len: usize,
    pub method: &'a str,
    /// The path and the query.
    pub target: &'a str,
    pub is_http_1_0: bool,
    pub content_length: Option<u32>,
    pub is_chunked: bool,
    pub expects_continue: bool,
    pub content_type: &'a [u8],
    pub host: &'a [u8],
    pub origin: Option<&'a [u8]>,
    pub authorization: &'a [u8],
    pub websocket_key: &'a [u8],
    /// The node that the request is meant for. Empty if two headers disagree.
    pub node: Option<&'a [u8]>,
}

impl<'a> Head<'a> {
    /// `None` until it is whole. A refusal is a status and its cause.
    #[inline(never)]
    pub fn parse(bytes: &'a [u8]) -> Result<Option<Self>, (u16, &'static str)> {
        const TOO_LARGE: (u16, &str) = (431, "the request's head is over 2048 bytes or 32 headers");
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        let len = match request.parse(bytes.get(..HEAD_LIMIT).unwrap_or(bytes)) {
            Ok(httparse::Status::Complete(len)) => len,
            Ok(httparse::Status::Partial) if bytes.len() < HEAD_LIMIT => return Ok(None),
            Ok(httparse::Status::Partial) | Err(httparse::Error::TooManyHeaders) => {
                return Err(TOO_LARGE);
            }
            Err(_) => return Err((400, "this is not an HTTP request")),
        };
        let mut head = Self {
            len,
            method: request.method.unwrap_or_default(),
            target: request.path.unwrap_or_default(),
            is_http_1_0: request.version == Some(0),
            ..Self::default()
        };
        for header in request.headers.iter() {
            let (is, value) = (|name| is_named(header.name, name), header.value);
            if is("content-length") {
                // Too many digits are still a length, and one that is refused as too large.
                let all_digits = !value.is_empty() && value.iter().all(u8::is_ascii_digit);
                let length = decimal(value).unwrap_or(u32::MAX);
                if !all_digits
                    || head.content_length.replace(length).is_some_and(|old| old != length)
                {
                    return Err((400, "the request's Content-Length is not one number"));
                }
            } else if is("transfer-encoding") {
                head.is_chunked = true;
            } else if is("expect") {
                head.expects_continue = !head.is_http_1_0;
            } else if is("content-type") {
                head.content_type = value;
            } else if is("host") {
                head.host = value;
            } else if is("origin") {
                head.origin = Some(value);
            } else if is("authorization") {
                head.authorization = value;
            } else if is("sec-websocket-key") {
                head.websocket_key = value;
            } else if is(NODE) {
                let agrees = head.node.is_none_or(|earlier| earlier == value);
                head.node = Some(if agrees { value } else { &[] });
            }
        }
        Ok(Some(head))
    }

    /// The path and the query.
    pub fn split_target(&self) -> (&'a [u8], &'a [u8]) {
        let target = self.target.as_bytes();
        split_once(target, b"?").unwrap_or((target, &target[..0]))
    }

    pub fn has_type(&self, word: &str) -> bool {
        find(self.content_type, word.as_bytes()).is_some()
    }
}

#[inline(never)]
fn is_named(header: &str, name: &str) -> bool {
    header.eq_ignore_ascii_case(name)
}
