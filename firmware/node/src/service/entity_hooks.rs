//! The node's only way to the code that serves entities. Only a description that lists entities
//! holds it, so the linker drops that code from other apps.

use spore_protocol::json::Writer;

use super::app::Services;
use crate::base::Env;
use crate::base::events::Event;
use crate::http::{Cursor, Endpoint, File, Refused, Reply, Request, Stream};
use crate::parts::Parts;

/// The node, as the hooks see it during a call.
pub struct Host<'a, 's> {
    pub env: Env<'a>,
    pub parts: &'a mut Parts,
    pub services: &'a mut Services<'s>,
}

type Handler = fn(&mut Host<'_, '_>, &Request<'_>, &mut Reply<'_>) -> Result<(), Refused>;

#[derive(Debug)]
pub struct EntityHooks {
    pub endpoints: &'static [Endpoint],
    pub files: &'static [File],
    /// Takes in the entities of the service that has this place in the app, before it starts.
    pub add: fn(&mut Host<'_, '_>, u8),
    pub request: Handler,
    pub stream: fn(&mut Host<'_, '_>, &mut Cursor, &mut Writer<'_>) -> Stream,
    /// Hears every event.
    pub event: fn(&mut Host<'_, '_>, &Event<'_>),
    /// Fires a state event, if one is due.
    pub report: fn(&mut Host<'_, '_>),
}
