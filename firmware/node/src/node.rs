use crate::app::{Registry, Services};
use crate::board::{Board, Channel, MAX_DATAGRAM, Ports};
use crate::{
    App, Context, Level, cluster, events, health, http, lock, log, mdns, restart, settings, tasks,
    update, wifi,
};

/// Bounds the work of one call, so that a flood cannot starve Wi-Fi or the HTTP server.
const DATAGRAMS_PER_POLL: usize = if cfg!(target_arch = "xtensa") { 8 } else { 64 };

/// Everything that a running node remembers. It lasts for one boot.
pub struct Node {
    state: State,
    server: http::Server,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Off,
    Booted,
    Running,
    Stopped,
}

/// What services and handlers may reach, which is all but the connections.
pub(crate) struct State {
    pub phase: Phase,
    pub now: u64,
    pub wake_at: u64,
    pub ports: Ports,
    pub registry: Registry,
    pub settings: settings::Settings,
    pub tasks: tasks::Tasks,
    pub events: events::Queue,
    pub log: log::Log,
    pub health: health::Health,
    pub wifi: wifi::Wifi,
    pub mdns: mdns::Mdns,
    pub cluster: cluster::Cluster,
    pub update: update::Update,
    pub signature: lock::SignatureCheck,
    pub admission: http::Admission,
    pub restart: restart::Restart,
}

impl Default for Node {
    fn default() -> Self {
        Self::new()
    }
}

impl Node {
    /// All zeros, so that a `static` one takes no room in the image.
    pub const fn new() -> Self {
        let state = State {
            phase: Phase::Off,
            now: 0,
            wake_at: 0,
            ports: Ports { udp: 0, http: 0 },
            registry: Registry(heapless::Vec::new()),
            settings: settings::Settings::new(),
            tasks: tasks::Tasks::new(),
            events: events::Queue::new(),
            log: log::Log::new(),
            health: health::Health::new(),
            wifi: wifi::Wifi::new(),
            mdns: mdns::Mdns::new(),
            cluster: cluster::Cluster::new(),
            update: update::Update::new(),
            signature: lock::SignatureCheck::new(),
            admission: http::Admission::new(),
            restart: restart::Restart::new(),
        };
        Self { state, server: http::Server::new() }
    }

    /// Counts this boot, and restarts into the previous image if a trial has failed.
    ///
    /// Call it before anything else that could crash. It uses only the board's flash and system.
    pub fn boot(&mut self, board: &mut dyn Board) {
        if self.state.phase == Phase::Off {
            self.state.phase = Phase::Booted;
            update::boot(&mut Context { node: &mut self.state, board, labels: &[] });
        }
    }

    /// Does a bounded amount of work, and returns when to call again.
    ///
    /// Times are milliseconds since this boot. Call sooner when a socket or the radio changes.
    pub fn poll(&mut self, board: &mut dyn Board, app: &mut App<'_>, now_ms: u64) -> u64 {
        self.boot(board);
        let began = board.stopwatch_us();
        let (server, services) = (&mut self.server, &mut app.services);
        let cx = &mut Context { node: &mut self.state, board, labels: &app.labels };
        cx.node.now = now_ms.max(cx.node.now);
        cx.node.wake_at = cx.node.now + 1000;
        match cx.node.phase {
            Phase::Stopped => return cx.node.wake_at,
            Phase::Booted => start(cx),
            Phase::Off | Phase::Running => {}
        }

        health::sample(cx);
        services.start_new(cx);
        wifi::poll(cx);
        receive_datagrams(cx, services, server);
        http::poll(cx, services, server);
        lock::check_signature(cx);
        tasks::run_due(cx, services);
        events::dispatch(cx, services, server);
        cluster::poll(cx);
        mdns::poll(cx);
        update::poll(cx);
        restart::poll(cx, server);
        tasks::plan_wake(cx);
        health::count_work(cx, began);
        cx.node.wake_at
    }
}

#[inline(never)]
fn start(cx: &mut Context<'_>) {
    cx.node.phase = Phase::Running;
    settings::load(cx);
    let wanted = settings::ports(cx);
    cx.node.ports = cx.board.listen(wanted);
    cx.node.cluster.configured_port = wanted.udp;
    cx.node.cluster.session = cx.board.random();
    let reason = health::reset_reason(cx);
    let (boots, mut descriptor) = (cx.node.update.boot_count(), [0; 128]);
    let firmware = update::running_firmware(cx, &mut descriptor);
    let (app, version) = (firmware.app, firmware.version);
    cx.log(Level::Info, format_args!("{app} {version} started: boot {boots}, after {reason}"));
}

fn receive_datagrams(cx: &mut Context<'_>, services: &mut Services<'_>, server: &mut http::Server) {
    for _ in 0..DATAGRAMS_PER_POLL {
        if !receive_datagram(cx) {
            return;
        }
        events::dispatch(cx, services, server);
    }
    cx.wake_in(0);
}

#[inline(never)]
fn receive_datagram(cx: &mut Context<'_>) -> bool {
    let mut buffer = [0; MAX_DATAGRAM];
    let Some((channel, from, len)) = cx.board.udp_receive(&mut buffer) else { return false };
    let bytes = buffer.get(..len).unwrap_or(&buffer);
    match channel {
        Channel::Cluster => cluster::receive(cx, from, bytes),
        Channel::Mdns => mdns::receive(cx, from, bytes),
    }
    true
}
