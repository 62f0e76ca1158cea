//! Fires each native member's events once and in order, and asks for those that went missing.
//!
//! An event that arrives early is dropped and asked for again with the rest: that costs air, where
//! keeping it would cost RAM for every member.

use core::net::SocketAddrV4;

use spore_protocol::bytes::Source;
use spore_protocol::datagram::{Body, Envelope, Native};

use super::admission::{self, Standing};
use super::presence::Say;
use super::{members, outbox, wire};
use crate::events::{self, Origin};
use crate::health::Dropped;
use crate::{Context, EventError};

const RETRY_AFTER: u32 = 120;
/// After so many unanswered requests, the next sign of life starts them again.
const REQUESTS: u8 = 8;

/// Handles an event, or a request for ours.
pub fn receive(cx: &mut Context<'_>, from: SocketAddrV4, native: &Native<'_>) {
    let index = match admission::standing(cx, from, &native.sender) {
        Standing::Member(index) => index,
        Standing::Replay => return,
        // Once it is listed, its recent events are asked for.
        Standing::Stranger if admission::challenge(cx, from, &native.sender, Say::default()) => {
            return;
        }
        Standing::Stranger => {
            // A node that cannot be listed has nowhere to count, so it is treated as a classic one.
            if let (Body::Event { event, .. }, false) = (&native.body, cx.node.settings.is_locked) {
                let _ = events::fire_envelope(cx, Origin::PEER, event);
            }
            return;
        }
    };
    members::heard(cx, index);
    match native.body {
        Body::Event { mut number, mut is_oldest, event, later } => {
            let (mut later, mut next, mut has_advanced) = (Source(later), Some(event), false);
            while let Some(event) = next {
                has_advanced |= take(cx, index, number, is_oldest, &event).is_some();
                (number, next) = (number.wrapping_add(1), Envelope::unpack(&mut later));
                is_oldest = false;
            }
            let member = cx.node.cluster.members.get(index);
            if has_advanced && member.is_some_and(|member| member.missing_events > 0) {
                ask(cx, index);
            }
        }
        Body::Resend { session, from: first }
            if session == cx.node.cluster.session && wire::may_reply(cx) =>
        {
            let oldest = cx.node.cluster.outbox.oldest_event();
            outbox::send(cx, Some(from), if is_before(first, oldest) { oldest } else { first });
        }
        _ => {}
    }
}

/// `None` unless the event was the next, and has been fired.
fn take(
    cx: &mut Context<'_>,
    index: usize,
    number: u32,
    is_oldest: bool,
    event: &Envelope<'_>,
) -> Option<()> {
    let next = cx.node.cluster.members.get(index)?.next_event;
    if is_before(number, next) {
        return None;
    }
    let skipped = number.wrapping_sub(next);
    if (skipped > 0 && !is_oldest)
        || events::fire_envelope(cx, Origin::PEER, event) == Err(EventError::QueueFull)
    {
        expect_through(cx, index, number);
        return None;
    }
    cx.node.health.count_many(Dropped::EventLost, skipped);
    let member = cx.node.cluster.members.get_mut(index)?;
    member.next_event = number.wrapping_add(1);
    member.missing_events = u32::from(member.missing_events).saturating_sub(skipped + 1) as u16;
    member.repair_requests = 0;
    Some(())
}

/// Notes that a member has sent events up to `last`, and asks for any that are missing.
#[inline(never)]
pub fn expect_through(cx: &mut Context<'_>, index: usize, last: u32) -> Option<()> {
    let member = cx.node.cluster.members.get_mut(index)?;
    if is_before(last, member.next_event) {
        return None;
    }
    let was_waiting = member.missing_events > 0 && member.repair_requests < REQUESTS;
    let missing = last.wrapping_sub(member.next_event) + 1;
    member.missing_events = member.missing_events.max(missing.min(u16::MAX.into()) as u16);
    if !was_waiting {
        member.repair_requests = 0;
        ask(cx, index);
    }
    Some(())
}

/// Returns how long until the member needs another look, if it does.
pub fn ask_again_if_due(cx: &mut Context<'_>, index: usize) -> Option<u32> {
    let member = cx.node.cluster.members.get(index)?;
    if member.missing_events == 0 || member.repair_requests >= REQUESTS {
        return None;
    }
    match RETRY_AFTER.saturating_sub(cx.since(member.asked_at)) {
        0 => ask(cx, index).map(|()| RETRY_AFTER),
        wait => Some(wait),
    }
}

#[inline(never)]
fn ask(cx: &mut Context<'_>, index: usize) -> Option<()> {
    let (now, retry_at) = (cx.stamp(), cx.after(RETRY_AFTER));
    cx.node.cluster.attend_at = cx.node.cluster.attend_at.min(retry_at);
    let member = cx.node.cluster.members.get_mut(index)?;
    member.asked_at = now;
    member.repair_requests += 1;
    let (to, session, from) = (member.address, member.session, member.next_event);
    wire::send_native(cx, Some(to), Body::Resend { session, from });
    Some(())
}

/// Event numbers wrap.
fn is_before(number: u32, other: u32) -> bool {
    number.wrapping_sub(other).cast_signed() < 0
}
