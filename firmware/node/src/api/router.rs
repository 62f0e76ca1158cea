//! Hands each request to a built-in route or to one of the app's services.

use spore_protocol::datagram::Envelope;
use spore_protocol::json::Writer;

use super::route::{Api, Route};
use super::{cluster, config, key, monitoring, network, node, pages, tasks, update};
use crate::base::Env;
use crate::base::capacity::EVENT_NAME;
use crate::base::events::{EventError, Origin, open_envelope};
use crate::http::{
    Body, Cursor, Endpoint, File, Progress, Refused, Reply, Request, Resource, RouteId, Router,
    Stream,
};
use crate::parts::Parts;
use crate::service::{Context, EntityHooks, Host, Registry, Services};

/// In the order in which the API lists them. Peers compare a hash of that list, and fetch a member's
/// routes only if it differs from theirs.
static BUILT_IN: &[&Route] = &[
    &cluster::MEMBERS,
    &cluster::EVENT,
    &cluster::SEND,
    &node::STATUS,
    &node::ENDPOINTS,
    &node::RESTART,
    &node::EVENT,
    &node::LOGS,
    &tasks::STATUS,
    &tasks::CONTROL,
    &tasks::INTERVAL,
    &tasks::ALL,
    &config::GET,
    &config::SET,
    &config::RESET,
    &network::STATUS,
    &network::START_SCAN,
    &network::SCAN,
    &network::CONFIGURE,
    &update::UPDATE,
    &update::STATUS,
    &update::STAGE,
    &update::ACTIVATE,
    &update::CONFIRM,
    &update::ROLL_BACK,
    &key::CHANGE,
    &monitoring::RESOURCES,
];

#[inline(never)]
fn find_endpoint(registry: &Registry, index: usize) -> Option<&'static Endpoint> {
    match BUILT_IN.get(index) {
        Some(route) => Some(&route.endpoint),
        None => registry.endpoint(index - BUILT_IN.len()),
    }
}

/// Counts through all routes, the built-in ones first.
pub fn method_and_path(registry: &Registry, index: usize) -> Option<(&'static str, &'static str)> {
    find_endpoint(registry, index).map(|endpoint| (endpoint.method, endpoint.path))
}

pub struct Routes<'a, 's> {
    pub parts: &'a mut Parts,
    pub registry: &'a mut Registry,
    pub services: &'a mut Services<'s>,
}

impl Routes<'_, '_> {
    pub fn host<'a>(&'a mut self, env: &'a mut Env<'_>) -> Host<'a> {
        Host { env: env.reborrow(), parts: self.parts, services: self.services }
    }

    fn entity_hooks(&self, route: RouteId) -> Option<&'static EntityHooks> {
        self.registry.entity_hooks().filter(|_| route.service.is_none())
    }

    fn api<'a>(&'a mut self, env: &'a mut Env<'_>) -> Api<'a> {
        Api { env: env.reborrow(), parts: self.parts, registry: self.registry, find_endpoint }
    }
}

/// Stands for both routes of entities, which are neither in [`BUILT_IN`] nor a service's.
const ENTITIES: RouteId = RouteId { service: None, endpoint: u8::MAX };

fn built_in(route: RouteId) -> Option<&'static Route> {
    BUILT_IN.get(usize::from(route.endpoint)).copied().filter(|_| route.service.is_none())
}

impl Router for Routes<'_, '_> {
    fn find(&self, wanted: &mut dyn FnMut(&str, &str) -> bool) -> Option<Resource> {
        for (Route { endpoint: found, .. }, endpoint) in BUILT_IN.iter().zip(0..) {
            if wanted(found.method, found.path) {
                return Some(Resource::Route(RouteId { service: None, endpoint }, found));
            }
        }
        // The redirect leads here, so no app may hide it.
        let [_, setup_page] = &pages::SETUP_PAGES;
        if self.is_in_setup() && wanted("GET", setup_page.path) {
            return Some(Resource::File(setup_page));
        }
        for (description, service) in self.registry.all().iter().zip(0..) {
            for (found, endpoint) in description.endpoints.iter().zip(0..=u8::MAX) {
                if wanted(found.method, found.path) {
                    return Some(Resource::Route(
                        RouteId { service: Some(service), endpoint },
                        found,
                    ));
                }
            }
        }
        // After the app's, since an app may have had these paths before it had entities.
        let hooks = self.registry.entity_hooks();
        let (endpoints, files) = hooks.map_or((&[][..], &[][..]), |it| (it.endpoints, it.files));
        if let Some(found) = endpoints.iter().find(|found| wanted(found.method, found.path)) {
            return Some(Resource::Route(ENTITIES, found));
        }
        // Backwards, so that a later service's file takes the place of an earlier one's.
        let mut find_file =
            |files: &'static [File]| files.iter().find(|file| wanted("GET", file.path));
        let own = self.registry.all().iter().rev().find_map(|it| find_file(it.files));
        own.or_else(|| find_file(files))
            .or_else(|| find_file(&pages::SETUP_PAGES))
            .map(Resource::File)
    }

    fn is_in_setup(&self) -> bool {
        self.parts.wifi.is_access_point_open()
    }

    fn request(
        &mut self,
        env: &mut Env<'_>,
        route: RouteId,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
    ) -> Result<(), Refused> {
        if let Some(route) = built_in(route) {
            return (route.handler)(&mut self.api(env), request, reply);
        } else if let Some(hooks) = self.entity_hooks(route) {
            return (hooks.request)(&mut self.host(env), request, reply);
        }
        let index = route.service.map_or(usize::MAX, usize::from);
        self.services.get(index).map_or(Ok(()), |service| {
            service.request(request, reply, &mut Context::new(env, self.parts, index))
        })
    }

    fn stream(
        &mut self,
        env: &mut Env<'_>,
        route: RouteId,
        cursor: &mut Cursor,
        json: &mut Writer<'_>,
    ) -> Stream {
        if let Some(streamer) = built_in(route).and_then(|route| route.streamer) {
            return streamer(&mut self.api(env), cursor, json);
        } else if let Some(hooks) = self.entity_hooks(route) {
            return (hooks.stream)(&mut self.host(env), cursor, json);
        }
        let index = route.service.map_or(usize::MAX, usize::from);
        self.services.get(index).map_or(Stream::Done, |service| {
            let cx = &mut Context::new(env, self.parts, index);
            service.stream(route.endpoint.into(), cursor, json, cx)
        })
    }

    fn resume(
        &mut self,
        env: &mut Env<'_>,
        route: RouteId,
        body: &mut Body,
        reply: &mut Reply<'_>,
    ) -> Result<Progress, Refused> {
        let resumer = built_in(route).and_then(|route| route.resumer);
        resumer.map_or(Ok(Progress::Done), |resumer| resumer(&mut self.api(env), body, reply))
    }

    fn release(&mut self) {
        self.parts.signatures.give_back();
    }

    fn fire(
        &mut self,
        env: &mut Env<'_>,
        origin: Origin,
        event: &Envelope<'_>,
    ) -> Result<(), EventError> {
        open_envelope(event, &mut [0; EVENT_NAME], &mut |name, payload| {
            self.parts.cluster.fire(env, origin, name, payload)
        })
    }
}
