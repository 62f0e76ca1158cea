//! The poll loop, which hands each part's results to the others.

use core::net::SocketAddrV4;

use crate::api::{Routes, method_and_path};
use crate::base::capacity::CONNECTIONS;
use crate::base::events::Event;
use crate::base::health::reset_reason_name;
use crate::base::tasks::TaskId;
use crate::base::{Base, Dropped, Env, Level, Scratch, firmware};
use crate::board::{Board, Channel, MAX_DATAGRAM, raw};
use crate::http::Server;
use crate::parts::Parts;
use crate::service::{App, Context, Full, Host, Registry};
use crate::sockets::driver::Net;
use crate::update::SwitchTo;

// These bound the work of one poll, so that a flood cannot starve Wi-Fi or the HTTP server.
const DATAGRAMS_PER_POLL: usize = if cfg!(target_arch = "xtensa") { 8 } else { 64 };
const STEPS_PER_CONNECTION: usize = if cfg!(target_arch = "xtensa") { 1 } else { 16 };
/// Ends a delivery even if handlers keep firing at each other.
const EVENTS_PER_DELIVERY: usize = 16;

/// Everything that a running node remembers. It lasts for one boot.
pub struct Node {
    phase: BootState,
    registry: Registry,
    server: Server,
    base: Base,
    parts: Parts,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BootState {
    Off,
    Booted,
    Running,
}

impl Default for Node {
    fn default() -> Self {
        Self::new()
    }
}

impl Node {
    /// All zeros, so that a `static` one takes no room in the image.
    pub const fn new() -> Self {
        Self {
            phase: BootState::Off,
            registry: Registry::new(),
            server: Server::new(),
            base: Base::new(),
            parts: Parts::new(),
        }
    }

    /// Counts this boot, and restarts into the previous image if a trial has failed.
    ///
    /// Call it before anything else that could crash. It uses only the board's flash and system.
    pub fn boot(&mut self, board: &mut dyn Board) {
        if self.phase == BootState::Off {
            self.phase = BootState::Booted;
            let mut env = Env { board, base: &mut self.base, app_labels: &[] };
            if let Some(SwitchTo(slot)) = self.parts.slots.boot(&mut env) {
                env.restart_now(slot);
            }
        }
    }

    /// Does a bounded amount of work, and returns when to call again.
    ///
    /// Times are milliseconds since this boot. Call sooner when a socket or the radio changes.
    pub fn poll(&mut self, board: &mut dyn Board, app: &mut App<'_>, now_ms: u64) -> u64 {
        self.poll_with_scratch(board, app, now_ms, &mut [0; _])
    }

    /// As [`poll`](Self::poll), for a board that has a better place for the buffer than its stack.
    #[doc(hidden)]
    pub fn poll_with_scratch(
        &mut self,
        board: &mut dyn Board,
        app: &mut App<'_>,
        now_ms: u64,
        scratch: &mut Scratch,
    ) -> u64 {
        self.boot(board);
        let began = board.stopwatch_us();
        self.base.clock.advance(now_ms);
        if !self.base.has_restarted() {
            let mut poll = Poll {
                env: Env { board, base: &mut self.base, app_labels: &app.labels },
                routes: Routes {
                    parts: &mut self.parts,
                    registry: &mut self.registry,
                    services: &mut app.services,
                },
                server: &mut self.server,
                scratch,
            };
            if core::mem::replace(&mut self.phase, BootState::Running) == BootState::Booted {
                poll.start();
            }
            poll.run();
        }
        self.base.health.count_work(board.stopwatch_us().wrapping_sub(began));
        self.base.clock.next_wake()
    }

    /// A board calls this before each poll, once the app has asked it for sockets.
    #[doc(hidden)]
    pub fn begin_socket_turn(&mut self, mut net: Net<'_>, now_ms: u64) {
        net.begin_turn(&mut self.base, now_ms);
    }

