//! The web server: one request a connection, and few connections.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use serde_json::Value;
use socket2::SockRef;

use super::state::Node;
use super::{Condition, routes, upload, websocket};

const MAX_CONNECTIONS: usize = 5;
const LONGEST_PAUSE: Duration = Duration::from_secs(3);
const MAX_HEAD: u64 = 8192;
const MAX_FORM: usize = 8192;

pub(super) struct Request {
    pub method: String,
    pub path: String,
    /// With lower-case names.
    pub headers: BTreeMap<String, String>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(String::as_str)
    }

    pub fn content_length(&self) -> Option<usize> {
        self.header("content-length")?.parse().ok()
    }
}

pub(super) struct Reply {
    status: u16,
    content_type: &'static str,
    body: String,
    then_reboot: bool,
}

impl Reply {
    pub fn json(status: u16, body: Value) -> Self {
        Self { content_type: "application/json", ..Self::text(status, &body.to_string()) }
    }

    pub fn text(status: u16, body: &str) -> Self {
        Self { status, content_type: "text/plain", body: body.into(), then_reboot: false }
    }

    pub fn then_reboot(self) -> Self {
        Self { then_reboot: true, ..self }
    }
}

pub(super) fn serve(node: &Arc<Node>, listener: &TcpListener) {
    for stream in listener.incoming() {
        let mut state = node.state();
        if state.stopped {
            return;
        }
        let Ok(stream) = stream else { continue };
        if !state.is_up() || state.connections >= MAX_CONNECTIONS {
            reset(&stream);
            continue;
        }
        state.connections += 1;
        let (node, boot) = (Arc::clone(node), state.boots);
        thread::spawn(move || {
            let reply = answer(&node, &stream, boot);
            let mut state = node.state();
            // Before the reply leaves, so that a client's next connection finds this one's place.
            state.connections -= 1;
            match reply {
                Ok(reply) if state.boots == boot && !state.stopped => {
                    if reply.then_reboot {
                        state.reboot(&node.options);
                    }
                    drop(state);
                    let _ = send(&stream, &reply);
                }
                _ => reset(&stream),
            }
        });
    }
}

fn reset(stream: &TcpStream) {
    let _ = SockRef::from(stream).set_linger(Some(Duration::ZERO));
}

/// An error resets the connection.
fn answer(node: &Node, stream: &TcpStream, boot: u32) -> io::Result<Reply> {
    stream.set_read_timeout(Some(LONGEST_PAUSE))?;
    stream.set_write_timeout(Some(LONGEST_PAUSE))?;
    let mut reader = BufReader::with_capacity(1460, stream);
    let (request, query) = read_head(&mut reader)?;
    *node.state().requests.entry(request.path.clone()).or_default() += 1;
    let lag = node.state().lag;
    thread::sleep(lag);
    let condition = node.state().condition;
    match condition {
        Condition::Stalled => return stall(node, reader),
        Condition::Foreign => return Ok(Reply::text(404, "Not found")),
        _ => {}
    }
    match (request.method.as_str(), request.path.as_str()) {
        ("POST", "/api/node/update") => upload::receive(node, &request, &mut reader, boot),
        ("GET", "/ws") if !node.options.older => websocket::serve(node, &request, stream, boot),
        (method, path) => {
            let mut body = vec![0; request.content_length().unwrap_or(0).min(MAX_FORM)];
            reader.read_exact(&mut body)?;
            // A POST's fields count only in a form body: not in JSON, and not in the query.
            let is_form = request
                .header("content-type")
                .is_some_and(|kind| kind.starts_with("application/x-www-form-urlencoded"));
            let fields = match method {
                "POST" if is_form => decode_form(&String::from_utf8_lossy(&body)),
                "POST" => BTreeMap::new(),
                _ => decode_form(&query),
            };
            Ok(routes::answer(node, method, path, &fields))
        }
    }
}

/// Holds the connection until the client gives up or the node recovers.
fn stall(node: &Node, mut reader: impl Read) -> io::Result<Reply> {
    let stalled = || {
        let state = node.state();
        state.condition == Condition::Stalled && !state.stopped
    };
    while stalled() {
        match reader.read(&mut [0; 1460]) {
            Ok(0) => break,
            Err(error) if error.kind() == io::ErrorKind::ConnectionReset => break,
            _ => {}
        }
    }
    Err(io::ErrorKind::TimedOut.into())
}

fn read_head(reader: &mut impl BufRead) -> io::Result<(Request, String)> {
    let mut lines = reader.take(MAX_HEAD).lines();
    let first = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
    let [method, target, _version] = first.split(' ').collect::<Vec<_>>()[..] else {
        return Err(io::ErrorKind::InvalidData.into());
    };
    let mut headers = BTreeMap::new();
    loop {
        let line = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
        let Some((name, value)) = line.split_once(':') else { break };
        headers.insert(name.to_lowercase(), value.trim().to_owned());
    }
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    Ok((Request { method: method.into(), path: path.into(), headers }, query.into()))
}

fn decode_form(form: &str) -> BTreeMap<String, String> {
    form_urlencoded::parse(form.as_bytes()).into_owned().collect()
}

fn send(mut stream: &TcpStream, reply: &Reply) -> io::Result<()> {
    let Reply { status, content_type, body, .. } = reply;
    let reason = if *status == 200 { "OK" } else { "Error" };
    let message = format!(
        "HTTP/1.1 {status} {reason}\r\nContent-Length: {}\r\nContent-Type: {content_type}\r\n\
         Connection: close\r\nAccept-Ranges: none\r\n\r\n{body}",
        body.len()
    );
    stream.write_all(message.as_bytes())
}
