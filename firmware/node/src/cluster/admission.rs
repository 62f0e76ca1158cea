//! How a node comes to trust what it hears from a native sender, and which member that is.

use core::net::SocketAddrV4;

use spore_protocol::datagram::{BoardInfo, Echo, Presence, Sender};

use super::clash::Unlisted;
use super::member::Flag;
use super::presence::{self, PresenceOptions};
use super::state::Cluster;
use super::wire::default_http_port;
use crate::base::Env;

pub enum SenderKind {
    /// In its known session and at its known address.
    Member(usize),
    Replay,
    Stranger,
}

/// Judges a datagram's sender, and moves a member's counter on.
#[inline(never)]
pub fn check_sender(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    sender: &Sender,
) -> SenderKind {
    let members = &mut cluster.members;
    let Some(index) = members.in_session(sender) else { return SenderKind::Stranger };
    let Some(member) = members.get_mut(index) else { return SenderKind::Stranger };
    if sender.counter <= member.counter && env.is_locked() {
        cluster.wire.refuse(env, from, "repeated or late");
        SenderKind::Replay
    } else if member.address == from {
        member.counter = sender.counter;
        SenderKind::Member(index)
    } else {
        SenderKind::Stranger
    }
}

/// Asks a stranger to prove itself, if it could be listed. Returns whether it did.
pub fn challenge(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    sender: &Sender,
    options: PresenceOptions,
) -> bool {
    if cluster.clash.keeps_out(env, &cluster.members, sender) {
        return false;
    }
    let members = &cluster.members;
    let fits = members.of_board(sender, None, from).or(members.at(from)).or(members.vacancy());
    if fits.is_none() {
        cluster.members.note_left_out(env);
    } else if cluster.wire.may_reply(env) {
        let options =
            PresenceOptions { details: true, wants_answer: true, wants_details: true, ..options };
        presence::send(cluster, env, Some(from), options);
    }
    fits.is_some()
}

/// Whether a stranger cannot be told from this node, or from a member that is alive too. If so,
/// the clash is noted.
#[inline(never)]
pub fn clashes(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    sender: &Sender,
    presence: &Presence<'_>,
    board: Option<BoardInfo>,
) -> bool {
    let facts = env.board.facts();
    let is_like_us =
        sender.chip_id == facts.chip_id && board.is_none_or(|board| board.mac == facts.mac);
    if !is_like_us && !cluster.clash.keeps_out(env, &cluster.members, sender) {
        return false;
    }
    let http_port = (board.map(|board| board.http_port))
        .or(presence.details.map(|details| details.http_port))
        .or(cluster
            .clash
            .current(env, &cluster.members)
            .filter(|known| known.address == from)
            .map(|known| known.http_port))
        .unwrap_or(default_http_port(from));
    let Sender { chip_id, session, .. } = *sender;
    let mac = board.map(|board| board.mac);
    cluster.clash.note_heard(
        env,
        &mut cluster.members,
        Unlisted { address: from, http_port, chip_id, mac, session },
    );
    true
}

/// Lists a stranger, or accepts a member's new session or address.
///
/// That takes an answer to a question of ours, which no recording can give. Only an open node takes
/// a newcomer's word, and only where that displaces no one.
#[inline(never)]
pub fn admit(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    sender: &Sender,
    presence: &Presence<'_>,
    mac: Option<[u8; 6]>,
    echo: Option<Echo>,
) -> Option<usize> {
    let details = presence.details.as_ref()?;
    let members = &cluster.members;
    let (listed, occupant) = (members.of_board(sender, mac, from), members.at(from));
    let former = listed.and_then(|index| members.get(index));
    let is_proven = echo.is_some_and(|echo| {
        former.is_none_or(|former| env.since(echo.asked_at) <= env.since(former.admitted_at))
    });
    let occupant_is_native =
        occupant.and_then(|index| members.get(index)).map(|one| one.is_native());
    let displaces = listed.is_some() || occupant_is_native == Some(true);
    // Events from before our boot are not ours to fire, and older ones we may have fired already.
    let known_since =
        env.now().saturating_sub(echo.map_or(0, |echo| env.since(echo.asked_at)).into());
    let (recent, age) = details.recent_event;
    let is_ours = u64::from(age) < known_since.min(cluster.members.thresholds().active.into());
    // Only an answer says which of its recent events came after our boot.
    if !is_proven && (displaces || env.is_locked() || !is_ours) {
        return None;
    }
    let displaced = former.filter(|one| one.session != sender.session && one.address != from);
    if let Some(board) = displaced.map(Unlisted::of) {
        cluster.clash.note_displaced(env, &cluster.members, board, from);
    }
    // A classic entry at this address is this node, heard of by name or before it was reflashed.
    let reused = listed.or(occupant.filter(|_| occupant_is_native == Some(false)));
    if let Some(occupant) = occupant.filter(|&occupant| Some(occupant) != reused) {
        cluster.members.remove(env, occupant);
    }
    let index = reused.or_else(|| cluster.members.add(env, from, details.hostname))?;

    let (now, own_chip_id) = (env.stamp(), env.board.facts().chip_id);
    let member = cluster.members.get_mut(index)?;
    if !member.is_native() || member.session != sender.session {
        let next = presence.last_event.wrapping_add(1);
        member.next_event = if is_ours { recent } else { next };
        member.missing_events = 0;
    }
    let has_moved = core::mem::replace(&mut member.address, from) != from;
    member.set(Flag::Native, true);
    member.set(Flag::NeedsPoll, false);
    member.chip_id = sender.chip_id;
    member.mac = mac.unwrap_or_default();
    member.session = sender.session;
    member.counter = sender.counter;
    member.admitted_at = now;
    cluster.members.check_for_shared_chip_id(sender.chip_id, own_chip_id);
    if has_moved {
        cluster.members.report_list(env);
    }
    if echo.is_none() || listed.is_none() {
        cluster.announcer.announce_soon(env, cluster.members.end());
    }
    Some(index)
}
