//! What native nodes say of themselves, and what their peers make of it.

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::datagram::{BoardInfo, Body, Details, Echo, Presence, Sender};

use super::admission::{self, Standing};
use super::announcer::announce_soon;
use super::outbox::RECENT;
use super::{Flag, Status, identity, members, repair, routes, wire};
use crate::Context;
use crate::settings::Hostname;

/// Bounded, since lists can differ for good: a chip has room for fewer members than a desktop.
const CATCHING_UP: u32 = 10_000;
/// An older answer proves nothing.
const ECHO_LIFETIME: u32 = 2000;

/// What a presence should carry and ask for.
#[derive(Clone, Copy, Default)]
pub struct Say {
    pub details: bool,
    pub joining: bool,
    pub wants_answer: bool,
    pub wants_details: bool,
    pub echo: Option<Echo>,
    /// Counts only with an echo.
    pub asker_uptime: u64,
}

#[inline(never)]
pub fn send(cx: &mut Context<'_>, to: Option<SocketAddrV4>, say: Say) {
    let (mut profile, mut labels, hostname) = ([0; 160], [0; 255], cx.node.settings.hostname);
    let span = if say.echo.is_some() { say.asker_uptime.min(RECENT) } else { RECENT };
    let details = say.details.then(|| Details {
        hostname: hostname.as_str(),
        http_port: cx.node.ports.http,
        profile: identity::own_profile(cx, &mut profile),
        labels: identity::own_labels(cx, &mut labels),
        recent_event: cx.node.cluster.outbox.recent_event(cx.now(), span),
    });
    let cluster = &cx.node.cluster;
    let presence = Presence {
        uptime: cx.now(),
        free_heap: cx.node.health.free_heap,
        last_event: cluster.outbox.last_event,
        details_tag: cluster.identity.details,
        peers: cluster.members.count_active_by_chip_id(cx.board.facts().chip_id) as u8,
        on_trial: cx.node.update.is_on_trial(),
        joining: say.joining,
        wants_answer: say.wants_answer,
        wants_details: say.wants_details,
        echo: say.echo,
        details,
    };
    wire::send_native(cx, to, Body::Presence(presence));
}

pub fn heartbeat(cx: &mut Context<'_>) {
    send(cx, None, Say::default());
}

pub fn receive(
    cx: &mut Context<'_>,
    from: SocketAddrV4,
    sender: &Sender,
    presence: &Presence<'_>,
    board: Option<BoardInfo>,
) {
    let answer = presence.wants_answer.then(|| Echo {
        session: era(sender.session, presence.uptime),
        asked_at: presence.uptime as u32,
        address: cx.board.address().unwrap_or(Ipv4Addr::UNSPECIFIED),
    });
    let echo = presence.echo.filter(|echo| {
        let age = cx.since(echo.asked_at);
        echo.session == era(cx.node.cluster.session, cx.now().wrapping_sub(age.into()))
            && age <= ECHO_LIFETIME
            && (echo.address == *from.ip() || !cx.node.settings.is_locked)
    });
    let index = match admission::standing(cx, from, sender) {
        Standing::Member(index) => Some(index),
        Standing::Replay => return,
        Standing::Stranger if admission::clashes(cx, from, sender, presence, board) => None,
        Standing::Stranger => {
            admission::admit(cx, from, sender, presence, board.map(|board| board.mac), echo)
        }
    };
    let (details, asker_uptime) = (presence.wants_details, presence.uptime);
    let mut say = Say { echo: answer, details, asker_uptime, ..Say::default() };
    let their_peers = board.map_or(presence.peers, |board| board.peers);
    if let Some(index) = index {
        cx.node.cluster.members.set_peer_count(index, their_peers);
        let is_outdated = update(cx, index, presence, echo).unwrap_or(false);
        // Never in reply to an answer, or two nodes could keep each other talking.
        say.wants_details = is_outdated && presence.echo.is_none();
        say.wants_answer = say.wants_details;
    } else if presence.echo.is_none() && admission::challenge(cx, from, sender, say) {
        return;
    }
    if (say.echo.is_some() || say.wants_answer) && wire::may_reply(cx) {
        send(cx, Some(from), say);
    }
    // Counted in the same way as the sender counts.
    let peers = match board {
        Some(_) => cx.node.cluster.members.count(Status::Active),
        None => cx.node.cluster.members.count_active_by_chip_id(cx.board.facts().chip_id),
    };
    if presence.joining && usize::from(their_peers) < peers {
        announce_soon(cx);
    }
    // A new peer that knows more members: some of their announcements were lost.
    let member = index.and_then(|index| cx.node.cluster.members.get(index));
    if usize::from(their_peers) > peers
        && member.is_some_and(|member| cx.since(member.admitted_at) < CATCHING_UP)
    {
        cx.node.cluster.announcer.call_again();
    }
}

/// Tells apart the questions of one session that lie a multiple of 2³² ms apart.
fn era(session: u32, uptime: u64) -> u32 {
    session ^ (uptime >> 32) as u32
}

/// Takes on what a member says. Returns whether its details should be asked for.
#[inline(never)]
fn update(
    cx: &mut Context<'_>,
    index: usize,
    presence: &Presence<'_>,
    echo: Option<Echo>,
) -> Option<bool> {
    if members::heard(cx, index) {
        // It has probably missed us too.
        announce_soon(cx);
    }
    let (now, latency) = (cx.now(), echo.map(|echo| cx.since(echo.asked_at) as u16));
    let tag = presence.details_tag as u16 | 1;
    let member = cx.node.cluster.members.get_mut(index)?;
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
            if routes::describe_member(cx, index, details.profile, details.labels).is_some() {
                cx.node.cluster.members.get_mut(index)?.details_tag = tag;
                has_changed = true;
            }
        }
    }
    if has_changed {
        members::report(cx, "resource_update", index);
    }
    repair::expect_through(cx, index, presence.last_event);
    Some(is_outdated && presence.details.is_none())
}
