//! How a built-in route is declared, and what its handlers may reach.

use spore_protocol::json::Writer;

use crate::base::Env;
use crate::http::{Body, Cursor, Endpoint, Progress, Refused, Reply, Request, Stream};
use crate::parts::Parts;
use crate::service::Registry;

/// The node, as a built-in route sees it during a call.
pub struct Api<'a> {
    pub env: Env<'a>,
    pub parts: &'a mut Parts,
    pub registry: &'a Registry,
    /// Counts through all endpoints, the built-in ones first.
    pub find_endpoint: fn(&Registry, usize) -> Option<&'static Endpoint>,
}

impl Api<'_> {
    pub fn endpoint(&self, index: usize) -> Option<&'static Endpoint> {
        (self.find_endpoint)(self.registry, index)
    }
}

pub type Answer = Result<(), Refused>;
type Handler = fn(&mut Api<'_>, &Request<'_>, &mut Reply<'_>) -> Answer;
type Streamer = fn(&mut Api<'_>, &mut Cursor, &mut Writer<'_>) -> Stream;
type Resumer = fn(&mut Api<'_>, &mut Body, &mut Reply<'_>) -> Result<Progress, Refused>;

pub struct Route {
    pub endpoint: Endpoint,
    pub handler: Handler,
    pub streamer: Option<Streamer>,
    pub resumer: Option<Resumer>,
}

impl Route {
    pub const fn new(endpoint: Endpoint, handler: Handler) -> Self {
        Self { endpoint, handler, streamer: None, resumer: None }
    }

    /// For a handler that begins a long reply: what writes its pieces.
    pub const fn streamed(self, streamer: Streamer) -> Self {
        Self { streamer: Some(streamer), ..self }
    }

    /// For a handler that has borrowed the signature check and replies later: what goes on with it.
    pub const fn resumed(self, resumer: Resumer) -> Self {
        Self { resumer: Some(resumer), ..self }
    }
}
