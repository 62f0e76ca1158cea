//! HTTP written and read byte by byte, so that a test decides exactly what a node receives.

use std::io::{self, ErrorKind, Read};
use std::net::TcpStream;

use serde_json::Value;

#[derive(Clone, Debug)]
pub struct Request {
    pub method: &'static str,
    pub target: String,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

impl Request {
    pub fn new(method: &'static str, target: &str) -> Self {
        Self { method, target: target.to_owned(), headers: Vec::new(), body: Vec::new() }
    }

    pub fn get(target: &str) -> Self {
        Self::new("GET", target)
    }

    pub fn form(target: &str, form: &str) -> Self {
        Self::post(target, "application/x-www-form-urlencoded", form.as_bytes())
    }

    pub fn json(target: &str, body: &Value) -> Self {
        Self::post(target, "application/json", body.to_string().as_bytes())
    }

    pub fn bytes(target: &str, body: &[u8]) -> Self {
        Self::post(target, "application/octet-stream", body)
    }

    pub fn multipart(target: &str, file: &[u8]) -> Self {
        let head = "--cut\r\nContent-Disposition: form-data; name=\"any\"; filename=\"a\"\r\n\r\n";
        let body = [head.as_bytes(), file, b"\r\n--cut--\r\n"].concat();
        Self::post(target, "multipart/form-data; boundary=cut", &body)
    }

    pub fn post(target: &str, content_type: &str, body: &[u8]) -> Self {
        Self { body: body.to_vec(), ..Self::new("POST", target) }
            .header("Content-Type", content_type)
            .header("Content-Length", &body.len().to_string())
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn to_bytes(&self, host: &str) -> Vec<u8> {
        let mut head = format!("{} {} HTTP/1.1\r\nHost: {host}\r\n", self.method, self.target);
        for (name, value) in &self.headers {
            head += &format!("{name}: {value}\r\n");
        }
        [head.as_bytes(), b"\r\n", &self.body].concat()
    }
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub head: String,
    pub text: String,
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(':'));
        headers.find(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert!(self.header("Content-Type").unwrap().starts_with("application/json"), "{self:?}");
        serde_json::from_str(&self.text).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text);
        self.json()
    }

    /// Asserts a refusal with `status`, and returns its cause.
    #[track_caller]
    pub fn refused(&self, status: u16) -> String {
        assert_eq!(self.status, status, "{}", self.text);
        let body = self.json();
        assert_eq!(body["status"], "error");
        body["error"].as_str().filter(|cause| !cause.is_empty()).expect("a cause").to_owned()
    }

    /// Asserts a refusal whose cause names each of `words`.
    #[track_caller]
    pub fn refused_naming(&self, status: u16, words: &[&str]) {
        let cause = self.refused(status);
        assert!(words.iter().all(|word| cause.contains(word)), "{cause:?} should name {words:?}");
    }
}

/// Reads one reply. `None` if the connection ends before it is whole.
pub fn read_reply(stream: &mut TcpStream) -> Option<Reply> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        head += &read_line(stream)?;
    }
    let status = head.strip_prefix("HTTP/1.1 ").expect("a status line")[..3].parse().unwrap();
    let mut reply = Reply { status, head, text: String::new() };
    let mut body = Vec::new();
    if let Some(length) = reply.header("Content-Length") {
        body = read_exactly(stream, length.parse().unwrap())?;
    } else if reply.header("Transfer-Encoding") == Some("chunked") {
        while let length @ 1.. = usize::from_str_radix(read_line(stream)?.trim(), 16).unwrap() {
            body.extend(read_exactly(stream, length)?);
            assert_eq!(read_line(stream)?, "\r\n");
        }
    } else if !matches!(status, 100 | 101 | 204) {
        unless_ended(stream.read_to_end(&mut body))?;
    }
    if reply.header("Content-Encoding") == Some("gzip") {
        let packed = std::mem::take(&mut body);
        flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut body).expect("whole gzip");
    }
    reply.text = String::from_utf8(body).expect("a reply is UTF-8");
    Some(reply)
}

fn read_line(stream: &mut TcpStream) -> Option<String> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.extend(read_exactly(stream, 1)?);
    }
    Some(String::from_utf8(line).unwrap())
}

fn read_exactly(stream: &mut TcpStream, length: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; length];
    unless_ended(stream.read_exact(&mut bytes)).map(|()| bytes)
}

/// `None` if the node has ended the connection. A read that times out fails the test, or a node
/// that hangs would pass for one that has closed.
pub(super) fn unless_ended<T>(read: io::Result<T>) -> Option<T> {
    let is_timeout =
        |it: &io::Error| matches!(it.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut);
    assert!(!read.as_ref().is_err_and(is_timeout), "the node neither sent more nor closed");
    read.ok()
}
