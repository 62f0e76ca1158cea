//! Reads members' status over HTTP, one at a time: the figures of classic members, and the routes
//! of native ones that run another firmware.

use core::net::SocketAddrV4;

use spore_protocol::bytes::{Sink, split_once};
use spore_protocol::datagram::Profile;

use super::clash::{self, Unlisted};
use super::classic::QUIET;
use super::identity::push_label;
use super::pool::Handle;
use super::{Flag, hears_classic, members, routes};
use crate::Context;
use crate::board::{RECEIVE_WINDOW, Socket};
use crate::health::Dropped;
use crate::json::Value;
use crate::log::format_into;

const TIMEOUT: u64 = 3000;

pub struct Poller {
    pub has_work: bool,
    is_busy: bool,
    has_asked: bool,
    socket: Socket,
    index: usize,
    /// Shows whether the index still means the same member.
    address: SocketAddrV4,
    seen: usize,
    began: u64,
}

impl Poller {
    pub const fn new() -> Self {
        Self {
            has_work: false,
            is_busy: false,
            has_asked: false,
            socket: Socket(0),
            index: 0,
            address: SocketAddrV4::new(core::net::Ipv4Addr::UNSPECIFIED, 0),
            seen: 0,
            began: 0,
        }
    }
}

/// Starts a round. It also retries native members whose routes are still unknown.
pub fn poll_classic_members(cx: &mut Context<'_>) {
    let classic = hears_classic(cx);
    for member in cx.node.cluster.members.iter_mut().filter(|member| member.is_active()) {
        // Routes that are fetched without a current profile could not be shown.
        let lacks_routes = member.routes == Handle::NONE && member.has(Flag::CurrentProfile);
        member.set(Flag::NeedsPoll, if member.is_native() { lacks_routes } else { classic });
    }
    cx.node.cluster.poller.has_work = true;
}

pub fn poll(cx: &mut Context<'_>) {
    if cx.node.cluster.poller.is_busy {
        advance(cx);
    }
    if !cx.node.cluster.poller.is_busy && cx.node.cluster.poller.has_work {
        begin_next(cx);
    }
}

fn begin_next(cx: &mut Context<'_>) {
    let cluster = &mut cx.node.cluster;
    let (last, end) = (cluster.poller.index, cluster.members.end());
    // Goes on after the last one, so that slow members cannot starve those behind them.
    for index in (1..=end).map(|step| (last + step) % end) {
        let Some(member) =
            cluster.members.get_mut(index).filter(|member| member.has(Flag::NeedsPoll))
        else {
            continue;
        };
        member.set(Flag::NeedsPoll, false);
        let (address, to) = (member.address, SocketAddrV4::new(member.ip(), member.http_port));
        if routes::borrow_routes(cluster, index).is_none()
            && let Some(socket) = cx.board.tcp_connect(to)
        {
            let began = cx.node.now;
            cluster.poller = Poller {
                has_work: true,
                is_busy: true,
                socket,
                index,
                address,
                began,
                ..Poller::new()
            };
            return cx.wake_in(0);
        }
    }
    cluster.poller.has_work = false;
}

fn advance(cx: &mut Context<'_>) {
    let Poller { socket, address, has_asked, seen, began, .. } = cx.node.cluster.poller;
    let tcp = cx.board.tcp_state(socket);
    if !has_asked && tcp.writable >= 96 {
        // HTTP/1.0, so that the reply is not chunked.
        let request =
            format_args!("GET /api/node/status HTTP/1.0\r\nHost: {}\r\n\r\n", address.ip());
        cx.board.tcp_write(socket, format_into(&mut [0; 96], request).as_bytes());
        cx.node.cluster.poller.has_asked = true;
    }
    cx.node.cluster.poller.seen = tcp.readable;
    if tcp.readable > seen && read_reply(cx).is_some() {
        cx.board.tcp_consume(socket, tcp.readable);
        cx.board.tcp_close(socket);
    } else if tcp.broken || tcp.finished || cx.reached(began + TIMEOUT) {
        cx.board.tcp_abort(socket);
    } else {
        return;
    }
    cx.node.cluster.poller.is_busy = false;
}

/// `None` until the reply is whole.
#[inline(never)]
fn read_reply(cx: &mut Context<'_>) -> Option<()> {
    let mut buffer = [0; RECEIVE_WINDOW];
    let len = cx.board.tcp_peek(cx.node.cluster.poller.socket, &mut buffer);
    let (head, body) = split_once(buffer.get(..len)?, b"\r\n\r\n")?;
    let status = Value::parse(body)?;
    if head.get(8..12) == Some(b" 200") {
        take_status(cx, status);
    }
    Some(())
}

#[inline(never)]
fn take_status(cx: &mut Context<'_>, status: Value<'_>) -> Option<()> {
    let Poller { index, address, began, .. } = cx.node.cluster.poller;
    let member = cx.node.cluster.members.get(index).filter(|member| member.address == address)?;
    let is_native = member.is_native();
    if let Some(api) = status.get("api") {
        routes::store_routes(cx, index, api);
    }
    if is_native { Some(()) } else { take_figures(cx, index, status, (cx.now() - began) as u16) }
}

#[inline(never)]
fn take_figures(cx: &mut Context<'_>, index: usize, status: Value<'_>, latency: u16) -> Option<()> {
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
            push_label(&mut labels, name.as_bytes(), value.as_bytes())
        });
    }

    let (chip_id, free_heap) = (number("chipId").unwrap_or(0), number("freeHeap")?);
    let member = cx.node.cluster.members.get_mut(index)?;
    let before = (member.profile, member.labels);
    (member.chip_id, member.latency) = (chip_id, latency);
    let heap_has_changed = member.set_free_heap(free_heap);
    members::heard(cx, index);
    let is_kept = routes::describe_member(cx, index, profile.written(), labels.written()).is_some();
    let member = cx.node.cluster.members.get_mut(index)?;
    if is_kept && !has_all_labels {
        member.set(Flag::CurrentLabels, false);
        cx.node.health.count(Dropped::Details);
    }
    if heap_has_changed || before != (member.profile, member.labels) {
        members::report(cx, "resource_update", index);
    }
    keep_one_entry(cx, index, status.get("firmware").is_some())
}

/// The same chip under another address is the polled member before it moved, unless both speak.
#[inline(never)]
fn keep_one_entry(cx: &mut Context<'_>, index: usize, runs_native_firmware: bool) -> Option<()> {
    let members = &cx.node.cluster.members;
    let polled = Unlisted::of(members.get(index)?);
    let Unlisted { chip_id, address, .. } = polled;
    let other_index =
        members.find(|one| chip_id != 0 && one.chip_id == chip_id && one.address != address)?;
    let other = members.get(other_index)?;
    let both_speak = if other.is_native() {
        other.is_active() && !runs_native_firmware
    } else {
        clash::remembers(cx, chip_id, address) && cx.since(other.heard_at) <= QUIET
    };
    if both_speak {
        clash::note_heard(cx, polled);
    } else if other.is_native() {
        members::remove(cx, index);
    } else {
        clash::note_displaced(cx, Unlisted::of(other), address);
        members::remove(cx, other_index);
    }
    Some(())
}
