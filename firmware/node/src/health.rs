//! The figures by which an operator judges a node.

use crate::Context;
use crate::board::ResetReason;
use crate::json::Writer;

/// What a node can throw away, in the order of [`DROP_NAMES`].
#[derive(Clone, Copy)]
pub enum Dropped {
    Datagram,
    Event,
    EventCollapsed,
    EventLost,
    Member,
    Connection,
    Request,
    Frame,
    Details,
}

const DROP_NAMES: [&str; 9] = [
    "datagrams",
    "events",
    "eventsCollapsed",
    "eventsLost",
    "members",
    "connections",
    "requests",
    "frames",
    "details",
];

pub struct Health {
    /// Sampled once for each poll, so that a reply that is generated twice is the same.
    pub free_heap: u32,
    /// Inverted, so that zero means "no sample yet".
    lowest_heap: u32,
    drops: [u32; DROP_NAMES.len()],
    window_began: u32,
    busy_us: u32,
    cpu_load: u32,
}

impl Health {
    pub const fn new() -> Self {
        Self {
            free_heap: 0,
            lowest_heap: 0,
            drops: [0; DROP_NAMES.len()],
            window_began: 0,
            busy_us: 0,
            cpu_load: 0,
        }
    }

    pub fn count(&mut self, what: Dropped) {
        self.count_many(what, 1);
    }

    #[inline(never)]
    pub fn count_many(&mut self, what: Dropped, count: u32) {
        self.drops[what as usize] = self.drops[what as usize].saturating_add(count);
    }
}

pub fn sample(cx: &mut Context<'_>) {
    let (now, health) = (cx.stamp(), &mut cx.node.health);
    health.free_heap = cx.board.free_heap();
    health.lowest_heap = health.lowest_heap.max(!health.free_heap);
    let elapsed = now.wrapping_sub(health.window_began);
    if elapsed >= 1000 {
        health.cpu_load = (health.busy_us / 10 / elapsed).min(100);
        (health.window_began, health.busy_us) = (now, 0);
    }
}

pub fn count_work(cx: &mut Context<'_>, began_us: u32) {
    let spent = cx.board.stopwatch_us().wrapping_sub(began_us);
    cx.node.health.busy_us = cx.node.health.busy_us.saturating_add(spent);
}

pub fn reset_reason(cx: &Context<'_>) -> &'static str {
    match cx.board.facts().reset_reason {
        ResetReason::PowerOn => "power_on",
        ResetReason::External => "external",
        ResetReason::Restart => "restart",
        ResetReason::Crash => "crash",
        ResetReason::Watchdog => "watchdog",
    }
}

pub fn write(cx: &Context<'_>, json: &mut Writer<'_>) {
    let health = &cx.node.health;
    json.object("health").text("resetReason", reset_reason(cx));
    json.number("bootCount", cx.node.update.boot_count().into());
    json.signed("rssi", cx.node.wifi.rssi.into()).number("cpuLoad", health.cpu_load.into());
    json.number("minFreeHeap", (!health.lowest_heap).into()).object("drops");
    for (name, count) in DROP_NAMES.iter().zip(&health.drops) {
        json.number(name, (*count).into());
    }
    json.end_object().end_object();
}
