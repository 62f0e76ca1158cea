use spore_protocol::config::Setting;
use spore_protocol::raw;

use super::entity_hooks::EntityHooks;
use crate::base::tasks::Task;
use crate::entity::Entity;
use crate::http::{Endpoint, File};

/// The entities, routes, tasks, events, files and settings of a service. Keep it in a `static`.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub(crate) name: &'static str,
    pub(crate) endpoints: &'static [Endpoint],
    pub(crate) tasks: &'static [Task],
    pub(crate) events: &'static [&'static str],
    pub(crate) files: &'static [File],
    pub(crate) settings: &'static [Setting],
    /// `Description::entities` sets these two. It is beside the routes that the hooks lead to.
    pub(crate) entities: &'static [&'static Entity],
    pub(crate) entity_hooks: Option<&'static EntityHooks>,
}

impl Description {
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            endpoints: &[],
            tasks: &[],
            events: &[],
            files: &[],
            settings: &[],
            entities: &[],
            entity_hooks: None,
        }
    }

    pub const fn endpoints(self, endpoints: &'static [Endpoint]) -> Self {
        Self { endpoints, ..self }
    }

    pub const fn tasks(self, tasks: &'static [Task]) -> Self {
        Self { tasks, ..self }
    }

    /// Subscribes to these events, or with `"*"` to all. `RAW:` frames come only to a service that
    /// names `udp/raw`.
    pub const fn events(self, events: &'static [&'static str]) -> Self {
        Self { events, ..self }
    }

    pub const fn files(self, files: &'static [File]) -> Self {
        Self { files, ..self }
    }

    /// Adds these to the node's config. Their keys start with a section of the service's own.
    pub const fn settings(self, settings: &'static [Setting]) -> Self {
        Self { settings, ..self }
    }

    pub(crate) fn wants_frames(&self) -> bool {
        self.events.contains(&raw::EVENT)
    }
}