    /// And this after each. Returns when to poll again, if that is sooner.
    #[doc(hidden)]
    pub fn end_socket_turn(&mut self, mut net: Net<'_>) -> u64 {
        net.end_turn(&mut self.base)
    }
}

/// The whole node, for the length of one poll.
struct Poll<'a, 's> {
    env: Env<'a>,
    routes: Routes<'a, 's>,
    server: &'a mut Server,
    scratch: &'a mut Scratch,
}

impl Poll<'_, '_> {
    #[inline(never)]
    fn start(&mut self) {
        let (env, Routes { parts, registry, .. }) = (&mut self.env, &mut self.routes);
        env.load_settings();
        env.listen();
        parts.cluster.start(env, &|index| method_and_path(registry, index));
        parts.mdns.apply_settings(env);
        self.server.apply_settings(env);

        let reason = reset_reason_name(env.board.facts().reset_reason);
        let (boots, mut descriptor) = (parts.slots.boot_count(), [0; 128]);
        let firmware = firmware::running(env.board, &mut descriptor);
        let (app, version) = (firmware.app, firmware.version);
        env.log(Level::Info, format_args!("{app} {version} started: boot {boots}, after {reason}"));
    }

    fn run(&mut self) {
        let (stamp, free_heap) = (self.env.stamp(), self.env.board.free_heap());
        self.env.base.health.sample(stamp, free_heap);
        self.start_new_services();
        self.poll_wifi();
        self.spread_changes();
        self.receive_datagrams();
        self.serve_http();
        self.routes.parts.signatures.poll(&mut self.env);
        self.run_tasks();
        self.spread_changes();
        self.report_entities();

        let (env, Routes { parts, registry, .. }) = (&mut self.env, &mut self.routes);
        parts.cluster.poll(env, &|index| method_and_path(registry, index), self.scratch);
        parts.mdns.poll(env);
        parts.slots.verify_staged(env);
        if !parts.restart.is_planned()
            && let Some(SwitchTo(slot)) = parts.slots.watch_trial(env, parts.wifi.is_joined())
        {
            parts.restart.plan(env, slot);
        }
        // Last, since any handler may have changed a task.
        if let Some(time) = env.base.tasks.next_due() {
            env.wake_at(time);
        }
        if parts.restart.is_due(env) {
            self.restart_when_clients_are_done();
        }
    }

    #[inline(never)]
    fn start_new_services(&mut self) {
        let (env, Routes { parts, registry, services }) = (&mut self.env, &mut self.routes);
        let known = registry.all().len();
        for index in known.. {
            let Some(description) = services.get(index).map(|it| it.describe()) else { break };
            registry.add(env, description);
            if let Some(hooks) = description.entity_hooks {
                (hooks.add)(
                    &mut Host { env: env.reborrow(), parts, services: *services },
                    index as u8,
                );
            }
            if let Some(service) = services.get(index) {
                service.start(&mut Context::new(env, parts, index));
            }
        }
        if registry.all().len() > known {
            parts.cluster.set_routes(env, &|index| method_and_path(registry, index));
        }
        if services.take_overflow() {
            env.log(Level::Error, format_args!("{Full}"));
        }
    }

    fn poll_wifi(&mut self) {
        let (env, parts) = (&mut self.env, &mut *self.routes.parts);
        parts.wifi.set_on_trial(parts.slots.is_on_trial());
        if parts.wifi.poll(env, !parts.restart.is_planned()) {
            parts.cluster.join(env);
            parts.mdns.announce(env);
        }
    }

    fn receive_datagrams(&mut self) {
        for _ in 0..DATAGRAMS_PER_POLL {
            if !self.receive_datagram() {
                return;
            }
            self.spread_changes();
        }
        self.env.wake_in(0);
    }

    #[inline(never)]
    fn receive_datagram(&mut self) -> bool {
        let (env, routes) = (&mut self.env, &mut self.routes);
        let buffer = &mut self.scratch[..raw::LONGEST];
        let Some((channel, from, len)) = env.board.udp_receive(buffer) else { return false };
        let whole = buffer.get(..len).unwrap_or(buffer);
        let bytes = whole.get(..MAX_DATAGRAM).unwrap_or(whole);
        match (channel, whole.strip_prefix(raw::PREFIX)) {
            (Channel::Cluster, Some(digits)) => deliver_frame(env, routes, from, digits),
            (Channel::Cluster, None) => routes.parts.cluster.receive(env, from, bytes),
            (Channel::Mdns, _) => routes.parts.mdns.receive(env, from, bytes),
        }
        true
    }

    fn serve_http(&mut self) {
        self.server.accept(&mut self.env, &mut self.routes);
        for slot in 0..CONNECTIONS {
            let (mut has_more, mut steps) = (self.server.is_in_use(slot), 0);
            while has_more && steps < STEPS_PER_CONNECTION {
                has_more = self.server.step(&mut self.env, &mut self.routes, slot, self.scratch);
                steps += 1;
                self.spread_changes();
            }
            if has_more {
                self.env.wake_in(0);
            }
        }
        // Slots may have come free, and a waiting client causes no further poll.
        self.server.accept(&mut self.env, &mut self.routes);
    }

