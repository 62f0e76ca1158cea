//! Probes silent members, and demotes those that stay silent.

use spore_protocol::datagram::DISCOVERY;

use super::heartbeats;
use super::member::Status;
use super::presence::{self, PresenceOptions};
use super::repair;
use super::state::Cluster;
use super::tasks::{MEMBER_INFO_UPDATE, STATUS_UPDATE};
use super::wire::{self, hears_classic};
use crate::base::log::format_into;
use crate::base::{Env, Level};

/// Sent in the last seconds before a member would be demoted.
const QUICK_PROBES: u8 = 10;
/// However long this node was kept from its sockets, a member gets a few chances.
const PROBES_BEFORE_DEMOTION: u8 = 4;
/// Each change fires events, which need the queue to drain.
const CHANGES_PER_SWEEP: usize = 4;

/// Sends the probes and requests that are due, and plans the next visit.
#[inline(never)]
pub fn check_members(cluster: &mut Cluster, env: &mut Env<'_>) {
    let active = cluster.members.thresholds().active;
    let mut wait = active / 2;
    // Of the members that ARP must find first, the one that has had the fewest probes.
    let mut unresolved: Option<(u8, usize)> = None;
    for index in 0..cluster.members.end() {
        wait = wait.min(repair::ask_again_if_due(cluster, env, index).unwrap_or(wait));
        let Some(member) = cluster.members.get(index) else { continue };
        let until_due = match member.probes {
            0 => (active - lead(active)).saturating_sub(env.since(member.heard_at)),
            probes => gap(active, probes).saturating_sub(env.since(member.asked_at)),
        };
        if until_due > 0 {
            wait = wait.min(until_due);
        } else if env.board.knows_link_address(member.ip()) {
            wait = wait.min(gap(active, member.probes.saturating_add(1)));
            probe_and_count(cluster, env, index);
        } else if unresolved.is_none_or(|(fewest, _)| member.probes < fewest) {
            unresolved = Some((member.probes, index));
        }
    }
    if let Some((_, index)) = unresolved {
        if cluster.arp.wait(env, gap(active, 0)) == 0 {
            cluster.arp.take(env);
            probe_and_count(cluster, env, index);
        }
        wait = wait.min(cluster.arp.wait(env, gap(active, 0)));
    }
    cluster.members.set_next_check(env.after(wait));
    env.wake_in(wait);
}

/// How long before a member would be demoted its probes begin.
fn lead(active: u32) -> u32 {
    (active / 3).min(3000)
}

/// The pause after so many probes.
fn gap(active: u32, probes: u8) -> u32 {
    if probes < QUICK_PROBES { lead(active) / u32::from(QUICK_PROBES) } else { active / 2 }
}

fn probe_and_count(cluster: &mut Cluster, env: &mut Env<'_>, index: usize) {
    probe(cluster, env, index);
    if let Some(member) = cluster.members.get_mut(index) {
        member.probes = member.probes.saturating_add(1);
        member.asked_at = env.stamp();
    }
}

fn probe(cluster: &mut Cluster, env: &mut Env<'_>, index: usize) {
    let Some(member) = cluster.members.get(index) else { return };
    let to = Some(member.address);
    if member.is_native() {
        let wants_details = member.is_incomplete();
        presence::send(
            cluster,
            env,
            to,
            PresenceOptions { wants_answer: true, wants_details, ..PresenceOptions::default() },
        );
    } else if member.probes % 2 == 1 && cluster.dialects.hears_generation_3(env) {
        // The member may be of that generation, which ignores discovery.
        heartbeats::send_heartbeat(env, to);
    } else if hears_classic(env) {
        wire::send(env, to, DISCOVERY);
    }
}

/// Probes one native member, another each time, for the latency.
pub fn ping_next(cluster: &mut Cluster, env: &mut Env<'_>) {
    let turn = env.base.tasks.all().get(MEMBER_INFO_UPDATE).map_or(0, |task| task.runs().count);
    // The session staggers the nodes, or all would ask the same member.
    let turn = turn.wrapping_add(cluster.wire.session()) as usize;
    let index = turn % cluster.members.end().max(1);
    if cluster.members.get(index).is_some_and(|one| one.is_native() && one.is_active()) {
        probe(cluster, env, index);
    }
}

pub fn update_statuses(cluster: &mut Cluster, env: &mut Env<'_>) {
    let mut changes = 0;
    for index in 0..cluster.members.end() {
        let (member, thresholds) = (cluster.members.get(index), *cluster.members.thresholds());
        let Some(member) = member.filter(|member| member.probes >= PROBES_BEFORE_DEMOTION) else {
            continue;
        };
        let silence = env.since(member.heard_at);
        if silence >= thresholds.listed {
            cluster.members.remove(env, index);
            changes += 1;
        } else if silence >= thresholds.active {
            let status =
                if silence >= thresholds.inactive { Status::Dead } else { Status::Inactive };
            changes += usize::from(cluster.members.set_status(env, index, status));
        }
        if changes == CHANGES_PER_SWEEP {
            let soon = env.after(1);
            if let Some(task) = env.base.tasks.all_mut().get_mut(STATUS_UPDATE) {
                task.run_next_at(soon);
            }
            return;
        }
    }
}

/// To the serial port only: it would soon fill the log in RAM. A line takes the port 5 ms, so each
/// member gets its own only at debug level.
pub fn print_members(cluster: &Cluster, env: &mut Env<'_>) {
    let (members, mut line) = (&cluster.members, [0; 80]);
    if !env.base.log.keeps(Level::Info) {
        return;
    }
    let [active, inactive, dead] =
        [Status::Active, Status::Inactive, Status::Dead].map(|status| members.count(status) as u32);
    let summary = format_args!("members: {} active, {inactive} inactive, {dead} dead", active + 1);
    env.board.log(format_into(&mut line, summary));
    for member in members.iter().filter(|_| env.base.log.keeps(Level::Debug)) {
        let (name, ip, status) = (member.hostname.as_str(), member.ip(), member.status.name());
        env.board.log(format_into(&mut line, format_args!("  {name} {ip} {status}")));
    }
}
