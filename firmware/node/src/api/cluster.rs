use core::net::Ipv4Addr;

use spore_protocol::api::path;
use spore_protocol::datagram::Profile;

use super::{
    refuse_event, write_address, write_mac, write_packed_labels, write_resources, write_route,
    write_self,
};
use crate::cluster::{self, Flag, ListState, Member, Status};
use crate::json::Writer;
use crate::service::Priority;
use crate::{
    Context, Cursor, Description, Endpoint, Param, Refused, Reply, Request, Service, Stream, update,
};

const MEMBERS: usize = 0;
/// The bit of a cursor's `end` that leaves the routes out.
const BRIEF: u32 = 1;
/// The bit that leaves out the routes of each member that has the same as this node.
const COMPACT: u32 = 0x80;
const UNKNOWN_PROFILE: Profile<'static> =
    Profile { api_tag: 0, cpu_mhz: 0, flash_size: 0, sdk_version: "", firmware: None };

static DESCRIPTION: Description = Description::new("cluster").tasks(&cluster::TASKS).endpoints(&[
    Endpoint::get(path::CLUSTER_MEMBERS)
        .priority(Priority::WhenLow)
        .params(&[Param::flag("brief"), Param::flag("compact")]),
    Endpoint::post(path::CLUSTER_EVENT)
        .routine()
        .params(&[Param::text("event").required(), Param::text("payload")]),
]);

#[derive(Default)]
pub struct ClusterApi;

impl Service for ClusterApi {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        cluster::configure(cx);
    }

    fn task(&mut self, task: usize, cx: &mut Context<'_>) {
        match task {
            cluster::DISCOVERY_SEND => cluster::seek_peers(cx),
            cluster::HEARTBEAT => cluster::heartbeat(cx),
            cluster::STATUS_UPDATE => cluster::update_statuses(cx),
            cluster::MEMBER_INFO_UPDATE => cluster::update_member_info(cx),
            _ => cluster::print_members(cx),
        }
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        if request.endpoint() == MEMBERS {
            reply.json().array("members");
            let bit_if = |flag, bit| if request.flag(flag) { bit } else { 0 };
            let end = list_mark(cx) | bit_if("brief", BRIEF) | bit_if("compact", COMPACT);
            reply.stream(Cursor { end, ..Cursor::at(0) });
            return Ok(());
        }
        let [name, payload] = ["event", "payload"].map(|key| request.text(key).unwrap_or_default());
        cx.broadcast(name, payload).map_err(|error| refuse_event(reply, error))?;
        reply.json().flag("success", true).text("message", "the event is sent to the peers");
        Ok(())
    }

    /// `item` is 0 for this node and then a member's index plus 1. `part` is 0 for its figures and
    /// then a route's index plus 1. `end` is the [`list_mark`] at the start, [`BRIEF`] and [`COMPACT`].
    fn stream(
        &mut self,
        _: usize,
        cursor: &mut Cursor,
        json: &mut Writer<'_>,
        cx: &mut Context<'_>,
    ) -> Stream {
        let (index, route) = (cursor.item.checked_sub(1), cursor.part.checked_sub(1));
        let members = &cx.node.cluster.members;
        let member = index.and_then(|index| members.get(index as usize));
        let has_more = match (member, route) {
            (None, None) if cursor.item as usize > members.end() => {
                return write_end(cx, json, cursor.end & !(BRIEF | COMPACT));
            }
            (None, None) if index.is_some() => false,
            (None, None) => {
                write_start(
                    json,
                    cx.board.address(),
                    cx.node.ports.http,
                    cx.now(),
                    0,
                    Status::Active,
                );
                write_self(cx, json, true);
                json.array("api");
                true
            }
            (Some(member), None) => {
                write_member(cx, json, member);
                true
            }
            (_, Some(_)) if cursor.end & BRIEF != 0 => {
                json.end_array().end_object();
                false
            }
            (Some(member), Some(0))
                if cursor.end & COMPACT != 0 && cluster::has_our_routes(cx, member) =>
            {
                json.end_array().flag("sameApi", true).end_object();
                false
            }
            (_, Some(route)) => {
                let own = cx.node.registry.endpoint(route as usize).filter(|_| index.is_none());
                let theirs =
                    member.and_then(|member| cluster::route_of(cx, member, route as usize));
                let route = own.map(|own| (own.method, own.path)).or(theirs);
                match route {
                    Some((method, path)) => write_route(json, method, path),
                    None => _ = json.end_array().end_object(),
                }
                route.is_some()
            }
        };
        (cursor.item, cursor.part) =
            if has_more { (cursor.item, cursor.part + 1) } else { (cursor.item + 1, 0) };
        Stream::More
    }
}

