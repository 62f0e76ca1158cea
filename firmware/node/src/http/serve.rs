//! Takes a whole request through the limits and guards to its route.

use core::ops::Range;

use spore_protocol::api::path;
use spore_protocol::api::requests::BODY_LIMIT;
use spore_protocol::bytes::offset_of;
use spore_protocol::config::settings::{CRITICAL_MEMORY, LOW_MEMORY};
use spore_protocol::form::{Fields, FormError};

use super::connection::{Framing, Phase, Streaming};
use super::endpoint::{Endpoint, Handling, Priority};
use super::head::Head;
use super::intake::{self, Arrival, BODY_TOO_LARGE, CONTINUE};
use super::login::{self, Denial};
use super::origin::{self, Caller};
use super::reply::{Next, Refused, Reply};
use super::request::Request;
use super::respond::{self, REPLY_BUFFER};
use super::router::{Resource, RouteId};
use super::turn::{Flow, Turn};
use super::{addressee, chunked, portal, stream, websocket};
use crate::base::Scratch;

static WEBSOCKET: Endpoint = Endpoint::get(path::WEBSOCKET).private();

enum Target {
    Found(Resource),
    WebSocket,
    /// The path exists, but not for this method. It holds the whole `Allow` line.
    OtherMethods(&'static str),
    Unknown,
}

enum Outcome {
    /// The connection has been dealt with.
    Flow(Flow),
    Replied {
        route: RouteId,
        is_http_1_0: bool,
    },
    WrongMethod {
        allow: &'static str,
    },
    Denied(Denial),
}

#[inline(never)]
pub fn handle(turn: &mut Turn<'_>, scratch: &mut Scratch) -> Flow {
    let mut buffer = [0; REPLY_BUFFER];
    let mut reply = Reply::new(&mut buffer);
    match (serve(turn, &mut reply, scratch), reply.next) {
        (Ok(Outcome::Flow(flow)), _) => flow,
        (Ok(Outcome::Denied(denial)), _) => respond::deny(turn, denial),
        (Ok(Outcome::WrongMethod { allow }), _) => {
            let methods = allow.get("Allow: ".len()..allow.len() - ", OPTIONS\r\n".len());
            reply.refuse(405, format_args!("this path takes {}", methods.unwrap_or_default()));
            respond::send(turn, reply, allow)
        }
        (Ok(Outcome::Replied { route, is_http_1_0 }), Next::Stream { cursor, sized }) => {
            let framing = if is_http_1_0 { Framing::UntilClose } else { Framing::Chunked };
            let streaming = Streaming { route, cursor, after_value: false, framing };
            stream::begin(turn, reply, streaming, sized, scratch)
        }
        (Ok(Outcome::Replied { route, .. }), Next::Resume) => turn.enter(Phase::Resuming(route)),
        _ if reply.status == 426 => respond::send(turn, reply, websocket::UPGRADE_HEADERS),
        _ => respond::send(turn, reply, ""),
    }
}

#[inline(never)]
fn serve(
    turn: &mut Turn<'_>,
    reply: &mut Reply<'_>,
    scratch: &mut Scratch,
) -> Result<Outcome, Refused> {
    let len = turn.env.board.tcp_peek(turn.connection.socket, scratch).min(scratch.len());
    let buffer = &mut scratch[..len];
    turn.connection.is_head = buffer.trim_ascii_start().starts_with(b"HEAD ");
    let head = Head::parse(buffer).map_err(|(status, cause)| reply.fail(status, cause))?;

    let target = if head.len == 0 { Target::Unknown } else { find_target(turn, &head) };
    turn.connection.endpoint = match target {
        Target::Found(Resource::Route(_, endpoint)) => Some(endpoint),
        Target::WebSocket => Some(&WEBSOCKET),
        _ => None,
    };
    let handling = turn.connection.endpoint.map_or(Handling::Fields, |endpoint| endpoint.handling);
    let is_upload = handling == Handling::Upload;
    let arrival = intake::check(turn, buffer, &head, is_upload);
    let (end, is_too_large) = match arrival.map_err(|(status, cause)| reply.fail(status, cause))? {
        Arrival::Partial => return Ok(Outcome::Flow(Flow::Again)),
        Arrival::Whole(end) => (end, false),
        Arrival::BodyTooLarge => (head.len, true),
    };
    let body_len = head.content_length.unwrap_or(0);
    turn.env.board.tcp_consume(turn.connection.socket, end);
    turn.connection.unread = body_len.saturating_sub((end - head.len) as u32);
    if let Some(denial) = check_access(turn, &head, is_too_large, is_upload, reply)? {
        return Ok(Outcome::Denied(denial));
    }

    let Target::Found(Resource::Route(route, endpoint)) = target else {
        return serve_other(turn, &head, target, reply);
    };
    let Head { is_http_1_0, expects_continue, is_chunked, .. } = head;
    let (is_json, is_multipart) = (head.has_type("json"), head.has_type("multipart"));
    let query = head.split_target().1;
    let query = offset_of(query, buffer)..offset_of(query, buffer) + query.len();
    let mut body = head.len..end;
    if is_chunked {
        body.end = body.start + chunked::join(buffer.get_mut(body.clone()).unwrap_or_default());
        if body.len() > BODY_LIMIT {
            return Err(reply.fail(BODY_TOO_LARGE.0, BODY_TOO_LARGE.1));
        }
    }
    let mut fields = Fields::default();
    let added = fields.add_form(buffer, query).and_then(|()| match handling {
        Handling::Fields => add_body(&mut fields, buffer, body.clone(), is_json, is_multipart),
        Handling::Bytes | Handling::Upload => Ok(()),
    });
    added.map_err(|error| match error {
        FormError::InvalidJson => reply.fail(400, "the body is not a JSON object"),
        FormError::InvalidMultipart => reply.fail(400, "the body is not a multipart form"),
        FormError::TooManyFields => reply.fail(413, "the request has more than 40 fields"),
    })?;

    let (index, body) = (route.endpoint, buffer.get(body).unwrap_or_default());
    let request =
        Request { endpoint, index, buffer, fields: &fields, body, body_len, is_multipart };
    for param in endpoint.params {
        request.check(param, reply)?;
    }
    turn.router.request(&mut turn.env, route, &request, reply)?;
    if expects_continue && is_upload {
        turn.write(CONTINUE);
    }
    Ok(Outcome::Replied { route, is_http_1_0 })
}

fn add_body(
    fields: &mut Fields,
    buffer: &mut [u8],
    body: Range<usize>,
    is_json: bool,
    is_multipart: bool,
) -> Result<(), FormError> {
    match buffer.get(body.clone()) {
        None | Some([]) => Ok(()),
        _ if is_multipart => fields.add_multipart(buffer, body),
        // `curl -d` calls anything a form.
        Some([first, ..]) if is_json || *first == b'{' => fields.add_json(buffer, body),
        _ => fields.add_form(buffer, body),
    }
}

/// Refuses what must not be served, or says why the request needs another login.
#[inline(never)]
fn check_access(
    turn: &mut Turn<'_>,
    head: &Head<'_>,
    is_too_large: bool,
    is_upload: bool,
    reply: &mut Reply<'_>,
) -> Result<Option<Denial>, Refused> {
    let caller = origin::identify(&turn.env, head);
    turn.connection.cross_origin =
        if let Caller::Allowed(index) = caller { Some(index) } else { None };
    addressee::check(&turn.env, head, reply)?;
    if !turn.admission.requests.take(turn.env.now()) {
        return Err(reply.fail(429, "too many requests; try again in a second"));
    } else if is_too_large {
        return Err(reply.fail(BODY_TOO_LARGE.0, BODY_TOO_LARGE.1));
    } else if is_upload && head.content_length.is_none() {
        return Err(reply.fail(411, "send the body with a Content-Length, not in chunks"));
    }
    let endpoint = turn.connection.endpoint;
    let needs_login = endpoint.is_some_and(|endpoint| endpoint.needs_login);
    if caller == Caller::Foreign && (needs_login || head.method == "OPTIONS") {
        return Err(reply.fail(403, "this web origin is not in security.allowed_origins"));
    } else if needs_login
        && let Err(denial) = login::check(&mut turn.admission.logins, &turn.env, head)
    {
        return Ok(Some(denial));
    }
    let env = &turn.env;
    let needed_heap = match endpoint.map_or(Priority::Normal, |endpoint| endpoint.priority) {
        Priority::Normal => env.number(&LOW_MEMORY).max(env.number(&CRITICAL_MEMORY)),
        Priority::WhenLow => env.number(&CRITICAL_MEMORY),
        Priority::Always => 0,
    };
    if env.base.health.free_heap() < needed_heap {
        return Err(reply.fail(503, "the node is short of memory; try again later, or restart it"));
    }
    Ok(None)
}

#[inline(never)]
fn find_target(turn: &Turn<'_>, head: &Head<'_>) -> Target {
    if portal::intercepts(turn, head) {
        return Target::Unknown;
    }
    let wanted_method = if head.method == "HEAD" { "GET" } else { head.method };
    let (wanted_path, mut has_get, mut has_post) = (head.split_target().0, false, false);
    let mut is_wanted = |method: &str, path: &str| {
        if path.as_bytes() != wanted_path {
            return false;
        }
        *(if method == "GET" { &mut has_get } else { &mut has_post }) = true;
        method == wanted_method
    };
    if let Some(resource) = turn.router.find(&mut is_wanted) {
        return Target::Found(resource);
    } else if is_wanted("GET", path::WEBSOCKET) {
        return Target::WebSocket;
    }
    match (has_get, has_post) {
        (true, true) => Target::OtherMethods("Allow: GET, HEAD, POST, OPTIONS\r\n"),
        (true, false) => Target::OtherMethods("Allow: GET, HEAD, OPTIONS\r\n"),
        (false, true) => Target::OtherMethods("Allow: POST, OPTIONS\r\n"),
        (false, false) => Target::Unknown,
    }
}

#[inline(never)]
fn serve_other(
    turn: &mut Turn<'_>,
    head: &Head<'_>,
    target: Target,
    reply: &mut Reply<'_>,
) -> Result<Outcome, Refused> {
    let (status, headers) = match target {
        Target::Found(Resource::File(file)) => {
            let framing = Framing::Length(file.bytes.len());
            respond::write_head(turn, 200, file.content_type, framing, file.headers);
            let body = if turn.connection.is_head { &[] } else { file.bytes };
            return Ok(Outcome::Flow(turn.enter(Phase::File(body))));
        }
        Target::WebSocket => {
            websocket::admit(turn, head, reply)?;
            return Ok(Outcome::Flow(websocket::open(turn, head.websocket_key)));
        }
        Target::OtherMethods(allow) if head.method != "OPTIONS" => {
            return Ok(Outcome::WrongMethod { allow });
        }
        // A browser asks whether a page may call this path.
        Target::OtherMethods(_) if head.origin.is_some() => {
            (200, "Access-Control-Allow-Headers: authorization, content-type, spore-node\r\n")
        }
        Target::OtherMethods(allow) => (200, allow),
        _ if head.method == "OPTIONS" && head.target == "*" => (200, ""),
        _ if portal::catches(turn, head) => return Ok(Outcome::Flow(portal::redirect(turn, head))),
        _ => return Err(reply.fail(404, "no such route; /api/node/endpoints lists them")),
    };
    respond::write_head(turn, status, "text/plain", Framing::Length(0), headers);
    Ok(Outcome::Flow(turn.enter(Phase::Lingering)))
}
