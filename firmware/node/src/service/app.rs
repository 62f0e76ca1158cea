use core::fmt;

use super::context::Context;
use super::entity_hooks::EntityOwners;
use super::handlers::Service;
use crate::base::capacity;
use crate::entity::{Command, Entity};

/// A firmware's labels and services.
#[derive(Default)]
pub struct App<'a> {
    pub(crate) labels: heapless::Vec<(&'a str, &'a str), { capacity::LABELS }>,
    pub(crate) services: Services<'a>,
}

/// An app has room for eight services.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Full;

impl fmt::Display for Full {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an app has room for 8 services and 8 labels; the rest are left out")
    }
}

impl core::error::Error for Full {}

impl<'a> App<'a> {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a label by which operators select nodes. The node's config can override it.
    #[must_use]
    #[inline(always)] // A call would leave a copy of the app on the chip's stack for good.
    pub fn label(mut self, name: &'a str, value: &'a str) -> Self {
        self.services.is_overfull |= self.labels.push((name, value)).is_err();
        self
    }

    /// Adds a service. If there is no room, the node logs an error when it starts.
    #[must_use]
    #[inline(always)]
    pub fn service(mut self, service: &'a mut dyn Service) -> Self {
        self.services.is_overfull |= self.add(service).is_err();
        self
    }

    /// Adds a service, also to an app that is running.
    pub fn add(&mut self, service: &'a mut dyn Service) -> Result<(), Full> {
        self.services.list.push(service).map_err(|_| Full)
    }
}

#[derive(Default)]
pub struct Services<'a> {
    list: heapless::Vec<&'a mut dyn Service, { capacity::SERVICES }>,
    is_overfull: bool,
}

impl Services<'_> {
    #[inline(never)]
    pub fn get(&mut self, index: usize) -> Option<&mut dyn Service> {
        Some(&mut **self.list.get_mut(index)?)
    }

    /// Whether a service or a label has been left out since the last call.
    pub fn take_overflow(&mut self) -> bool {
        core::mem::take(&mut self.is_overfull)
    }
}

impl EntityOwners for Services<'_> {
    fn entities(&self, service: u8) -> Option<(&'static str, &'static [&'static Entity])> {
        let description = self.list.get(usize::from(service))?.describe();
        Some((description.name, description.entities))
    }

    fn command(
        &mut self,
        service: u8,
        command: &Command<'_>,
        cx: &mut Context<'_>,
    ) -> Option<Result<(), &'static str>> {
        Some(self.get(service.into())?.command(command, cx))
    }
}
