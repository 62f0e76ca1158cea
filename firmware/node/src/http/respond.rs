//! Writes replies, and logs changes and refusals.

use spore_protocol::bytes::Sink;

use super::connection::{Connection, Flow, Phase};
use super::login::{self, Denial};
use super::{addressee, origin};
use crate::health::Dropped;
use crate::service::write_refusal;
use crate::{Context, Endpoint, Level, Reply};

pub const JSON: &str = "application/json";
/// The longest head: an allowed origin and a challenge, beside the fixed lines.
pub const HEAD_ROOM: usize = 592;

#[derive(Clone, Copy)]
pub enum Length {
    Known(usize),
    Chunked,
    UntilClose,
}

/// `headers` are whole lines.
#[inline(never)]
pub fn write_head(
    cx: &mut Context<'_>,
    connection: &Connection,
    status: u16,
    content_type: &str,
    length: Length,
    headers: &str,
) {
    let mut buffer = [0; HEAD_ROOM];
    let mut head = Sink::new(&mut buffer);
    head.text("HTTP/1.1 ").decimal(status.into()).byte(b' ').text(reason(status));
    head.text("\r\nConnection: close\r\nContent-Type: ").text(content_type).text("\r\n");
    match length {
        Length::Known(len) => head.text("Content-Length: ").decimal(len as u64).text("\r\n"),
        Length::Chunked => head.text("Transfer-Encoding: chunked\r\n"),
        Length::UntilClose => &mut head,
    };
    addressee::write_header(cx, &mut head);
    if let Some(origin) = connection.cross_origin.and_then(|index| origin::allowed(cx, index)) {
        head.text("Access-Control-Allow-Origin: ").bytes(origin).text("\r\n");
        head.text("Access-Control-Expose-Headers: Spore-Node\r\n");
    }
    if matches!(status, 429 | 503) {
        head.text("Retry-After: 1\r\n");
        cx.node.health.count(Dropped::Request);
    }
    cx.board.tcp_write(connection.socket, head.text(headers).text("\r\n").written());
}

/// Ends the reply's object and sends it whole.
#[inline(never)]
pub fn send(
    cx: &mut Context<'_>,
    connection: &mut Connection,
    mut reply: Reply<'_>,
    headers: &str,
) -> Flow {
    // `deny` does its own logging.
    let is_worth_logging = headers.is_empty() || reply.status != 401;
    let path = connection.endpoint.map_or("", |endpoint| endpoint.path);
    if reply.status >= 400 && path.starts_with("/api/tasks/") {
        reply.json.flag("success", false);
    }
    if reply.json.end_object().sink.overflowed() {
        write_refusal(&mut reply.json, format_args!("the reply is too long; stream it instead"));
        reply.json.end_object();
        reply.status = 500;
    }
    let body = reply.json.sink.written();
    write_head(cx, connection, reply.status, JSON, Length::Known(body.len()), headers);
    cx.board.tcp_write(connection.socket, body);
    if is_worth_logging {
        log(cx, connection, reply.status);
    }
    connection.enter(cx, Phase::Lingering)
}

#[inline(never)]
pub fn refuse(cx: &mut Context<'_>, connection: &mut Connection, status: u16, cause: &str) -> Flow {
    let mut buffer = [0; 192];
    let mut reply = Reply::new(&mut buffer);
    reply.fail(status, cause);
    send(cx, connection, reply, "")
}

#[inline(never)]
pub fn deny(cx: &mut Context<'_>, connection: &mut Connection, denial: Denial) -> Flow {
    let cause = match denial {
        Denial::Missing => "this node is locked; log in with HTTP Digest as user spore",
        Denial::Stale => "this login was used already or has expired; log in again",
        Denial::Wrong => "the login does not match this node's key",
        Denial::WrongTooOften => return refuse(cx, connection, 429, "too many wrong logins"),
    };
    if denial != Denial::Missing {
        log(cx, connection, 401);
    } else if let Some(Endpoint { method, path, is_routine: false, .. }) = connection.endpoint
        && cx.node.admission.refusals_logged.take(cx.node.now)
    {
        // Every login starts like this, so it is no warning. Reads go unlogged, or `logs --follow`
        // would feed itself.
        let peer = connection.peer;
        cx.log(Level::Info, format_args!("asked {peer} to log in for {method} {path}"));
    }
    let (mut buffer, mut line) = ([0; 192], [0; 160]);
    let mut reply = Reply::new(&mut buffer);
    reply.fail(401, cause);
    let challenge = login::challenge(cx, denial, &mut line);
    send(cx, connection, reply, challenge)
}

#[inline(never)]
pub fn log(cx: &mut Context<'_>, connection: &Connection, status: u16) {
    let (peer, status) = (connection.peer, u32::from(status));
    let (method, path) = connection.endpoint.map_or(("a", "request"), |one| (one.method, one.path));
    if status >= 400 {
        if cx.node.admission.refusals_logged.take(cx.node.now) {
            cx.log(Level::Warn, format_args!("refused {method} {path} from {peer}: {status}"));
        }
    } else if method != "GET" {
        let is_routine = connection.endpoint.is_some_and(|endpoint| endpoint.is_routine);
        let level = if is_routine { Level::Debug } else { Level::Info };
        cx.log(level, format_args!("{method} {path} from {peer}"));
    }
}

fn reason(status: u16) -> &'static str {
    match status {
        200 => "OK",
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        421 => "Misdirected Request",
        _ => "Error",
    }
}
