//! Probes silent members, and demotes those that stay silent.

use spore_protocol::datagram::DISCOVERY;

use super::presence::{self, Say};
use super::{STATUS_UPDATE, Status, hears_classic, members, repair, wire};
use crate::log::format_into;
use crate::{Context, Level};

/// Sent in the last seconds before a member would be demoted.
const QUICK_PROBES: u8 = 10;
/// However long this node was kept from its sockets, a member gets a few chances.
const PROBES_BEFORE_DEMOTION: u8 = 4;
/// Each change fires events, which need the queue to drain.
const CHANGES_PER_SWEEP: usize = 4;

/// Sends the probes and requests that are due, and plans the next visit.
#[inline(never)]
pub fn attend_members(cx: &mut Context<'_>) {
    let mut wait = cx.node.cluster.timing.active / 2;
    for index in 0..cx.node.cluster.members.end() {
        let waits = [repair::ask_again_if_due(cx, index), probe_if_due(cx, index)];
        wait = waits.into_iter().flatten().fold(wait, u32::min);
    }
    cx.node.cluster.attend_at = cx.after(wait);
    cx.wake_in(wait);
}

/// Returns how long until the member needs another look.
fn probe_if_due(cx: &mut Context<'_>, index: usize) -> Option<u32> {
    let active = cx.node.cluster.timing.active;
    let lead = (active / 3).min(3000);
    let gap =
        |probes| if probes < QUICK_PROBES { lead / u32::from(QUICK_PROBES) } else { active / 2 };
    let member = cx.node.cluster.members.get(index)?;
    let wait = match member.probes {
        0 => (active - lead).saturating_sub(cx.since(member.heard_at)),
        probes => gap(probes).saturating_sub(cx.since(member.asked_at)),
    };
    if wait > 0 {
        return Some(wait);
    }
    probe(cx, index);
    let now = cx.stamp();
    let member = cx.node.cluster.members.get_mut(index)?;
    (member.probes, member.asked_at) = (member.probes.saturating_add(1), now);
    Some(gap(member.probes))
}

fn probe(cx: &mut Context<'_>, index: usize) {
    let Some(member) = cx.node.cluster.members.get(index) else { return };
    let to = Some(member.address);
    if member.is_native() {
        let wants_details = member.is_incomplete();
        presence::send(cx, to, Say { wants_answer: true, wants_details, ..Say::default() });
    } else if hears_classic(cx) {
        wire::send(cx, to, DISCOVERY);
    }
}

/// Probes one native member, another each time, for the latency.
pub fn ping_next(cx: &mut Context<'_>) {
    let turn = cx.node.tasks.all.get(super::MEMBER_INFO_UPDATE).map_or(0, |task| task.run_count);
    // The session staggers the nodes, or all would ask the same member.
    let turn = turn.wrapping_add(cx.node.cluster.session) as usize;
    let index = turn % cx.node.cluster.members.end().max(1);
    if cx.node.cluster.members.get(index).is_some_and(|one| one.is_native() && one.is_active()) {
        probe(cx, index);
    }
}

pub fn update_statuses(cx: &mut Context<'_>) {
    let mut changes = 0;
    for index in 0..cx.node.cluster.members.end() {
        let (member, timing) = (cx.node.cluster.members.get(index), &cx.node.cluster.timing);
        let Some(member) = member.filter(|member| member.probes >= PROBES_BEFORE_DEMOTION) else {
            continue;
        };
        let silence = cx.since(member.heard_at);
        if silence >= timing.forgotten {
            members::remove(cx, index);
            changes += 1;
        } else if silence >= timing.active {
            let status = if silence >= timing.inactive { Status::Dead } else { Status::Inactive };
            changes += usize::from(members::set_status(cx, index, status));
        }
        if changes == CHANGES_PER_SWEEP {
            cx.node.tasks.all[STATUS_UPDATE].due_at = cx.after(1);
            return;
        }
    }
}

/// To the serial port only: it would soon fill the log in RAM. A line takes the port 5 ms, so each
/// member gets its own only at debug level.
pub fn print_members(cx: &mut Context<'_>) {
    let (members, mut line) = (&cx.node.cluster.members, [0; 80]);
    if !cx.node.log.keeps(Level::Info) {
        return;
    }
    let [active, inactive, dead] =
        [Status::Active, Status::Inactive, Status::Dead].map(|status| members.count(status) as u32);
    let summary = format_args!("members: {} active, {inactive} inactive, {dead} dead", active + 1);
    cx.board.log(format_into(&mut line, summary));
    for member in members.iter().filter(|_| cx.node.log.keeps(Level::Debug)) {
        let (name, ip, status) = (member.hostname.as_str(), member.ip(), member.status.name());
        cx.board.log(format_into(&mut line, format_args!("  {name} {ip} {status}")));
    }
}
