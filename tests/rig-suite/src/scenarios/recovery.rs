//! A node that a bad image has all but stopped can still be put right.

use std::time::Duration;

use crate::http;
use crate::node::{BOOT_LIMIT, JOINED};
use crate::site::{IN_STEP, Site};
use crate::target::App;
use crate::workshop::finish;

pub fn hang(site: &Site<'_>) {
    rolls_back_as_hung(site, "hang");
}

pub fn hang_masked(site: &Site<'_>) {
    rolls_back_as_hung(site, "hang-masked");
}

/// The probe takes its version as the name of a misdeed to commit as it starts.
fn rolls_back_as_hung(site: &Site<'_>, misdeed: &str) {
    let node = site.node(IN_STEP);
    let before = node.status()["firmware"]["id"].take();
    site.release(App::Probe, misdeed);
    let update = site.start(&format!("ota update {} --image {misdeed} --force", node.ip));
    assert_eq!(finish(update).exits(1).json()["results"][0]["outcome"], "rolled_back");
    let status = node.call("GET /api/ota/status");
    assert_eq!(status["running"]["firmware"]["id"], before);
    assert_eq!(status["lastRollback"]["reason"], "hung");

    let left = node.rig.lines(Duration::ZERO, "activating")[0].time;
    let took = node.rig.line(left, JOINED, BOOT_LIMIT).time - left;
    site.workshop
        .figures
        .most("Rollback: a hung image's start to joined, ms", took.as_millis() as u64);
}

pub fn small_heap(site: &Site<'_>) {
    can_be_put_right(site, "exhaust-heap");
}

pub fn fragmented_heap(site: &Site<'_>) {
    can_be_put_right(site, "fragment-heap");
}

fn can_be_put_right(site: &Site<'_>, misdeed: &str) {
    let node = site.node(IN_STEP);
    let (before, since) = (node.status()["firmware"]["id"].take(), node.rig.now());
    http::json(node.ip, "POST /api/node/update", site.workshop.bundle(App::Probe).as_bytes())
        .unwrap();
    node.comes_up(since);
    // Otherwise the trial would roll it back by itself.
    node.call("POST /api/ota/confirm");
    let spoil_heap = || {
        assert_eq!(node.call(&format!("POST /probe/misdeed?name={misdeed}"))["result"], true);
    };

    spoil_heap();
    node.call("POST /api/config?labels.shelf=top");
    let status = node.restart_by("POST /api/node/restart");
    assert_eq!(status["health"]["resetReason"], "restart");
    assert_eq!(status["labels"]["shelf"], "top");

    spoil_heap();
    assert_eq!(node.restart_by("POST /api/ota/rollback")["firmware"]["id"], before);
    assert_eq!(node.call("GET /api/ota/status")["lastRollback"]["reason"], "requested");
}
