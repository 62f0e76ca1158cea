//! What the server needs from the rest of the node.

use spore_protocol::datagram::Envelope;
use spore_protocol::json::Writer;

use super::endpoint::{Endpoint, File};
use super::reply::{Cursor, Refused, Reply, Stream};
use super::request::Request;
use crate::base::Env;
use crate::base::events::{EventError, Origin};
use crate::board::Socket;

/// Names a route to the router that found it.
#[derive(Clone, Copy)]
pub struct RouteId {
    /// The index of one of the app's services, or `None` for a built-in route.
    pub service: Option<u8>,
    pub endpoint: u8,
}

pub enum Resource {
    Route(RouteId, &'static Endpoint),
    File(&'static File),
}

/// How far a route that replies later has come.
pub enum Progress {
    /// Nothing can be done until the network, the flash or the signature check moves.
    Waiting,
    Advanced,
    /// The reply is written.
    Done,
}

/// The part of a request's body that is still in its connection.
pub struct Body {
    pub socket: Socket,
    pub unread: u32,
}

pub trait Router {
    /// The first resource whose method and path are `wanted`.
    fn find(&self, wanted: &mut dyn FnMut(&str, &str) -> bool) -> Option<Resource>;

    /// Whether the node can be reached only through its own access point.
    fn is_in_setup(&self) -> bool;

    fn request(
        &mut self,
        env: &mut Env<'_>,
        route: RouteId,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
    ) -> Result<(), Refused>;

    /// Writes the next piece of a long reply.
    fn stream(
        &mut self,
        env: &mut Env<'_>,
        route: RouteId,
        cursor: &mut Cursor,
        json: &mut Writer<'_>,
    ) -> Stream;

    /// Goes on with a request whose handler asked for that.
    fn resume(
        &mut self,
        env: &mut Env<'_>,
        route: RouteId,
        body: &mut Body,
        reply: &mut Reply<'_>,
    ) -> Result<Progress, Refused>;

    /// The request that was being resumed has ended, with or without a reply.
    fn release(&mut self);

    /// Fires an event that a WebSocket client sent.
    fn fire(
        &mut self,
        env: &mut Env<'_>,
        origin: Origin,
        event: &Envelope<'_>,
    ) -> Result<(), EventError>;
}
