//! Takes on what native peers say of themselves, and answers them.

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::datagram::{BoardInfo, Echo, Presence, Sender};

use super::admission::{self, SenderKind};
use super::details::describe_member;
use super::member::{Flag, Status};
use super::presence::{self, PresenceOptions};
use super::repair;
use super::state::Cluster;
use crate::base::{Env, Hostname};

/// Bounded, since lists can differ for good: a chip has room for fewer members than a desktop.
const CATCHING_UP: u32 = 10_000;
/// An older answer proves nothing.
const ECHO_LIFETIME: u32 = 2000;

pub fn receive(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    sender: &Sender,
    presence: &Presence<'_>,
    board: Option<BoardInfo>,
) {
    let answer = presence.wants_answer.then(|| Echo {
        session: echo_session(sender.session, presence.uptime),
        asked_at: presence.uptime as u32,
        address: env.board.address().unwrap_or(Ipv4Addr::UNSPECIFIED),
    });
    let echo = presence.echo.filter(|echo| {
        let age = env.since(echo.asked_at);
        echo.session == echo_session(cluster.wire.session(), env.now().wrapping_sub(age.into()))
            && age <= ECHO_LIFETIME
            && (echo.address == *from.ip() || !env.is_locked())
    });
    let index = match admission::check_sender(cluster, env, from, sender) {
        SenderKind::Member(index) => Some(index),
        SenderKind::Replay => return,
        SenderKind::Stranger if admission::clashes(cluster, env, from, sender, presence, board) => {
            None
        }
        SenderKind::Stranger => admission::admit(
            cluster,
            env,
            from,
            sender,
            presence,
            board.map(|board| board.mac),
            echo,
        ),
    };
    let (details, asker_uptime) = (presence.wants_details, presence.uptime);
    let mut options =
        PresenceOptions { echo: answer, details, asker_uptime, ..PresenceOptions::default() };
    let their_peers = board.map_or(presence.peers, |board| board.peers);
    if let Some(index) = index {
        cluster.members.set_peer_count(index, their_peers);
        let is_outdated = update(cluster, env, index, presence, echo).unwrap_or(false);
        // Never in reply to an answer, or two nodes could keep each other talking.
        options.wants_details = is_outdated && presence.echo.is_none();
        options.wants_answer = options.wants_details;
    } else if presence.echo.is_none() && admission::challenge(cluster, env, from, sender, options) {
        return;
    }
    if (options.echo.is_some() || options.wants_answer) && cluster.wire.may_reply(env) {
        presence::send(cluster, env, Some(from), options);
    }
    // Counted in the same way as the sender counts.
    let peers = match board {
        Some(_) => cluster.members.count(Status::Active),
        None => cluster.members.count_active_by_chip_id(env.board.facts().chip_id),
    };
    if presence.joining && usize::from(their_peers) < peers {
        cluster.announcer.announce_soon(env, cluster.members.end());
    }
    // A new peer that knows more members: some of their announcements were lost.
    let member = index.and_then(|index| cluster.members.get(index));
    if usize::from(their_peers) > peers
        && member.is_some_and(|member| env.since(member.admitted_at) < CATCHING_UP)
    {
        cluster.announcer.call_again();
    }
}

/// Tells apart the questions of one session that lie a multiple of 2³² ms apart.
fn echo_session(session: u32, uptime: u64) -> u32 {
    session ^ (uptime >> 32) as u32
}

/// Takes on what a member says. Returns whether its details should be asked for, or `None`
/// if it is no longer listed.
#[inline(never)]
fn update(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    index: usize,
    presence: &Presence<'_>,
    echo: Option<Echo>,
) -> Option<bool> {
    if cluster.members.note_heard(env, index) {
        // It has probably missed us too.
        cluster.announcer.announce_soon(env, cluster.members.end());
    }
    let (now, latency) = (env.now(), echo.map(|echo| env.since(echo.asked_at) as u16));
    let tag = presence.details_tag as u16 | 1;
    let member = cluster.members.get_mut(index)?;
    member.set_uptime(presence.uptime, now);
    member.set(Flag::OnTrial, presence.on_trial);
    member.latency = latency.unwrap_or(member.latency);
    let mut has_changed = member.set_free_heap(presence.free_heap);
    let is_outdated = member.details_tag != tag;
    if is_outdated {
        member.outdate_details();
    }
    if let Some(details) = &presence.details {
        member.http_port = details.http_port;
        if is_outdated {
            member.hostname = Hostname::new(details.hostname.as_bytes());
            // If the pool is full, the tag stays outdated and the details are asked for again.
            if describe_member(cluster, env, index, details.profile, details.labels) {
                cluster.members.get_mut(index)?.details_tag = tag;
                has_changed = true;
            }
        }
    }
    if has_changed {
        cluster.members.report(env, "resource_update", index);
    }
    repair::expect_through(cluster, env, index, presence.last_event);
    Some(is_outdated && presence.details.is_none())
}