/// The `cluster` object of the node's status.
#[inline(never)]
pub fn write_summary(cx: &Context<'_>, json: &mut Writer<'_>) {
    json.object("cluster").number("udpPort", cx.node.cluster.configured_port.into());
    json.number("active", cluster::active_count(cx) as u64)
        .number("digest", cluster::digest(cx).into());
    json.text("list", cluster::list_state(cx).name()).end_object();
}

/// Changes when a member is added, or the list's state changes. [`BRIEF`] and [`COMPACT`] are clear.
fn list_mark(cx: &Context<'_>) -> u32 {
    u32::from(cx.node.cluster.members.additions()) << 8 | (cluster::list_state(cx) as u32) << 1
}

#[inline(never)]
fn write_end(cx: &Context<'_>, json: &mut Writer<'_>, mark_at_start: u32) -> Stream {
    let state = match cluster::list_state(cx) {
        // A newcomer may have taken a place that the reply had already passed.
        ListState::Complete if list_mark(cx) != mark_at_start => ListState::Behind,
        state => state,
    };
    json.end_array().text("list", state.name());
    json.number("udpPort", cx.node.cluster.configured_port.into());
    if let Some(board) = cluster::current_clash(cx) {
        write_location(
            json.array("clashes").object(""),
            Some(*board.address.ip()),
            board.http_port,
        );
        json.end_object().end_array();
    }
    Stream::Done
}

fn write_location(json: &mut Writer<'_>, ip: Option<Ipv4Addr>, port: u16) {
    write_address(json, "ip", ip);
    if port != 80 {
        json.number("port", port.into());
    }
}

#[inline(never)]
fn write_start(
    json: &mut Writer<'_>,
    ip: Option<Ipv4Addr>,
    port: u16,
    last_seen: u64,
    latency: u16,
    status: Status,
) {
    write_location(json.object(""), ip, port);
    json.number("lastSeen", last_seen)
        .number("latency", latency.into())
        .text("status", status.name());
}

fn write_member(cx: &Context<'_>, json: &mut Writer<'_>, member: &Member) {
    let last_seen = cx.now().saturating_sub(cx.since(member.heard_at).into());
    write_start(
        json,
        Some(member.ip()),
        member.http_port,
        last_seen,
        member.latency,
        member.status,
    );
    let pool = &cx.node.cluster.pool;
    let if_current = |flag, handle| if member.has(flag) { pool.get(handle) } else { &[] };
    let profile = Profile::parse(if_current(Flag::CurrentProfile, member.profile));
    if profile.is_some() || member.is_native() || member.chip_id != 0 {
        let profile = profile.as_ref().unwrap_or(&UNKNOWN_PROFILE);
        write_resources(json.object("resources"), member.free_heap, member.chip_id, profile);
        json.end_object();
    }
    json.text("hostname", member.hostname.as_str());
    if let Some(mac) = member.mac() {
        write_mac(json, "mac", &mac);
    }
    if member.is_incomplete() {
        json.flag("incomplete", true);
    }
    write_packed_labels(json, if_current(Flag::CurrentLabels, member.labels));
    if let Some(firmware) = profile.and_then(|profile| profile.firmware) {
        update::write_firmware(json, &firmware, Some(member.has(Flag::OnTrial)));
    }
    if member.is_native() {
        // Of a silent member, only what it had reached is known.
        json.number("uptime", member.uptime(if member.is_active() { cx.now() } else { last_seen }));
    }
    json.array("api");
}
