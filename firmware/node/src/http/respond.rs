//! Writes replies, and logs changes and refusals.

use spore_protocol::bytes::Sink;

use super::connection::{Framing, Phase};
use super::endpoint::Endpoint;
use super::login::{self, Denial};
use super::reply::{Reply, write_refusal};
use super::turn::{Flow, Turn};
use super::{addressee, origin};
use crate::base::{Dropped, Level};

pub const JSON: &str = "application/json";
pub const REPLY_BUFFER: usize = 1400;
/// The longest head: an allowed origin and a challenge, beside the fixed lines.
pub const HEAD_ROOM: usize = 664;
/// Holds the fixed lines alone.
pub const PLAIN_HEAD_ROOM: usize = 192;

/// `headers` are whole lines.
#[inline(never)]
pub fn write_head(
    turn: &mut Turn<'_>,
    status: u16,
    content_type: &str,
    framing: Framing,
    headers: &str,
) {
    let mut buffer = [0; HEAD_ROOM];
    let mut head = Sink::new(&mut buffer);
    head.text("HTTP/1.1 ").decimal(status.into()).byte(b' ').text(reason(status));
    head.text("\r\nConnection: close\r\nContent-Type: ").text(content_type).text("\r\n");
    match framing {
        Framing::Length(len) => head.text("Content-Length: ").decimal(len as u64).text("\r\n"),
        Framing::Chunked => head.text("Transfer-Encoding: chunked\r\n"),
        Framing::UntilClose => &mut head,
    };
    addressee::write_header(&turn.env, &mut head);
    if let Some(origin) =
        turn.connection.cross_origin.and_then(|index| origin::allowed(&turn.env, index))
    {
        head.text("Access-Control-Allow-Origin: ").bytes(origin).text("\r\n");
        head.text("Access-Control-Allow-Credentials: true\r\nVary: Origin\r\n");
        head.text("Access-Control-Expose-Headers: Spore-Node, WWW-Authenticate\r\n");
    }
    if matches!(status, 429 | 503) {
        head.text("Retry-After: 1\r\n");
        turn.env.count_drop(Dropped::Request);
    }
    turn.write(head.text(headers).text("\r\n").written());
}

/// Ends the reply's object and sends it whole.
#[inline(never)]
pub fn send(turn: &mut Turn<'_>, mut reply: Reply<'_>, headers: &str) -> Flow {
    // `deny` does its own logging.
    let is_worth_logging = headers.is_empty() || reply.status != 401;
    let path = turn.connection.endpoint.map_or("", |endpoint| endpoint.path);
    if reply.status >= 400 && path.starts_with("/api/tasks/") {
        reply.json.flag("success", false);
    }
    if reply.json.end_object().sink.overflowed() {
        write_refusal(&mut reply.json, format_args!("the reply is too long; stream it instead"));
        reply.json.end_object();
        reply.status = 500;
    }
    let body = reply.json.sink.written();
    write_head(turn, reply.status, JSON, Framing::Length(body.len()), headers);
    if !turn.connection.is_head {
        turn.write(body);
    }
    if is_worth_logging {
        log(turn, reply.status);
    }
    turn.enter(Phase::Lingering)
}

#[inline(never)]
pub fn refuse(turn: &mut Turn<'_>, status: u16, cause: &str) -> Flow {
    let mut buffer = [0; 192];
    let mut reply = Reply::new(&mut buffer);
    reply.fail(status, cause);
    send(turn, reply, "")
}

#[inline(never)]
pub fn deny(turn: &mut Turn<'_>, denial: Denial) -> Flow {
    let cause = match denial {
        Denial::Missing => "this node is locked; log in with HTTP Digest as user spore",
        Denial::Stale => "this login was used already or has expired; log in again",
        Denial::Wrong => "the login does not match this node's key",
        Denial::WrongTooOften => return refuse(turn, 429, "too many wrong logins"),
    };
    if denial != Denial::Missing {
        log(turn, 401);
    } else if let Some(Endpoint { method, path, is_routine: false, .. }) = turn.connection.endpoint
        && turn.admission.refusals_logged.take(turn.env.now())
    {
        // Every login starts like this, so it is no warning. Reads go unlogged, or `logs --follow`
        // would feed itself.
        let peer = turn.connection.peer;
        turn.env.log(Level::Info, format_args!("asked {peer} to log in for {method} {path}"));
    }
    let (mut buffer, mut line) = ([0; 192], [0; 160]);
    let mut reply = Reply::new(&mut buffer);
    reply.fail(401, cause);
    let challenge = login::challenge(&mut turn.admission.logins, &mut turn.env, denial, &mut line);
    send(turn, reply, challenge)
}

#[inline(never)]
pub fn log(turn: &mut Turn<'_>, status: u16) {
    let (peer, status) = (turn.connection.peer, u32::from(status));
    let (method, path) =
        turn.connection.endpoint.map_or(("a", "request"), |one| (one.method, one.path));
    if status >= 400 {
        if turn.admission.refusals_logged.take(turn.env.now()) {
            turn.env
                .log(Level::Warn, format_args!("refused {method} {path} from {peer}: {status}"));
        }
    } else if method != "GET" {
        let is_routine = turn.connection.endpoint.is_some_and(|endpoint| endpoint.is_routine);
        let level = if is_routine { Level::Debug } else { Level::Info };
        turn.env.log(level, format_args!("{method} {path} from {peer}"));
    }
}

fn reason(status: u16) -> &'static str {
    match status {
        200 => "OK",
        302 => "Found",
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        421 => "Misdirected Request",
        _ => "Error",
    }
}
