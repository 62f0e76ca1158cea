//! Speaks to classic nodes of generations 2 and 3, for as long as they are heard.
//!
//! A heartbeat cannot say who wrote it, so hearing one starts nothing that lasts. Only reports do,
//! and those of native nodes are marked: native nodes cannot keep each other talking.

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::config::settings::CLASSIC_HEARTBEATS;
use spore_protocol::datagram::{CLASSIC_LIMIT, Form, Profile, Report, write_heartbeat};

use super::presence::{self, PresenceOptions};
use super::state::Cluster;
use super::wire::{self, hears_classic};
use crate::base::{Env, labels};

/// How long a dialect counts as heard: six of its heartbeats.
const MEMORY: u32 = 30_000;
/// A native node's heartbeat comes within this time of its presence.
const AFTER_A_PRESENCE: u32 = 500;

pub struct Dialects {
    discovery_until: u64,
    updates_until: u64,
    /// The sender of the last presence, whether or not it is a member or has our key.
    last_native: SocketAddrV4,
    last_native_at: u32,
}

impl Dialects {
    pub const fn new() -> Self {
        Self {
            discovery_until: 0,
            updates_until: 0,
            last_native: SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0),
            last_native_at: 0,
        }
    }

    pub fn note_presence(&mut self, env: &Env<'_>, from: SocketAddrV4) {
        (self.last_native, self.last_native_at) = (from, env.stamp());
    }

    /// Notes a sign of generation 1 or 2.
    pub fn note_discovery(&mut self, env: &Env<'_>) {
        self.discovery_until = env.after(MEMORY);
    }

    /// Whether a native node wrote this for classic ones.
    pub fn is_imitation(&self, env: &Env<'_>, from: SocketAddrV4, form: Form) -> bool {
        let follows_a_presence =
            from == self.last_native && env.since(self.last_native_at) <= AFTER_A_PRESENCE;
        form == Form::Imitation || (form == Form::Heartbeat && follows_a_presence)
    }

    pub fn hears_generation_3(&self, env: &Env<'_>) -> bool {
        env.now() < self.updates_until && hears_classic(env)
    }

    /// A classic name that has been quiet for longer may have moved. Generation 3 speaks every 5 s,
    /// and the others each second.
    pub fn longest_pause(&self, env: &Env<'_>) -> u32 {
        if self.hears_generation_3(env) { 6500 } else { 2500 }
    }
}

/// Answers a classic node. `is_newcomer` if it has just become an active member.
#[inline(never)]
pub fn answer(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    form: Form,
    is_newcomer: bool,
) {
    let (to, heard_3) = (Some(from), cluster.dialects.hears_generation_3(env));
    match form {
        Form::Heartbeat if cluster.wire.may_reply(env) => {
            // Generation 3 lists us for it, and shows itself by its answer.
            if is_newcomer {
                introduce(cluster, env, to);
            }
            // Generations 2 and 3 have the same heartbeat, and each ignores the other's report.
            if !heard_3 || env.now() < cluster.dialects.discovery_until {
                send_report(cluster, env, to, Form::Info);
            }
            if heard_3 {
                send_report(cluster, env, to, Form::Update);
            }
        }
        Form::Update => {
            cluster.dialects.updates_until = env.after(MEMORY);
            if (is_newcomer || !heard_3) && cluster.wire.may_reply(env) {
                introduce(cluster, env, to);
                send_report(cluster, env, to, Form::Update);
            }
        }
        Form::Info => cluster.dialects.note_discovery(env),
        _ => {}
    }
}

/// Call it straight after the regular presence.
pub fn broadcast(cluster: &mut Cluster, env: &mut Env<'_>) {
    if cluster.dialects.hears_generation_3(env) {
        send_heartbeat(env, None);
        send_report(cluster, env, None, Form::Update);
    } else if hears_classic(env) && env.number(&CLASSIC_HEARTBEATS) == 1 {
        send_heartbeat(env, None);
    }
}

/// The presence tells a receiver that is native after all to ignore the heartbeat.
fn introduce(cluster: &mut Cluster, env: &mut Env<'_>, to: Option<SocketAddrV4>) {
    presence::send(cluster, env, to, PresenceOptions::default());
    send_heartbeat(env, to);
}

#[inline(never)]
pub fn send_heartbeat(env: &mut Env<'_>, to: Option<SocketAddrV4>) {
    let mut buffer = [0; 64];
    if let Some(heartbeat) = write_heartbeat(env.hostname(), &mut buffer) {
        wire::send(env, to, heartbeat);
    }
}

#[inline(never)]
fn send_report(cluster: &Cluster, env: &mut Env<'_>, to: Option<SocketAddrV4>, form: Form) {
    let (mut profile, mut labels, mut buffer) = ([0; 160], [0; 255], [0; CLASSIC_LIMIT]);
    let report = if form == Form::Info {
        let (free_heap, chip_id) = (env.base.health.free_heap(), env.board.facts().chip_id);
        let profile = Profile::parse(cluster.identity.profile(env, &mut profile));
        profile.map(|profile| Report::Info { free_heap, chip_id, profile })
    } else {
        env.board.address().map(|ip| Report::Update { ip, uptime: env.now() })
    };
    let labels = labels::pack_own(env, &mut labels);
    if let Some(bytes) = report.and_then(|it| it.write(env.hostname(), labels, &mut buffer)) {
        wire::send(env, to, bytes);
    }
}
