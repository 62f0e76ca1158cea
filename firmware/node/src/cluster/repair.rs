//! Fires each native member's events once and in order, and asks for those that went missing.
//!
//! An event that arrives early is dropped and asked for again with the rest: that costs airtime, where
//! keeping it would cost RAM for every member.

use core::net::SocketAddrV4;

use spore_protocol::bytes::Source;
use spore_protocol::datagram::{AddressedName, Body, Envelope, Native};

use super::addressee::name_here;
use super::admission::{self, SenderKind};
use super::presence::PresenceOptions;
use super::state::Cluster;
use crate::base::events::{EventError, Origin, open_envelope};
use crate::base::{Dropped, Env};

const RETRY_AFTER: u32 = 120;
/// After so many unanswered requests, the next sign of life starts them again.
const REQUESTS: u8 = 8;

/// Fires a peer's event here, unless it is for other nodes. A full queue counts the loss.
#[inline(never)]
pub fn fire_from_peer(env: &mut Env<'_>, event: &Envelope<'_>) -> Result<(), EventError> {
    let mut name: AddressedName = [0; _];
    open_envelope(event, &mut name, &mut |name, payload| {
        name_here(env, name).map_or(Ok(()), |name| env.fire(Origin::PEER, name, payload))
    })
}

/// Handles an event, or a request for ours. `is_tagged` says that it came in the classic form.
pub fn receive(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    native: &Native<'_>,
    is_tagged: bool,
) {
    let index = match admission::check_sender(cluster, env, from, &native.sender) {
        SenderKind::Member(index) => index,
        SenderKind::Replay => return,
        // Once it is listed, its recent events are asked for.
        SenderKind::Stranger
            if admission::challenge(
                cluster,
                env,
                from,
                &native.sender,
                PresenceOptions::default(),
            ) =>
        {
            return;
        }
        SenderKind::Stranger => {
            // A node that cannot be listed has nowhere to count, so it is treated as a classic one. An
            // event that is too long for a tag also comes in a plain copy, and only one of them may fire.
            let is_copy_ignored = cluster
                .clash
                .current(env, &cluster.members)
                .is_some_and(|board| board.address == from);
            if let Body::Event { event, .. } = &native.body
                && !env.is_locked()
                && (is_tagged || is_copy_ignored || event.has_address())
            {
                let _ = fire_from_peer(env, event);
            }

            return;
        }
    };
    cluster.members.note_heard(env, index);
    match native.body {
        Body::Event { mut number, mut is_oldest, event, later } => {
            let (mut later, mut next, mut has_advanced) = (Source(later), Some(event), false);
            while let Some(event) = next {
                has_advanced |= fire_in_order(cluster, env, index, number, is_oldest, &event);
                number = number.wrapping_add(1);
                next = Envelope::unpack(&mut later);
                is_oldest = false;
            }
            let member = cluster.members.get(index);
            if has_advanced && member.is_some_and(|member| member.missing_events > 0) {
                ask(cluster, env, index);
            }
        }
        Body::Resend { session, from: first }
            if session == cluster.wire.session() && cluster.wire.may_reply(env) =>
        {
            let Some(asker) = cluster.members.get(index) else { return };
            let oldest = cluster.outbox.oldest_event();
            cluster.outbox.send(
                env,
                &mut cluster.wire,
                Some(asker),
                &cluster.pool,
                if is_before(first, oldest) { oldest } else { first },
            );
        }
        _ => {}
    }
}

/// Fires the event if it is the member's next. Returns whether it did.
fn fire_in_order(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    index: usize,
    number: u32,
    is_oldest: bool,
    event: &Envelope<'_>,
) -> bool {
    let Some(member) = cluster.members.get_mut(index) else { return false };
    if is_before(number, member.next_event) {
        return false;
    }
    let skipped = number.wrapping_sub(member.next_event);
    if (skipped > 0 && !is_oldest) || fire_from_peer(env, event) == Err(EventError::QueueFull) {
        expect_through(cluster, env, index, number);
        return false;
    }
    env.base.health.count_drops(Dropped::EventLost, skipped);
    member.next_event = number.wrapping_add(1);
    member.missing_events = u32::from(member.missing_events).saturating_sub(skipped + 1) as u16;
    member.repair_requests = 0;
    true
}

/// Notes that a member has sent events up to `last`, and asks for any that are missing.
#[inline(never)]
pub fn expect_through(cluster: &mut Cluster, env: &mut Env<'_>, index: usize, last: u32) {
    let Some(member) = cluster.members.get_mut(index) else { return };
    if is_before(last, member.next_event) {
        return;
    }
    let was_waiting = member.missing_events > 0 && member.repair_requests < REQUESTS;
    let missing = last.wrapping_sub(member.next_event) + 1;
    member.missing_events = member.missing_events.max(missing.min(u16::MAX.into()) as u16);
    if !was_waiting {
        member.repair_requests = 0;
        ask(cluster, env, index);
    }
}

/// Returns how long until the member needs another look, if it does.
pub fn ask_again_if_due(cluster: &mut Cluster, env: &mut Env<'_>, index: usize) -> Option<u32> {
    let member = cluster.members.get(index)?;
    if member.missing_events == 0 || member.repair_requests >= REQUESTS {
        return None;
    }
    match RETRY_AFTER.saturating_sub(env.since(member.asked_at)) {
        0 => {
            ask(cluster, env, index);
            Some(RETRY_AFTER)
        }
        wait => Some(wait),
    }
}

#[inline(never)]
fn ask(cluster: &mut Cluster, env: &mut Env<'_>, index: usize) {
    let (now, retry_at) = (env.stamp(), env.after(RETRY_AFTER));
    cluster.members.set_next_check(cluster.members.next_check().min(retry_at));
    let Some(member) = cluster.members.get_mut(index) else { return };
    member.asked_at = now;
    member.repair_requests += 1;
    let (to, session, from) = (member.address, member.session, member.next_event);
    cluster.wire.send_native(env, Some(to), Body::Resend { session, from }, None);
}

/// Event numbers wrap.
fn is_before(number: u32, other: u32) -> bool {
    number.wrapping_sub(other).cast_signed() < 0
}
