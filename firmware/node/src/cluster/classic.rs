//! Datagrams that name no native sender: those of classic nodes, scripts and the CLI.

use core::net::SocketAddrV4;

use spore_protocol::datagram::{DISCOVERY, Datagram, write_response};

use super::presence::{self, Say};
use super::{
    Flag, MEMBER_INFO_UPDATE, clash, default_http_port, hears_classic, is_running, members, refuse,
    wire,
};
use crate::Context;
use crate::events::{self, Origin};
use crate::settings::Hostname;

/// A classic node speaks each second. A name that has been quiet for longer may have moved.
pub const QUIET: u32 = 2500;
const ANSWERS_OF_A_REFLASHED_NODE: u8 = 4;

pub fn receive(cx: &mut Context<'_>, from: SocketAddrV4, datagram: &Datagram<'_>) {
    let members = &cx.node.cluster.members;
    let index = members.at(from);
    let member = index.and_then(|index| members.get(index));
    // A native node sends these only for classic ones. Should it fall silent otherwise, it has been
    // reflashed, and is heard as a classic node once it is demoted.
    let is_event = matches!(datagram, Datagram::Event(_));
    if member.is_some_and(|member| member.is_native() && (member.is_active() || is_event)) {
        return;
    }
    let unlisted = clash::current(cx).filter(|board| board.address == from);
    if unlisted.is_some_and(|board| board.session != 0) {
        return;
    }
    let classic = index.filter(|_| member.is_some_and(|member| !member.is_native()));
    let could_join =
        classic.is_none() && unlisted.is_none() && index.or(members.vacancy()).is_some();
    let is_heard = hears_classic(cx);
    if let Some(index) = classic.filter(|_| is_heard) {
        members::heard(cx, index);
    }
    if let Some(board) = unlisted.filter(|_| is_heard) {
        clash::note_heard(cx, board);
    }
    match datagram {
        // Even a locked node answers: that is how the CLI finds it.
        Datagram::Discovery if wire::may_reply(cx) => {
            let (hostname, mut buffer) = (cx.node.settings.hostname, [0; 64]);
            wire::send(
                cx,
                Some(from),
                write_response(hostname.as_str(), &mut buffer).unwrap_or(&[]),
            );
            if is_heard && could_join {
                wire::send(cx, Some(from), DISCOVERY);
            }
        }
        Datagram::Discovery => {}
        _ if !is_heard => refuse(cx, from, "not sealed, and security.admit_classic is off"),
        Datagram::Named { hostname } if unlisted.is_none() => _ = learn_name(cx, from, hostname),
        // A classic node is never told of a failure, and a full queue counts the loss.
        Datagram::Event(event) => _ = events::fire_envelope(cx, Origin::PEER, event),
        _ => {}
    }
}

fn learn_name(cx: &mut Context<'_>, from: SocketAddrV4, name: &str) -> Option<()> {
    let (members, hostname) = (&cx.node.cluster.members, Hostname::new(name.as_bytes()));
    let namesake = || {
        members.find(|member| {
            // One that is still heard at its own address is another board.
            let may_have_moved = if member.is_native() {
                !member.is_active()
            } else {
                cx.since(member.heard_at) > QUIET
            };
            member.hostname == hostname && may_have_moved
        })
    };
    let mut index = members.at(from).or_else(namesake);
    let members = &mut cx.node.cluster.members;
    if let Some(native) = index.and_then(|at| members.get_mut(at)).filter(|one| one.is_native()) {
        if native.is_active() {
            return None;
        }
        // It may only be back from an outage, and then its place in its events must be kept.
        if native.count_classic_answer() < ANSWERS_OF_A_REFLASHED_NODE || cx.node.settings.is_locked
        {
            if wire::may_reply(cx) {
                presence::send(cx, Some(from), Say { wants_answer: true, ..Say::default() });
            }
            return None;
        }
        members::remove(cx, index.take()?);
    }
    let is_new = index.is_none();
    let index = index.or_else(|| members::add(cx, from, name))?;
    let polls = is_running(cx, MEMBER_INFO_UPDATE);
    let member = cx.node.cluster.members.get_mut(index)?;
    let has_changed = (member.address, member.hostname) != (from, hostname);
    (member.address, member.hostname) = (from, hostname);
    member.http_port = default_http_port(from);
    if has_changed {
        // It may be another board, until a poll has shown otherwise.
        member.outdate_details();
        member.chip_id = 0;
    }
    if polls && (is_new || has_changed) {
        member.set(Flag::NeedsPoll, true);
    }
    cx.node.cluster.poller.has_work |= member.has(Flag::NeedsPoll);
    if has_changed {
        members::report_list(cx);
    }
    members::heard(cx, index);
    Some(())
}
