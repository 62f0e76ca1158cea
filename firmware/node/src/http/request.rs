//! Takes a whole request through the limits and guards to its service.

use spore_protocol::api::path;
use spore_protocol::bytes::offset_of;
use spore_protocol::config::settings::{CRITICAL_MEMORY, LOW_MEMORY};
use spore_protocol::form::{Fields, FormError};

use super::connection::{Connection, Flow, Phase, REPLY_BUFFER};
use super::head::Head;
use super::login::{self, Denial};
use super::origin::{self, Source};
use super::respond::{self, Length};
use super::{addressee, stream, websocket};
use crate::app::Services;
use crate::board::RECEIVE_WINDOW;
use crate::service::{Handling, Next, Priority};
use crate::{Context, Endpoint, File, Refused, Reply, Request};

const BODY_LIMIT: usize = 4096;
const CONTINUE: &[u8] = b"HTTP/1.1 100 Continue\r\n\r\n";
static WEBSOCKET: Endpoint = Endpoint::get(path::WEBSOCKET).private();

/// A service and one of its endpoints, by their indices.
#[derive(Clone, Copy)]
pub struct Route {
    pub service: u8,
    pub endpoint: u8,
}

enum Target {
    Endpoint(Route, &'static Endpoint),
    File(&'static File),
    WebSocket,
    /// A browser asks whether a page may call this path.
    Preflight,
    WrongMethod(&'static str),
    Unknown,
}

enum Outcome {
    /// The connection has been dealt with.
    Flow(Flow),
    Replied {
        route: Route,
        is_http_1_0: bool,
    },
    Denied(Denial),
}

#[inline(never)]
pub fn handle(
    cx: &mut Context<'_>,
    services: &mut Services<'_>,
    connection: &mut Connection,
) -> Flow {
    let mut buffer = [0; REPLY_BUFFER];
    let mut reply = Reply::new(&mut buffer);
    match (serve(cx, services, connection, &mut reply), reply.next) {
        (Ok(Outcome::Flow(flow)), _) => flow,
        (Ok(Outcome::Denied(denial)), _) => respond::deny(cx, connection, denial),
        (Ok(Outcome::Replied { route, is_http_1_0 }), Next::Stream { cursor, sized }) => {
            let streaming = stream::Streaming::new(route, cursor, !is_http_1_0);
            stream::begin(cx, services, connection, reply, streaming, sized)
        }
        (Ok(_), Next::Upload) => connection.enter(cx, Phase::Upload),
        (Ok(_), Next::KeyChange) => connection.enter(cx, Phase::KeyChange),
        _ => respond::send(cx, connection, reply, ""),
    }
}

#[inline(never)]
fn serve(
    cx: &mut Context<'_>,
    services: &mut Services<'_>,
    connection: &mut Connection,
    reply: &mut Reply<'_>,
) -> Result<Outcome, Refused> {
    let mut buffer = [0; RECEIVE_WINDOW];
    let len = cx.board.tcp_peek(connection.socket, &mut buffer).min(RECEIVE_WINDOW);
    let buffer = &mut buffer[..len];
    let head = Head::parse(buffer).map_err(|(status, cause)| reply.fail(status, cause))?;
    let Some(head) = head else { return Ok(wait(cx, connection, len, false)) };

    let target = find_target(cx, &head);
    connection.endpoint = match target {
        Target::Endpoint(_, endpoint) => Some(endpoint),
        Target::WebSocket => Some(&WEBSOCKET),
        _ => None,
    };
    let handling = connection.endpoint.map_or(Handling::Fields, |endpoint| endpoint.handling);
    let body_len = head.content_length.unwrap_or(0);
    let is_buffered = handling != Handling::Upload;
    let is_too_large = is_buffered && body_len as usize > BODY_LIMIT.min(RECEIVE_WINDOW - head.len);
    let end = head.len + if is_buffered && !is_too_large { body_len as usize } else { 0 };
    if len < end {
        return Ok(wait(cx, connection, len, head.expects_continue));
    }
    cx.board.tcp_consume(connection.socket, end);
    connection.unread = body_len - (end - head.len) as u32;

    let source = origin::judge(cx, &head);
    connection.cross_origin = if let Source::Allowed(index) = source { Some(index) } else { None };
    addressee::check(cx, &head, reply)?;
    if !cx.node.admission.requests.take(cx.node.now) {
        return Err(reply.fail(429, "too many requests; try again in a second"));
    } else if is_too_large {
        return Err(reply.fail(413, "the body is over 4096 bytes, or 4608 with its head"));
    } else if head.is_chunked || (!is_buffered && head.content_length.is_none()) {
        return Err(reply.fail(411, "send the body with a Content-Length, not in chunks"));
    }
    let needs_login = connection.endpoint.is_some_and(|endpoint| endpoint.needs_login);
    if source == Source::Foreign && (needs_login || matches!(target, Target::Preflight)) {
        return Err(reply.fail(403, "this web origin is not in security.allowed_origins"));
    } else if needs_login && let Err(denial) = login::check(cx, &head) {
        return Ok(Outcome::Denied(denial));
    }
    check_memory(cx, connection.endpoint, reply)?;

    let route = match target {
        Target::Endpoint(route, _) => route,
        other => return serve_other(cx, connection, &head, other, reply).map(Outcome::Flow),
    };
    let Head { is_http_1_0, expects_continue, .. } = head;
    let (is_json, is_multipart) = (head.has_type("json"), head.has_type("multipart"));
    let query = head.split_target().1;
    let query = offset_of(query, buffer)..offset_of(query, buffer) + query.len();
    let (mut fields, body) = (Fields::default(), head.len..end);
    let added = fields.add_form(buffer, query).and_then(|()| match buffer.get(body.clone()) {
        _ if handling != Handling::Fields || body.is_empty() => Ok(()),
        _ if is_multipart => fields.add_multipart(buffer, body.clone()),
        // `curl -d` calls anything a form.
        Some([first, ..]) if is_json || *first == b'{' => fields.add_json(buffer, body.clone()),
        _ => fields.add_form(buffer, body.clone()),
    });
    added.map_err(|error| match error {
        FormError::InvalidJson => reply.fail(400, "the body is not a JSON object"),
        FormError::InvalidMultipart => reply.fail(400, "the body is not a multipart form"),
        FormError::TooManyFields => reply.fail(413, "the request has more than 40 fields"),
    })?;

    let (endpoint, body) = (route.endpoint.into(), buffer.get(body).unwrap_or_default());
    let request = Request { endpoint, buffer, fields: &fields, body, body_len, is_multipart };
    for param in connection.endpoint.map_or(&[][..], |endpoint| endpoint.params) {
        request.check(param, reply)?;
    }
    if let Some(service) = services.get(route.service.into()) {
        service.request(&request, reply, cx)?;
    }
    if expects_continue && matches!(reply.next, Next::Upload) {
        cx.board.tcp_write(connection.socket, CONTINUE);
    }
    Ok(Outcome::Replied { route, is_http_1_0 })
}

fn wait(cx: &mut Context<'_>, connection: &mut Connection, seen: usize, invite: bool) -> Outcome {
    let has_continued = matches!(connection.phase, Phase::Request { has_continued: true, .. });
    if invite && !has_continued {
        cx.board.tcp_write(connection.socket, CONTINUE);
    }
    connection.phase = Phase::Request { seen, has_continued: has_continued || invite };
    Outcome::Flow(Flow::Again)
}

#[inline(never)]
fn find_target(cx: &Context<'_>, head: &Head<'_>) -> Target {
    let (path, mut fallback) = (head.split_target().0, Target::Unknown);
    let mut suits = |method: &'static str, own_path: &str| {
        if own_path.as_bytes() == path {
            let is_preflight = head.method == "OPTIONS";
            fallback = if is_preflight { Target::Preflight } else { Target::WrongMethod(method) };
            return method == head.method;
        }
        false
    };
    for (description, service) in cx.node.registry.0.iter().zip(0..) {
        let mut endpoints = description.endpoints.iter().zip(0..=u8::MAX);
        if let Some((found, endpoint)) = endpoints.find(|(one, _)| suits(one.method, one.path)) {
            return Target::Endpoint(Route { service, endpoint }, found);
        }
    }
    // Backwards, so that an app's page can take the place of the setup page.
    let mut files = cx.node.registry.0.iter().rev().flat_map(|description| description.files);
    if let Some(file) = files.find(|file| suits("GET", file.path)) {
        return Target::File(file);
    }
    if suits("GET", path::WEBSOCKET) { Target::WebSocket } else { fallback }
}

#[inline(never)]
fn serve_other(
    cx: &mut Context<'_>,
    connection: &mut Connection,
    head: &Head<'_>,
    target: Target,
    reply: &mut Reply<'_>,
) -> Result<Flow, Refused> {
    match target {
        Target::File(file) => {
            let (length, headers) = (Length::Known(file.bytes.len()), "X-Frame-Options: DENY\r\n");
            respond::write_head(cx, connection, 200, file.content_type, length, headers);
            Ok(connection.enter(cx, Phase::File(file.bytes)))
        }
        Target::WebSocket if head.websocket_key.len() == 24 => {
            Ok(websocket::open(cx, connection, head.websocket_key))
        }
        Target::WebSocket => Err(reply.fail(400, "this path takes only a WebSocket handshake")),
        Target::Preflight => {
            let headers =
                "Access-Control-Allow-Headers: authorization, content-type, spore-node\r\n";
            respond::write_head(cx, connection, 200, "text/plain", Length::Known(0), headers);
            Ok(connection.enter(cx, Phase::Lingering))
        }
        Target::WrongMethod(method) => {
            Err(reply.refuse(405, format_args!("this path takes {method}")))
        }
        _ => Err(reply.fail(404, "no such route; /api/node/endpoints lists them")),
    }
}

fn check_memory(
    cx: &Context<'_>,
    endpoint: Option<&Endpoint>,
    reply: &mut Reply<'_>,
) -> Result<(), Refused> {
    let needed = match endpoint.map_or(Priority::Normal, |endpoint| endpoint.priority) {
        Priority::Normal => cx.number(&LOW_MEMORY).max(cx.number(&CRITICAL_MEMORY)),
        Priority::WhenLow => cx.number(&CRITICAL_MEMORY),
        Priority::Always => 0,
    };
    if cx.node.health.free_heap < needed {
        return Err(reply.fail(503, "the node is short of memory; try again later, or restart it"));
    }
    Ok(())
}
