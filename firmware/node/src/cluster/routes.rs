//! What members run and serve. Route lists are too long for a datagram, so they are fetched over
//! HTTP, once for each firmware.

use spore_protocol::bytes::{Sink, Source};
use spore_protocol::datagram::Profile;

use super::pool::Handle;
use super::{Cluster, Flag, Member};
use crate::Context;
use crate::health::Dropped;
use crate::json::Value;

/// In a stored list, this bit marks the index of a route that this node has too. Other routes are
/// a method and a path, each after its length.
const SHARED: u8 = 0x80;
const LONGEST_PROFILE: usize = 160;

/// Stores a member's profile and labels. `None` if the pool has no room for them.
#[inline(never)]
pub(super) fn describe_member(
    cx: &mut Context<'_>,
    index: usize,
    profile: &[u8],
    labels: &[u8],
) -> Option<()> {
    let cluster = &mut cx.node.cluster;
    let member = cluster.members.get_mut(index)?;
    // The old ones are let go first, so that the new ones can have their room.
    member.labels = Handle::NONE;
    let old = core::mem::replace(&mut member.profile, Handle::NONE);
    let profile = profile.get(..LONGEST_PROFILE).unwrap_or(profile);
    let has_changed = cluster.pool.get(old) != profile;
    if has_changed && member.is_native() {
        member.routes = Handle::NONE;
    }

    let profile = cluster.intern(profile);
    let member = cluster.members.get_mut(index)?;
    member.profile = profile.unwrap_or(Handle::NONE);
    member.set(Flag::CurrentProfile, profile.is_some());
    if has_changed && profile.is_some() && member.is_native() {
        member.set(Flag::NeedsPoll, true);
        cluster.poller.has_work = true;
    }

    let labels = cluster.intern(labels);
    let member = cluster.members.get_mut(index)?;
    member.labels = labels.unwrap_or(Handle::NONE);
    member.set(Flag::CurrentLabels, labels.is_some());
    if member.is_incomplete() {
        cx.node.health.count(Dropped::Details);
        return None;
    }
    Some(())
}

/// Whether a native member's routes are known without asking it: they are this node's, or
/// another member's.
pub(super) fn borrow_routes(cluster: &mut Cluster, index: usize) -> Option<()> {
    let tag = api_tag(cluster, cluster.members.get(index)?)?;
    if tag != cluster.identity.api {
        let has_them =
            |one: &&Member| one.routes != Handle::NONE && api_tag(cluster, one) == Some(tag);
        let routes = cluster.members.iter().find(has_them)?.routes;
        cluster.members.get_mut(index)?.routes = routes;
    }
    Some(())
}

/// Stores the `api` array of a member's status.
#[inline(never)]
pub(super) fn store_routes(cx: &mut Context<'_>, index: usize, api: Value<'_>) -> Option<()> {
    let (mut list, mut method, mut path) = ([0; 512], [0; 8], [0; 96]);
    let mut list = Sink::new(&mut list);
    for (_, route) in api.children() {
        let Some(path) = route.get("uri").and_then(|uri| uri.text(&mut path)) else { continue };
        let method = match route.get("method").and_then(|name| name.flatten(&mut method)) {
            // Some classic nodes give their web server's number for it.
            Some("1") | None => "GET",
            Some("2") => "POST",
            Some(name) => name,
        };
        let before = list.written().len();
        let mut own = cx.node.registry.endpoints().take(SHARED.into());
        match own.position(|own| own.path == path && own.method == method) {
            Some(index) => list.byte(SHARED | index as u8),
            None => list.short(method.as_bytes()).short(path.as_bytes()),
        };
        if list.overflowed() {
            list.rewind(before);
        }
    }
    let Some(routes) = cx.node.cluster.intern(list.written()) else {
        cx.node.health.count(Dropped::Details);
        return None;
    };
    cx.node.cluster.members.get_mut(index)?.routes = routes;
    Some(())
}

/// Whether a member is known to serve exactly this node's routes.
pub fn has_our_routes(cx: &Context<'_>, member: &Member) -> bool {
    let cluster = &cx.node.cluster;
    member.has(Flag::CurrentProfile) && api_tag(cluster, member) == Some(cluster.identity.api)
}

/// The method and path of a member's route, counting from 0.
pub fn route_of<'a>(
    cx: &'a Context<'_>,
    member: &Member,
    mut index: usize,
) -> Option<(&'a str, &'a str)> {
    let cluster = &cx.node.cluster;
    if !member.has(Flag::CurrentProfile) {
        return None;
    } else if api_tag(cluster, member) != Some(cluster.identity.api) {
        let mut list = Source(cluster.pool.get(member.routes));
        for left in (0..=index).rev() {
            if list.0.first()? & SHARED != 0 {
                index = (list.byte()? & !SHARED).into();
            } else if let (route, 0) = ((list.text()?, list.text()?), left) {
                return Some(route);
            }
        }
    }
    cx.node.registry.endpoint(index).map(|own| (own.method, own.path))
}

fn api_tag(cluster: &Cluster, member: &Member) -> Option<u32> {
    let profile = cluster.pool.get(member.profile);
    Profile::api_tag(profile).filter(|_| member.is_native())
}
