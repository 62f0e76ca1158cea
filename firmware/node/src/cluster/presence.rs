//! Sends what a native node says of itself.

use core::net::SocketAddrV4;

use spore_protocol::datagram::{BoardInfo, Body, Details, Echo, Presence};

use super::member::Status;
use super::outbox::RECENT;
use super::state::Cluster;
use crate::base::{Env, labels};

/// What a presence should carry and ask for.
#[derive(Clone, Copy, Default)]
pub struct PresenceOptions {
    pub details: bool,
    pub joining: bool,
    pub wants_answer: bool,
    pub wants_details: bool,
    pub echo: Option<Echo>,
    /// Counts only with an echo.
    pub asker_uptime: u64,
}

#[inline(never)]
pub fn send(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    to: Option<SocketAddrV4>,
    options: PresenceOptions,
) {
    let (mut profile, mut labels, hostname) = ([0; 160], [0; 255], *env.base.settings.hostname());
    let span = if options.echo.is_some() { options.asker_uptime.min(RECENT) } else { RECENT };
    let details = options.details.then(|| Details {
        hostname: hostname.as_str(),
        http_port: env.ports().http,
        profile: cluster.identity.profile(env, &mut profile),
        labels: labels::pack_own(env, &mut labels),
        recent_event: cluster.outbox.recent_event(env.now(), span),
    });

    let presence = Presence {
        uptime: env.now(),
        free_heap: env.base.health.free_heap(),
        last_event: cluster.outbox.last_event(),
        details_tag: cluster.identity.details_tag(),
        peers: cluster.members.count_active_by_chip_id(env.board.facts().chip_id) as u8,
        on_trial: cluster.identity.is_on_trial(),
        joining: options.joining,
        wants_answer: options.wants_answer,
        wants_details: options.wants_details,
        echo: options.echo,
        details,
    };
    let board = BoardInfo {
        mac: env.board.facts().mac,
        http_port: env.ports().http,
        peers: cluster.members.count(Status::Active) as u8,
    };
    cluster.wire.send_native(env, to, Body::Presence(presence), Some(&board));
}

pub fn heartbeat(cluster: &mut Cluster, env: &mut Env<'_>) {
    send(cluster, env, None, PresenceOptions::default());
}
