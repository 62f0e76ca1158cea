//! Membership and cluster events. `docs/protocol.md` describes the exchanges.

mod admission;
mod announcer;
mod clash;
mod classic;
mod identity;
mod liveness;
mod member;
mod members;
mod outbox;
mod poller;
mod pool;
mod presence;
mod repair;
mod routes;
mod summary;
mod wire;

use core::net::SocketAddrV4;

pub use announcer::{join, seek_peers};
pub use clash::current as current_clash;
pub use identity::{describe_self, own_labels, own_profile};
pub use liveness::{print_members, update_statuses};
pub use member::{Flag, Member, Status};
pub use outbox::broadcast;
pub use presence::heartbeat;
pub use routes::{has_our_routes, route_of};
use spore_protocol::config::settings as keys;
use spore_protocol::datagram::{BoardInfo, Body, Datagram};
pub use summary::{ListState, active_count, digest, list_state};

use crate::health::Dropped;
use crate::rate::Rate;
use crate::{Context, Level, Task};

/// The cluster service's tasks, in the order of their indices.
pub static TASKS: [Task; 6] = [
    Task::every("discovery_send", 1000),
    Task::every("cluster_listen", 10).untimed(),
    Task::every("heartbeat", 5000),
    Task::every("status_update", 1000),
    Task::every("member_info_update", 10_000),
    Task::every("print_members", 5000),
];
pub const DISCOVERY_SEND: usize = 0;
pub const CLUSTER_LISTEN: usize = 1;
pub const HEARTBEAT: usize = 2;
pub const STATUS_UPDATE: usize = 3;
pub const MEMBER_INFO_UPDATE: usize = 4;

pub struct Cluster {
    pub session: u32,
    counter: u32,
    /// The cluster port in the config at boot. On loopback the socket has another.
    pub configured_port: u16,
    pub timing: Timing,
    pub members: members::Members,
    pub pool: pool::Pool,
    identity: identity::Tags,
    announcer: announcer::Announcer,
    outbox: outbox::Outbox,
    poller: poller::Poller,
    clash: clash::Clash,
    /// Until when a node that was heard and not listed may still be missing from the list.
    behind_until: u64,
    /// When a member may next need a probe or a request for lost events.
    attend_at: u64,
    /// Datagrams that others made us send.
    replies: Rate<1, 1000>,
    complaints: Rate<10_000, 5>,
}

/// Settings that are needed too often to be looked up each time.
pub struct Timing {
    active: u32,
    inactive: u32,
    forgotten: u32,
    pub admits_classic: bool,
    /// As last applied, so that an interval that was set at run time outlives other changes.
    intervals: [u32; TASKS.len()],
}

impl Cluster {
    pub const fn new() -> Self {
        Self {
            session: 0,
            counter: 0,
            configured_port: 0,
            timing: Timing {
                active: 0,
                inactive: 0,
                forgotten: 0,
                admits_classic: false,
                intervals: [0; 6],
            },
            members: members::Members::new(),
            pool: pool::Pool::new(),
            identity: identity::Tags { api: 0, details: 0 },
            announcer: announcer::Announcer::new(),
            outbox: outbox::Outbox::new(),
            poller: poller::Poller::new(),
            clash: clash::Clash::new(),
            behind_until: 0,
            attend_at: 0,
            replies: Rate::new(),
            complaints: Rate::new(),
        }
    }
}

/// Takes on the current settings.
pub fn configure(cx: &mut Context<'_>) {
    let (store, timing) = (&cx.node.settings.store, &mut cx.node.cluster.timing);
    timing.active = store.number(&keys::ACTIVE_THRESHOLD);
    timing.inactive = store.number(&keys::INACTIVE_THRESHOLD).max(timing.active);
    timing.forgotten = store.number(&keys::DEAD_THRESHOLD).max(timing.inactive);
    timing.admits_classic = store.number(&keys::ADMIT_CLASSIC) == 1;
    let intervals = [
        &keys::DISCOVERY_INTERVAL,
        &keys::LISTEN_INTERVAL,
        &keys::HEARTBEAT_INTERVAL,
        &keys::STATUS_INTERVAL,
        &keys::POLL_INTERVAL,
        &keys::PRINT_INTERVAL,
    ];
    let tasks = cx.node.tasks.all.iter_mut().zip(intervals).zip(&mut timing.intervals);
    for ((task, setting), applied) in tasks {
        let interval = store.number(setting);
        if core::mem::replace(applied, interval) != interval {
            task.set_interval(interval, cx.node.now);
        }
    }
    cx.node.cluster.attend_at = 0;
}

pub fn receive(cx: &mut Context<'_>, from: SocketAddrV4, bytes: &[u8]) {
    let is_own = cx.board.address() == Some(*from.ip()) && from.port() == cx.node.ports.udp;
    if is_own {
        return;
    } else if !is_running(cx, CLUSTER_LISTEN) {
        return summary::note_left_out(cx);
    }
    let began = cx.board.stopwatch_us();
    match Datagram::parse(bytes) {
        Some(Datagram::Native(native, seal)) => {
            let lock = cx.node.settings.store.lock();
            if lock.is_some_and(|lock| !seal.is_by(&lock)) {
                refuse(cx, from, "not sealed with this cluster's key");
            } else if (native.sender.chip_id, native.sender.session)
                != (cx.board.facts().chip_id, cx.node.cluster.session)
            {
                match native.body {
                    Body::Presence(body) => {
                        presence::receive(cx, from, &native.sender, &body, BoardInfo::of(bytes))
                    }
                    _ => repair::receive(cx, from, &native),
                }
            }
        }
        Some(datagram) => classic::receive(cx, from, &datagram),
        None => cx.node.health.count(Dropped::Datagram),
    }
    let spent = cx.board.stopwatch_us().wrapping_sub(began);
    cx.node.tasks.all[CLUSTER_LISTEN].count_run(spent);
}

pub fn poll(cx: &mut Context<'_>) {
    outbox::flush(cx);
    announcer::announce_if_due(cx);
    if cx.reached(cx.node.cluster.attend_at) {
        liveness::attend_members(cx);
    }
    poller::poll(cx);
}

/// Polls the classic members, and measures the latency to one native member.
pub fn update_member_info(cx: &mut Context<'_>) {
    poller::poll_classic_members(cx);
    liveness::ping_next(cx);
}

/// The cluster service starts first, so its tasks lead the table.
fn is_running(cx: &Context<'_>, task: usize) -> bool {
    cx.node.tasks.all.get(task).is_some_and(|task| task.running)
}

/// For a node that has not said. Those that share the loopback address serve HTTP under their
/// cluster port's number.
fn default_http_port(cluster_socket: SocketAddrV4) -> u16 {
    if cluster_socket.ip().is_loopback() { cluster_socket.port() } else { 80 }
}

fn hears_classic(cx: &Context<'_>) -> bool {
    !cx.node.settings.is_locked || cx.node.cluster.timing.admits_classic
}

#[inline(never)]
fn refuse(cx: &mut Context<'_>, from: SocketAddrV4, cause: &str) {
    cx.node.health.count(Dropped::Datagram);
    if cx.node.cluster.complaints.take(cx.node.now) {
        cx.log(Level::Warn, format_args!("refused a datagram from {}: {cause}", from.ip()));
    }
}