    fn run_tasks(&mut self) {
        let (env, Routes { parts, services, .. }) = (&mut self.env, &mut self.routes);
        let now = env.now();
        for position in 0..env.base.tasks.all().len() {
            let Some(task) = env.base.tasks.all_mut()[position].take_if_due(now) else { continue };
            let began = env.board.stopwatch_us();
            if task.service == TaskId::CLUSTER {
                parts.cluster.run_task(env, task.index.into());
            } else if let Some(service) = services.get(task.service.into()) {
                service.task(task.index.into(), &mut Context::new(env, parts, task.service.into()));
            }
            let spent = env.board.stopwatch_us().wrapping_sub(began);
            env.base.tasks.all_mut()[position].count_run(spent);
        }
    }

    #[inline(never)]
    fn report_entities(&mut self) {
        if let Some(hooks) = self.routes.registry.entity_hooks() {
            (hooks.report)(&mut self.routes.host(&mut self.env));
        }
    }

    /// Tells the other parts what the last step has changed: the trial, the settings and events.
    #[inline(never)]
    fn spread_changes(&mut self) {
        let parts = &mut *self.routes.parts;
        parts.cluster.set_on_trial(parts.slots.is_on_trial());
        for _ in 0..EVENTS_PER_DELIVERY {
            // First, so that a WebSocket that a new key shuts out gets no further event.
            if self.env.base.settings.take_change() {
                self.routes.parts.cluster.apply_settings(&mut self.env);
                self.routes.parts.mdns.apply_settings(&mut self.env);
                self.server.apply_settings(&mut self.env);
            }
            if self.env.base.events.is_empty() {
                return;
            }
            self.deliver_event();
        }
        self.env.wake_in(0);
    }

    /// Hands the oldest event to the WebSocket clients and to its subscribers.
    #[inline(never)]
    fn deliver_event(&mut self) {
        let (env, Routes { parts, registry, services }) = (&mut self.env, &mut self.routes);
        let mut buffer = [0; _];
        let Some((origin, event)) = env.base.events.pop(&mut buffer) else { return };
        self.server.publish(env, origin, &event);
        if let Some(hooks) = registry.entity_hooks() {
            (hooks.event)(&mut Host { env: env.reborrow(), parts, services: *services }, &event);
        }
        for (index, description) in registry.all().iter().enumerate() {
            if description.events.iter().any(|&wanted| wanted == event.name || wanted == "*")
                && let Some(service) = services.get(index)
            {
                service.event(&event, &mut Context::new(env, parts, index));
            }
        }
    }

    #[inline(never)]
    fn restart_when_clients_are_done(&mut self) {
        let env = &mut self.env;
        let is_replying = self.server.wind_down(env);
        let Some(slot) = self.routes.parts.restart.go_ahead(env, is_replying) else { return };
        env.log_text(Level::Info, "restarting");
        self.server.close_all(env, &mut self.routes);
        let Routes { parts, registry, services } = &mut self.routes;
        for index in 0..registry.all().len() {
            if let Some(service) = services.get(index) {
                service.before_restart(&mut Context::new(env, parts, index));
            }
        }
        // After the services, so that a crash in one of them still fails a trial.
        parts.slots.expect_restart(env);
        env.restart_now(slot);
    }
}

/// Hands a `RAW:` frame to the services that name its event. It passes the queue and the WebSocket
/// clients by: it fits neither, and must not wait.
#[inline(never)]
fn deliver_frame(
    env: &mut Env<'_>,
    routes: &mut Routes<'_, '_>,
    from: SocketAddrV4,
    digits: &[u8],
) {
    let Routes { parts, registry, services } = routes;
    for (index, description) in registry.all().iter().enumerate() {
        let Some(service) = services.get(index).filter(|_| description.wants_frames()) else {
            continue;
        };
        if !parts.cluster.admits_frame(env, from) {
            return;
        }
        let Ok(payload) = core::str::from_utf8(digits) else {
            return env.count_drop(Dropped::Datagram);
        };
        let event = Event { name: raw::EVENT, payload, is_from_peer: true };
        service.event(&event, &mut Context::new(env, parts, index));
    }
}
