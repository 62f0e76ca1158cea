//! The node's only way to the code that serves entities. Only a description that lists entities
//! holds it, so the linker drops that code from other apps.

use spore_protocol::json::Writer;

use super::context::Context;
use crate::base::Env;
use crate::base::events::Event;
use crate::entity::{Command, Entity};
use crate::http::{Cursor, Endpoint, File, Refused, Reply, Request, Stream};
use crate::parts::Parts;

/// The app's services, each by its place in the app. `None` means that the place is empty.
pub trait EntityOwners {
    /// A service's name, and its entities.
    fn entities(&self, service: u8) -> Option<(&'static str, &'static [&'static Entity])>;
    fn command(
        &mut self,
        service: u8,
        command: &Command<'_>,
        cx: &mut Context<'_>,
    ) -> Option<Result<(), &'static str>>;
}

/// The node, as the hooks see it during a call.
pub struct Host<'a> {
    pub env: Env<'a>,
    pub parts: &'a mut Parts,
    pub services: &'a mut dyn EntityOwners,
}

type Handler = fn(&mut Host<'_>, &Request<'_>, &mut Reply<'_>) -> Result<(), Refused>;

#[derive(Debug)]
pub struct EntityHooks {
    pub endpoints: &'static [Endpoint],
    pub files: &'static [File],
    /// Takes in the entities of the service that has this place in the app, before it starts.
    pub add: fn(&mut Host<'_>, u8),
    pub request: Handler,
    pub stream: fn(&mut Host<'_>, &mut Cursor, &mut Writer<'_>) -> Stream,
    /// Hears every event.
    pub event: fn(&mut Host<'_>, &Event<'_>),
    /// Fires a state event, if one is due.
    pub report: fn(&mut Host<'_>),
}
