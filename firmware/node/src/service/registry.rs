//! The descriptions of the services that have started.

use super::description::Description;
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

    /// Counts through the endpoints of all services.
    pub fn endpoint(&self, mut index: usize) -> Option<&'static Endpoint> {
        for description in &self.0 {
            match index.checked_sub(description.endpoints.len()) {
                Some(beyond) => index = beyond,
                None => return description.endpoints.get(index),
            }
        }
        None
    }
}
