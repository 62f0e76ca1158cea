//! What members run and serve. Route lists are too long for a datagram, so they are fetched over
//! HTTP, once for each firmware.

use spore_protocol::bytes::{Sink, Source};
use spore_protocol::datagram::Profile;
use spore_protocol::json::Value;

use super::identity::OwnRoutes;
use super::member::{Flag, Member};
use super::pool::Handle;
use super::state::Cluster;
use crate::base::{Dropped, Env};

/// In a stored list, this bit marks the index of a route that this node has too. Other routes are
/// a method and a path, each after its length.
const SHARED: u8 = 0x80;
const LONGEST_PROFILE: usize = 160;

/// Stores a member's profile and labels. False if the pool has no room for them.
#[inline(never)]
pub fn describe_member(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    index: usize,
    profile: &[u8],
    labels: &[u8],
) -> bool {
    let Some(member) = cluster.members.get_mut(index) else { return false };
    // The old ones are let go first, so that the new ones can have their room.
    member.labels = Handle::NONE;
    let old = core::mem::replace(&mut member.profile, Handle::NONE);
    let profile = profile.get(..LONGEST_PROFILE).unwrap_or(profile);
    let has_new_routes = member.is_native() && cluster.pool.get(old) != profile;
    if has_new_routes {
        member.routes = Handle::NONE;
    }

    let profile = intern(cluster, profile);
    let Some(member) = cluster.members.get_mut(index) else { return false };
    member.profile = profile.unwrap_or(Handle::NONE);
    member.set(Flag::CurrentProfile, profile.is_some());
    if has_new_routes && profile.is_some() {
        cluster.members.set_needs_poll(index, true);
    }

    let labels = intern(cluster, labels);
    let Some(member) = cluster.members.get_mut(index) else { return false };
    member.labels = labels.unwrap_or(Handle::NONE);
    member.set(Flag::CurrentLabels, labels.is_some());
    if member.is_incomplete() {
        env.count_drop(Dropped::Details);
    }
    !member.is_incomplete()
}

/// Whether a native member's routes are known without asking it: they are this node's, or
/// another member's, which it then shares.
pub fn reuse_routes(cluster: &mut Cluster, index: usize) -> bool {
    let Some(tag) = cluster.members.get(index).and_then(|member| routes_tag(cluster, member))
    else {
        return false;
    };
    if tag == cluster.identity.routes_tag() {
        return true;
    }
    let has_them =
        |one: &&Member| one.routes != Handle::NONE && routes_tag(cluster, one) == Some(tag);
    let routes = cluster.members.iter().find(has_them).map(|one| one.routes);
    if let Some((routes, member)) = routes.zip(cluster.members.get_mut(index)) {
        member.routes = routes;
    }
    routes.is_some()
}

/// Stores the `api` array of a member's status.
#[inline(never)]
pub fn store_routes(
    cluster: &mut Cluster,
    env: &mut Env<'_>,
    index: usize,
    api: Value<'_>,
    own_routes: OwnRoutes<'_>,
) {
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
        let mut own = (0..SHARED.into()).map_while(own_routes);
        match own.position(|own| own == (method, path)) {
            Some(index) => list.byte(SHARED | index as u8),
            None => list.short(method.as_bytes()).short(path.as_bytes()),
        };
        if list.overflowed() {
            list.rewind(before);
        }
    }
    match intern(cluster, list.written()).zip(cluster.members.get_mut(index)) {
        Some((routes, member)) => member.routes = routes,
        None => env.count_drop(Dropped::Details),
    }
}

/// Whether a member is known to serve exactly this node's routes.
pub fn has_own_routes(cluster: &Cluster, member: &Member) -> bool {
    member.has(Flag::CurrentProfile)
        && routes_tag(cluster, member) == Some(cluster.identity.routes_tag())
}

/// The method and path of a member's route, counting from 0.
pub fn route_of<'a>(
    cluster: &'a Cluster,
    member: &Member,
    mut index: usize,
    own_routes: OwnRoutes<'_>,
) -> Option<(&'a str, &'a str)> {
    if !member.has(Flag::CurrentProfile) {
        return None;
    } else if !has_own_routes(cluster, member) {
        let mut list = Source(cluster.pool.get(member.routes));
        for left in (0..=index).rev() {
            if list.0.first()? & SHARED != 0 {
                index = (list.byte()? & !SHARED).into();
            } else if let (route, 0) = ((list.text()?, list.text()?), left) {
                return Some(route);
            }
        }
    }
    own_routes(index)
}

fn routes_tag(cluster: &Cluster, member: &Member) -> Option<u32> {
    let profile = cluster.pool.get(member.profile);
    Profile::api_tag(profile).filter(|_| member.is_native())
}

fn intern(cluster: &mut Cluster, bytes: &[u8]) -> Option<Handle> {
    cluster.pool.intern(bytes, &|handle| cluster.members.uses(handle))
}
