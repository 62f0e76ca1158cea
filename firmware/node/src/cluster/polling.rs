//! Polls members, one at a time: classic ones for their figures, and native ones that run another
//! firmware for their routes.

use spore_protocol::bytes::Sink;
use spore_protocol::datagram::Profile;
use spore_protocol::json::Value;

use super::clash::Unlisted;
use super::details;
use super::identity::OwnRoutes;
use super::member::Flag;
use super::poller::Polled;
use super::pool::Handle;
use super::state::Cluster;
use super::wire::hears_classic;
use crate::base::{Dropped, Env, Scratch, labels};

/// Marks the classic members, and the native ones whose routes are still unknown.
pub fn begin_round(cluster: &mut Cluster, env: &Env<'_>) {
    for index in 0..cluster.members.end() {
        let Some(member) = cluster.members.get(index).filter(|member| member.is_active()) else {
            continue;
        };
        // Routes that are fetched without a current profile could not be shown.
        let lacks_routes = member.routes == Handle::NONE && member.has(Flag::CurrentProfile);
        let needs_poll = if member.is_native() { lacks_routes } else { hears_classic(env) };
        cluster.members.set_needs_poll(index, needs_poll);
    }
}

pub fn poll(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    own_routes: OwnRoutes<'_>,
    scratch: &mut Scratch,
) {
    if cluster.poller.is_busy() && cluster.poller.exchange(env) {
        read_status(cluster, env, own_routes, scratch);
    }
    if cluster.poller.is_busy() {
        cluster.poller.check_for_failure(env);
    }
    while !cluster.poller.is_busy()
        && let Some(index) = cluster.members.take_next_to_poll(cluster.poller.polled().index)
    {
        if !details::reuse_routes(cluster, index)
            && let Some(member) = cluster.members.get(index)
        {
            cluster.poller.begin(env, index, member);
        }
    }
}

#[inline(never)]
fn read_status(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    own_routes: OwnRoutes<'_>,
    scratch: &mut Scratch,
) {
    let Some(status) = cluster.poller.take_status(env, scratch) else { return };
    let Polled { index, address, began } = cluster.poller.polled();
    let Some(member) = cluster.members.get(index).filter(|member| member.address == address) else {
        return;
    };
    let is_native = member.is_native();
    if let Some(api) = status.get("api") {
        details::store_routes(cluster, env, index, api, own_routes);
    } else if let Some(member) = cluster.members.get_mut(index).filter(|_| !is_native) {
        // Later classic firmware lists none, and those of its predecessor no longer hold.
        member.routes = Handle::NONE;
    }
    if !is_native {
        take_figures(cluster, env, index, status, (env.now() - began) as u16);
    }
}

#[inline(never)]
fn take_figures(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    index: usize,
    status: Value<'_>,
    latency: u16,
) {
    let number = |key| status.get(key).and_then(Value::as_u32);
    let (mut profile, mut labels, mut name, mut value) = ([0; 64], [0; 255], [0; 48], [0; 96]);
    let (mut profile, mut labels) = (Sink::new(&mut profile), Sink::new(&mut labels));
    Profile {
        api_tag: 0,
        cpu_mhz: number("cpuFreqMHz").unwrap_or(0),
        flash_size: number("flashChipSize").unwrap_or(0),
        sdk_version: status.get("sdkVersion").and_then(|sdk| sdk.text(&mut name)).unwrap_or(""),
        firmware: None,
    }
    .write(&mut profile);
    let mut has_all_labels = true;
    for (key, text) in status.get("labels").into_iter().flat_map(Value::children) {
        let label = key.text(&mut name).zip(text.flatten(&mut value));
        has_all_labels &= label.is_some_and(|(name, value)| {
            labels::push(&mut labels, name.as_bytes(), value.as_bytes())
        });
    }

    let Some(free_heap) = number("freeHeap") else { return };
    let Some(member) = cluster.members.get_mut(index) else { return };
    let before = (member.profile, member.labels);
    member.chip_id = number("chipId").unwrap_or(0);
    member.latency = latency;
    let heap_has_changed = member.set_free_heap(free_heap);
    cluster.members.note_heard(env, index);
    let is_kept =
        details::describe_member(cluster, env, index, profile.written(), labels.written());
    let Some(member) = cluster.members.get_mut(index) else { return };
    if is_kept && !has_all_labels {
        member.set(Flag::CurrentLabels, false);
        env.count_drop(Dropped::Details);
    }
    if heap_has_changed || before != (member.profile, member.labels) {
        cluster.members.report(env, "resource_update", index);
    }
    keep_one_entry(cluster, env, index, status.get("firmware").is_some());
}

/// The same chip under another address is the polled member before it moved, unless both speak.
#[inline(never)]
fn keep_one_entry(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    index: usize,
    runs_native_firmware: bool,
) {
    let members = &cluster.members;
    let Some(polled) = members.get(index).map(Unlisted::of) else { return };
    let Unlisted { chip_id, address, .. } = polled;
    let other_index =
        members.find(|one| chip_id != 0 && one.chip_id == chip_id && one.address != address);
    let Some((other_index, other)) = other_index.and_then(|at| Some((at, members.get(at)?))) else {
        return;
    };

    let both_speak = if other.is_native() {
        other.is_active() && !runs_native_firmware
    } else {
        cluster.clash.remembers(chip_id, address)
            && env.since(other.heard_at) <= cluster.dialects.longest_pause(env)
    };
    if both_speak {
        cluster.clash.note_heard(env, &mut cluster.members, polled);
    } else if other.is_native() {
        cluster.members.remove(env, index);
    } else {
        cluster.clash.note_displaced(env, &cluster.members, Unlisted::of(other), address);
        cluster.members.remove(env, other_index);
    }
}
