//! Two WebSocket clients: a well-behaved one, and one that writes any bytes.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Instant;

use serde_json::{Value, json};
use tungstenite::protocol::Role;
use tungstenite::{Message, WebSocket};

use super::http::unless_ended;
use super::validate::assert_valid;
use super::{Node, PATIENCE, Request, read_reply};

/// The sample handshake of RFC 6455.
pub fn upgrade() -> Request {
    Request::get("/ws")
        .header("Connection", "keep-alive, Upgrade")
        .header("Upgrade", "websocket")
        .header("Sec-WebSocket-Version", "13")
        .header("Sec-WebSocket-Key", "dGhlIHNhbXBsZSBub25jZQ==")
}

fn handshake(node: &Node, request: &Request) -> TcpStream {
    let bytes = node.encode(request);
    let mut stream = node.connect();
    stream.write_all(&bytes).unwrap();
    let reply = read_reply(&mut stream).expect("an answer to the handshake");
    assert_eq!(reply.status, 101, "{}", reply.text);
    assert_eq!(reply.header("Sec-WebSocket-Accept"), Some("s3pPLMBiTxaQ9kYGzzhZRbK+xOo="));
    stream
}

/// Validates each frame that it receives against the contract.
pub struct Watcher {
    socket: WebSocket<TcpStream>,
    unread: Vec<(String, String)>,
}

impl Watcher {
    pub fn open(node: &Node) -> Self {
        Self::open_with(node, &upgrade())
    }

    pub fn open_with(node: &Node, request: &Request) -> Self {
        let socket = WebSocket::from_raw_socket(handshake(node, request), Role::Client, None);
        let mut watcher = Self { socket, unread: Vec::new() };
        assert_eq!(watcher.frame(Instant::now() + PATIENCE), json!({"hello": "ws connected"}));
        watcher
    }

    pub fn write(&mut self, text: &str) {
        self.socket.send(Message::text(text)).unwrap();
    }

    /// The next frame that is not an event.
    pub fn answer(&mut self) -> Value {
        let deadline = Instant::now() + PATIENCE;
        let mut frames = std::iter::repeat_with(|| self.frame(deadline));
        frames.find(|frame| frame["event"].is_null()).unwrap()
    }

    pub fn ask(&mut self, text: &str) -> Value {
        self.write(text);
        self.answer()
    }

    #[track_caller]
    pub fn fire(&mut self, event: &str, payload: Value) {
        let frame = json!({"event": event, "payload": payload});
        assert_valid("client-frame", &frame);
        assert_eq!(self.ask(&frame.to_string()), json!({"ok": true}));
    }

    /// The payload of the first unread event called `name`.
    pub fn event(&mut self, name: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(at) = self.unread.iter().position(|(event, _)| event == name) {
                return self.unread.remove(at).1;
            }
            self.frame(deadline);
        }
    }

    /// Whether an unread event is called `name`, up to a marker that `node` fires now.
    pub fn has_fired(&mut self, node: &Node, name: &str) -> bool {
        node.post("/api/node/event", "event=marker").ok();
        self.event("marker");
        self.unread.iter().any(|(event, _)| event == name)
    }

    #[track_caller]
    pub fn assert_not_fired(&mut self, node: &Node, name: &str) {
        assert!(!self.has_fired(node, name), "{name} is among {:?}", self.unread);
    }

    fn frame(&mut self, deadline: Instant) -> Value {
        let text = loop {
            assert!(Instant::now() < deadline, "gave up waiting, after {:?}", self.unread);
            if let Message::Text(text) = self.socket.read().expect("a frame") {
                break text;
            }
        };
        let frame: Value = serde_json::from_str(&text).unwrap();
        assert_valid("node-frame", &frame);
        if let (Some(event), Some(payload)) = (frame["event"].as_str(), frame["payload"].as_str()) {
            self.unread.push((event.to_owned(), payload.to_owned()));
        }
        frame
    }
}

/// A masked frame that starts with the byte `head`.
pub fn frame(head: u8, payload: &[u8]) -> Vec<u8> {
    const MASK: [u8; 4] = [0x37, 0xFA, 0x21, 0x3D];
    let length = match payload.len() {
        short @ ..126 => vec![0x80 | short as u8],
        long => [&[0x80 | 126], &(long as u16).to_be_bytes()[..]].concat(),
    };
    let masked = payload.iter().zip(MASK.iter().cycle()).map(|(byte, mask)| byte ^ mask);
    [head].into_iter().chain(length).chain(MASK).chain(masked).collect()
}

/// A connection after the handshake and the greeting.
pub struct Frames(pub TcpStream);

impl Frames {
    pub fn open(node: &Node) -> Self {
        let mut frames = Self(handshake(node, &upgrade()));
        assert_eq!(frames.read().unwrap().1, br#"{"hello":"ws connected"}"#);
        frames
    }

    /// The first byte and payload of the next frame that is neither an event nor a ping. `None`
    /// once the node has ended the connection.
    ///
    /// # Panics
    /// If the node does neither.
    pub fn read(&mut self) -> Option<(u8, Vec<u8>)> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            assert!(Instant::now() < deadline, "only events and pings came");
            let mut head = [0; 2];
            self.fill(&mut head)?;
            let mut length = [0, head[1]];
            if head[1] == 126 {
                self.fill(&mut length)?;
            }
            let mut payload = vec![0; u16::from_be_bytes(length).into()];
            self.fill(&mut payload)?;
            if head[0] != 0x89 && !payload.starts_with(br#"{"event":"#) {
                return Some((head[0], payload));
            }
        }
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Option<()> {
        unless_ended(self.0.read_exact(bytes))
    }
}
