use spore_protocol::json;

use super::context::Context;
use super::description::Description;
use crate::base::events::Event;
use crate::base::tasks::Task;
use crate::entity::Command;
use crate::http::{Cursor, Endpoint, Refused, Reply, Request, Stream};

/// A feature of a node: routes, tasks and event handlers around some state.
///
/// No method may block: Wi-Fi wants the processor back within about 15 ms.
#[allow(unused_variables)]
pub trait Service {
    /// What the node should route to this service. It must always be the same.
    fn describe(&self) -> &'static Description;

    /// Runs once, after the settings are loaded and before Wi-Fi is up.
    fn start(&mut self, cx: &mut Context<'_>) {}

    /// Carries out a command for one of the described [entities](crate::entity), and publishes the
    /// value that results. An error refuses the command, and tells its sender why.
    fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        Err("its service takes no commands")
    }

    /// Answers a request whose declared parameters have been checked.
    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        Err(reply.fail(501, "this service declares the route but does not answer it"))
    }

    /// Writes the next piece, of at most 1 KB, of a reply that [`Reply::stream`] began.
    ///
    /// A piece that finds no room is asked for again with the old cursor, so change nothing else.
    fn continue_reply(
        &mut self,
        endpoint: &Endpoint,
        cursor: &mut Cursor,
        json: &mut json::Writer<'_>,
        cx: &mut Context<'_>,
    ) -> Stream {
        Stream::Done
    }

    /// Runs one of the described tasks. [`Task::is`] tells which.
    fn run_task(&mut self, task: &Task, cx: &mut Context<'_>) {}

    /// Handles an event that the description subscribes to.
    fn event(&mut self, event: &Event<'_>, cx: &mut Context<'_>) {}

    /// Runs last before a planned restart: on request, for an update, or for a new config. Save now
    /// what has been put off. Events that it fires are not delivered, and a crash or a power cut
    /// gives no such warning.
    fn before_restart(&mut self, cx: &mut Context<'_>) {}

    /// Calls [`continue_reply`](Self::continue_reply) with the endpoint that has this index in the
    /// description. Prefer to implement that one.
    fn stream(
        &mut self,
        endpoint: usize,
        cursor: &mut Cursor,
        json: &mut json::Writer<'_>,
        cx: &mut Context<'_>,
    ) -> Stream {
        let endpoint = self.describe().endpoints.get(endpoint);
        endpoint.map_or(Stream::Done, |endpoint| self.continue_reply(endpoint, cursor, json, cx))
    }

    /// Calls [`run_task`](Self::run_task) with the task that has this index in the description.
    /// Prefer to implement that one.
    fn task(&mut self, task: usize, cx: &mut Context<'_>) {
        if let Some(task) = self.describe().tasks.get(task) {
            self.run_task(task, cx);
        }
    }
}
