//! Speaks to classic nodes of generations 2 and 3, for as long as they are heard.

use core::net::SocketAddrV4;

use spore_protocol::config::settings::CLASSIC_HEARTBEATS;
use spore_protocol::datagram::{CLASSIC_LIMIT, Form, Profile, Report, write_heartbeat};

use super::presence::{self, PresenceOptions};
use super::state::Cluster;
use super::wire::{self, hears_classic};
use crate::base::{Env, labels};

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
            if !heard_3 || cluster.dialects.hears_discovery(env) {
                send_report(cluster, env, to, Form::Info);
            }
            if heard_3 {
                send_report(cluster, env, to, Form::Update);
            }
        }
        Form::Update => {
            cluster.dialects.note_update(env);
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
