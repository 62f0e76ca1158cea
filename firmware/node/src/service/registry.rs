//! The descriptions of the services that have started.

use super::description::Description;
use super::entity_hooks::EntityHooks;
use crate::base::tasks::TaskId;
use crate::base::{Env, Level, capacity};
use crate::http::Endpoint;

/// In the order of the app's services.
pub struct Registry(heapless::Vec<&'static Description, { capacity::SERVICES }>);

impl Registry {
    pub const fn new() -> Self {
        Self(heapless::Vec::new())
    }

    pub fn all(&self) -> &[&'static Description] {
        &self.0
    }

    /// Adds the next service, and schedules its tasks.
    #[inline(never)]
    pub fn add(&mut self, env: &mut Env<'_>, description: &'static Description) {
        let service = self.0.len() as u8;
        // An app has no more services than there is room for here.
        let _ = self.0.push(description);
        if description.wants_frames() {
            env.board.udp_want_frames();
        }
        for (task, index) in description.tasks.iter().zip(0..=u8::MAX) {
            if !env.base.tasks.add(task, TaskId { service, index }) {
                let (service, task) = (description.name, task.name);
                let cause = "its name is taken, or there are 16 tasks already";
                env.log(
                    Level::Error,
                    format_args!("{service}'s task {task} will not run: {cause}"),
                );
            }
        }
    }

    /// `None` unless a service has entities.
    #[inline(never)]
    pub fn entity_hooks(&self) -> Option<&'static EntityHooks> {
        self.0.iter().find_map(|description| description.entity_hooks)
    }

    /// Counts through the endpoints of all services. Those for entities follow the first service
    /// that has any, so that a service that starts later only adds to the end.
    pub fn endpoint(&self, mut index: usize) -> Option<&'static Endpoint> {
        let mut has_entities = false;
        for description in &self.0 {
            let hooks = description.entity_hooks.filter(|_| !has_entities);
            has_entities |= hooks.is_some();
            for endpoints in [description.endpoints, hooks.map_or(&[], |hooks| hooks.endpoints)] {
                match index.checked_sub(endpoints.len()) {
                    Some(beyond) => index = beyond,
                    None => return endpoints.get(index),
                }
            }
        }
        None
    }
}
