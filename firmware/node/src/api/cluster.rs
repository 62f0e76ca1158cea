use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::api::{path, requests};
use spore_protocol::datagram::Profile;
use spore_protocol::json::Writer;

use super::fields::{
    write_address, write_firmware, write_mac, write_packed_labels, write_resources, write_route,
    write_self,
};
use super::refusals::refuse_event;
use super::route::{Answer, Api, Route};
use crate::cluster::{Entry, ListState, Status};
use crate::http::{Cursor, Endpoint, Param, Priority, Reply, Request, Stream};

/// The bit of a cursor's `end` that leaves the routes out.
const BRIEF: u32 = 1;
/// The bit that leaves out the routes of each member that has the same as this node.
const COMPACT: u32 = 0x80;
const UNKNOWN_PROFILE: Profile<'static> =
    Profile { api_tag: 0, cpu_mhz: 0, flash_size: 0, sdk_version: "", firmware: None };

pub static EVENT: Route = Route::new(
    Endpoint::post(path::CLUSTER_EVENT).routine().params(&Param::all(requests::CLUSTER_EVENT)),
    broadcast,
);

fn broadcast(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    queue(api, request, reply, None)
}

/// A route of its own: older firmware would ignore a further field, and send the event to all.
pub static SEND: Route = Route::new(
    Endpoint::post(path::CLUSTER_SEND).routine().params(&Param::all(requests::CLUSTER_SEND)),
    send,
);

fn send(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    queue(api, request, reply, Some(request.text("to").unwrap_or_default()))
}

#[inline(never)]
fn queue(
    api: &mut Api<'_>,
    request: &Request<'_>,
    reply: &mut Reply<'_>,
    to: Option<&str>,
) -> Answer {
    let [name, payload] = ["event", "payload"].map(|key| request.text(key).unwrap_or_default());
    let queued = match to {
        Some(to) => api.parts.cluster.send(&mut api.env, to, name, payload),
        None => api.parts.cluster.broadcast(&mut api.env, name, payload),
    };
    queued.map_err(|error| refuse_event(reply, error))?;
    reply.json().flag("success", true).text("message", "the event is sent to the peers");
    Ok(())
}

pub static MEMBERS: Route = Route::new(
    Endpoint::get(path::CLUSTER_MEMBERS)
        .priority(Priority::WhenLow)
        .params(&Param::all(requests::CLUSTER_MEMBERS)),
    members,
)
.streamed(next_member);

fn members(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    reply.json().array("members");
    let bit_if = |flag, bit| if request.flag(flag) { bit } else { 0 };
    let end = list_mark(api) | bit_if("brief", BRIEF) | bit_if("compact", COMPACT);
    reply.stream(Cursor { end, ..Cursor::at(0) });
    Ok(())
}

/// `item` is 0 for this node and then a member's index plus 1. `part` is 0 for its figures and then
/// a route's index plus 1. `end` is the [`list_mark`] at the start, [`BRIEF`] and [`COMPACT`].
fn next_member(api: &mut Api<'_>, cursor: &mut Cursor, json: &mut Writer<'_>) -> Stream {
    let (member, route) =
        ((cursor.item as usize).checked_sub(1), (cursor.part as usize).checked_sub(1));
    let has_more = match (member, route) {
        (None, None) => {
            let ip = api.env.board.address().unwrap_or(Ipv4Addr::UNSPECIFIED);
            write_start(
                json,
                SocketAddrV4::new(ip, api.env.ports().http),
                api.env.now(),
                0,
                Status::Active,
            );
            write_self(api, json, true);
            json.array("api");
            true
        }
        (Some(index), None) if index >= api.parts.cluster.end() => {
            return write_end(api, json, cursor.end & !(BRIEF | COMPACT));
        }
        (Some(index), None) => api
            .parts
            .cluster
            .entry(&api.env, index)
            .inspect(|entry| write_member(json, entry))
            .is_some(),
        (_, Some(route)) => write_next_route(api, json, member, route, cursor.end),
    };
    *cursor = if has_more {
        Cursor { part: cursor.part + 1, ..*cursor }
    } else {
        Cursor { item: cursor.item + 1, part: 0, ..*cursor }
    };
    Stream::More
}

/// Writes a route of a member or of this node, or else ends its entry and returns false.
fn write_next_route(
    api: &Api<'_>,
    json: &mut Writer<'_>,
    member: Option<usize>,
    route: usize,
    options: u32,
) -> bool {
    let cluster = &api.parts.cluster;
    let own_routes = |index| api.endpoint(index).map(|own| (own.method, own.path));
    let route = match member {
        _ if options & BRIEF != 0 => None,
        Some(index) if route == 0 && options & COMPACT != 0 && cluster.has_own_routes(index) => {
            json.end_array().flag("sameApi", true).end_object();
            return false;
        }
        Some(index) => cluster.route_of(index, route, &own_routes),
        None => own_routes(route),
    };
    match route {
        Some((method, path)) => write_route(json, method, path),
        None => _ = json.end_array().end_object(),
    }
    route.is_some()
}

/// Changes when a member is added, or the list's state changes. [`BRIEF`] and [`COMPACT`] are clear.
fn list_mark(api: &Api<'_>) -> u32 {
    let cluster = &api.parts.cluster;
    u32::from(cluster.additions()) << 8 | (cluster.list_state(&api.env) as u32) << 1
}

#[inline(never)]
fn write_end(api: &Api<'_>, json: &mut Writer<'_>, mark_at_start: u32) -> Stream {
    let cluster = &api.parts.cluster;
    let state = match cluster.list_state(&api.env) {
        // A newcomer may have taken a place that the reply had already passed.
        ListState::Complete if list_mark(api) != mark_at_start => ListState::Behind,
        state => state,
    };
    json.end_array().text("list", state.name()).number("udpPort", cluster.configured_port().into());
    if let Some(address) = cluster.clashing_board(&api.env) {
        write_location(json.array("clashes").object(""), address);
        json.end_object().end_array();
    }
    Stream::Done
}

fn write_location(json: &mut Writer<'_>, address: SocketAddrV4) {
    write_address(json, "ip", Some(*address.ip()));
    if address.port() != 80 {
        json.number("port", address.port().into());
    }
}

#[inline(never)]
fn write_start(
    json: &mut Writer<'_>,
    address: SocketAddrV4,
    last_seen: u64,
    latency: u16,
    status: Status,
) {
    write_location(json.object(""), address);
    json.number("lastSeen", last_seen).number("latency", latency.into());
    json.text("status", status.name());
}

fn write_member(json: &mut Writer<'_>, member: &Entry<'_>) {
    write_start(json, member.http_address, member.last_seen, member.latency, member.status);
    if member.profile.is_some() || member.uptime.is_some() || member.chip_id != 0 {
        let profile = member.profile.as_ref().unwrap_or(&UNKNOWN_PROFILE);
        write_resources(json.object("resources"), member.free_heap, member.chip_id, profile);
        json.end_object();
    }
    json.text("hostname", member.hostname);
    if let Some(mac) = &member.mac {
        write_mac(json, "mac", mac);
    }
    if member.is_incomplete {
        json.flag("incomplete", true);
    }
    write_packed_labels(json, member.packed_labels);
    if let Some(firmware) = member.profile.as_ref().and_then(|profile| profile.firmware.as_ref()) {
        write_firmware(json, firmware, Some(member.is_on_trial));
    }
    if let Some(uptime) = member.uptime {
        json.number("uptime", uptime);
    }
    json.array("api");
}
