//! Datagrams that name no native sender: those of classic nodes, scripts and the CLI.

use core::net::SocketAddrV4;

use spore_protocol::datagram::{DISCOVERY, Datagram, Form, write_response};

use super::heartbeats;
use super::presence::{self, PresenceOptions};
use super::repair::fire_from_peer;
use super::state::Cluster;
use super::tasks::{MEMBER_INFO_UPDATE, is_running};
use super::wire::{self, default_http_port, hears_classic};
use crate::base::{Env, Hostname};

const ANSWERS_OF_A_REFLASHED_NODE: u8 = 4;

pub fn receive(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    datagram: &Datagram<'_>,
    form: Option<Form>,
) {
    if form.is_some_and(|form| cluster.dialects.is_imitation(env, from, form)) {
        return;
    }
    let members = &cluster.members;
    let index = members.at(from);
    let member = index.and_then(|index| members.get(index));
    // A native node sends these only for classic ones. Should it fall silent otherwise, it has been
    // reflashed, and is heard as a classic node once it is demoted.
    let is_event = matches!(datagram, Datagram::Event(_));
    if member.is_some_and(|member| member.is_native() && (member.is_active() || is_event)) {
        return;
    }
    let unlisted =
        cluster.clash.current(env, &cluster.members).filter(|board| board.address == from);
    if unlisted.is_some_and(|board| board.session != 0) {
        return;
    }
    let classic = index.filter(|_| member.is_some_and(|member| !member.is_native()));
    let could_join =
        classic.is_none() && unlisted.is_none() && index.or(members.vacancy()).is_some();
    let was_active = member.is_some_and(|member| member.is_active());
    let is_heard = hears_classic(env);
    if let Some(index) = classic.filter(|_| is_heard) {
        cluster.members.note_heard(env, index);
        if matches!(datagram, Datagram::Discovery) {
            cluster.dialects.note_discovery(env);
        }
    }
    if let Some(board) = unlisted.filter(|_| is_heard) {
        cluster.clash.note_heard(env, &mut cluster.members, board);
    }
    match datagram {
        // Even a locked node answers: that is how the CLI finds it.
        Datagram::Discovery if cluster.wire.may_reply(env) => {
            let (hostname, mut buffer) = (*env.base.settings.hostname(), [0; 64]);
            wire::send(
                env,
                Some(from),
                write_response(hostname.as_str(), &mut buffer).unwrap_or(&[]),
            );
            if is_heard && could_join {
                wire::send(env, Some(from), DISCOVERY);
            }
        }
        Datagram::Discovery => {}
        _ if !is_heard => {
            cluster.wire.refuse(env, from, "not sealed, and security.admit_classic is off")
        }
        Datagram::Named { hostname } => {
            let form = form.unwrap_or(Form::Response);
            // The name in an info is only believed to be its sender's, and not the asker's.
            let may_be_ours = form == Form::Info && *hostname == env.hostname();
            let is_listed = unlisted.is_none()
                && !may_be_ours
                && learn_name(cluster, env, from, hostname).is_some();
            heartbeats::answer(cluster, env, from, form, is_listed && !was_active);
        }
        // A classic node is never told of a failure, and a full queue counts the loss.
        Datagram::Event(event) => _ = fire_from_peer(env, event),
        _ => {}
    }
}

/// Lists or updates the classic member that has given its name. Returns its index, if it has one.
fn learn_name(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    from: SocketAddrV4,
    name: &str,
) -> Option<usize> {
    let (members, hostname) = (&cluster.members, Hostname::new(name.as_bytes()));
    let namesake = || {
        members.find(|member| {
            // One that is still heard at its own address is another board.
            let may_have_moved = if member.is_native() {
                !member.is_active()
            } else {
                env.since(member.heard_at) > cluster.dialects.longest_pause(env)
            };
            member.hostname == hostname && may_have_moved
        })
    };
    let mut index = members.at(from).or_else(namesake);
    let members = &mut cluster.members;
    if let Some(native) = index.and_then(|at| members.get_mut(at)).filter(|one| one.is_native()) {
        if native.is_active() {
            return None;
        }
        // It may only be back from an outage, and then its place in its events must be kept.
        if native.count_classic_answer() < ANSWERS_OF_A_REFLASHED_NODE || env.is_locked() {
            if cluster.wire.may_reply(env) {
                presence::send(
                    cluster,
                    env,
                    Some(from),
                    PresenceOptions { wants_answer: true, ..PresenceOptions::default() },
                );
            }
            return None;
        }
        cluster.members.remove(env, index.take()?);
    }
    let is_new = index.is_none();
    let index = index.or_else(|| cluster.members.add(env, from, name))?;
    let polls = is_running(env, MEMBER_INFO_UPDATE);
    let member = cluster.members.get_mut(index)?;
    let has_changed = (member.address, member.hostname) != (from, hostname);
    member.address = from;
    member.hostname = hostname;
    member.http_port = default_http_port(from);
    if has_changed {
        // It may be another board, until a poll has shown otherwise.
        member.outdate_details();
        member.chip_id = 0;
    }
    if polls && (is_new || has_changed) {
        cluster.members.set_needs_poll(index, true);
    }

    if has_changed {
        cluster.members.report_list(env);
    }
    cluster.members.note_heard(env, index);
    Some(index)
}
