//! The stated sizes, rates and times: each is served up to its limit and refused past it.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use crate::harness::{
    Board, Frames, Request, Watcher, frame, read_reply, upgrade, wait_for, wait_until,
};

pub fn unused_headers_are_skipped_up_to_a_limit(board: Board) {
    let node = board.start();
    let toggle = || Request::new("POST", "/api/relay?state=toggle");
    let sized = |length: usize| {
        let bare = node.encode(&toggle().header("X", "")).len();
        toggle().header("X", &"x".repeat(length - bare))
    };
    let counted = |count| (1..count).fold(toggle(), |request, _| request.header("X", "x"));
    for length in [2100, 4608, 4609, 8192, 12_000] {
        node.send(&sized(length)).ok();
    }
    node.send(&counted(1500)).ok();
    node.send(
        &Request::form("/api/relay", &format!("{:x>4096}", "=&state=on"))
            .header("Cookie", &"c".repeat(8192)),
    )
    .ok();
    node.unchanged_by(|| {
        node.send(&sized(17_000)).refused(431);
        node.send(&toggle().header("Authorization", &"x".repeat(4608))).refused(431);
        node.exchange(&[b'A'; 5000]).unwrap().refused(431);
    });
}

pub fn a_form_may_have_4096_bytes(board: Board) {
    let node = board.start();
    let sized = |length| Request::form("/api/relay", &format!("{:x>length$}", "=&state=toggle"));
    assert_eq!(node.send(&sized(4096)).ok()["state"], "on");
    node.unchanged_by(|| {
        node.send(&sized(4097)).refused(413);
        node.send(&sized(4096).header("Authorization", &"x".repeat(1600))).refused(413);
        // The refusal does not wait for the body.
        let endless = Request::new("POST", "/api/relay?state=toggle");
        node.send(&endless.header("Content-Length", "4000000000")).refused(413);
    });
}

pub fn an_event_has_a_short_name_and_a_bounded_payload(board: Board) {
    let node = board.start();
    let mut watcher = Watcher::open(&node);
    let fire = |name: &str, payload: &str| {
        node.send(&Request::json(
            "/api/node/event",
            &serde_json::json!({"event": name, "payload": payload}),
        ))
    };
    // Quotes double in length on their way out.
    let (name, payload) = ("n".repeat(64), "\"".repeat(896));
    fire(&name, &payload).ok();
    assert_eq!(watcher.event(&name), payload);

    fire(&"n".repeat(65), "").refused_naming(400, &["64"]);
    fire("", "").refused(400);
    fire("large", &"p".repeat(897)).refused_naming(413, &["896"]);
    let for_the_cluster = format!("event=large&cluster=true&payload={}", "p".repeat(511));
    for route in ["/api/cluster/event", "/api/node/event"] {
        node.post(route, &for_the_cluster).refused_naming(413, &["511"]);
    }
    watcher.assert_not_fired(&node, "large");
}

/// The flood goes on until the limit is reached. `tests/parsers` tests its exact size on a clock.
pub fn each_message_of_a_flood_is_answered(board: Board) {
    let node = board.start();
    let mut frames = Frames::open(&node);
    let batch = frame(0x81, br#"{"event":"flood"}"#).repeat(100);
    let (mut served, mut refused) = (0, 0);
    while refused < 100 {
        assert!(served < 50_000, "only {refused} messages were refused");
        frames.0.write_all(&batch).unwrap();
        for _ in 0..100 {
            match str::from_utf8(&frames.read().expect("an answer").1).unwrap() {
                r#"{"ok":true}"# => served += 1,
                answer => {
                    assert_eq!(answer, r#"{"error":"Too many messages"}"#);
                    // The handshake was a request too, and so were those of the node's start.
                    assert!(served >= 990, "a burst of 1,000 is allowed, not {served}");
                    refused += 1;
                }
            }
        }
    }
    let status = wait_for("the node to answer again", || {
        let reply = node.send(&Request::get("/api/node/status"));
        refused += u64::from(reply.status == 429);
        Some(reply).filter(|reply| reply.status != 429)
    });
    assert_eq!(status.ok()["health"]["drops"]["requests"], refused);
}

pub fn config_saves_are_rationed_to_spare_the_flash(board: Board) {
    let node = board.start();
    let save = |count: usize| node.post("/api/config", &format!("labels.count={count}"));
    let (saved, refusal) =
        (0..200).map(|count| (count, save(count))).find(|(_, it)| it.status != 200).unwrap();
    refusal.refused(429);
    assert!(saved >= 60, "{saved}");
    node.restart();
    assert_eq!(node.get("/api/config")["labels"]["count"], (saved - 1).to_string());
}

pub fn a_slow_request_times_out(board: Board) {
    let node = board.start();
    let bytes = node.encode(&Request::form("/api/relay", "state=on&"));
    node.unchanged_by(|| {
        let mut stream = node.connect();
        stream.write_all(&bytes[..bytes.len() - 1]).unwrap();
        read_reply(&mut stream).unwrap().refused(408);
    });
    assert!(node.drops("connections") > 0);
}

pub fn idle_connections_cannot_lock_an_operator_out(board: Board) {
    let node = board.start();
    let mut idle: Vec<_> = (0..board.max_connections()).map(|_| node.connect()).collect();
    assert_eq!(node.post("/api/relay", "state=on").ok()["state"], "on");
    assert!(node.drops("connections") > 0);
    // A timeout would have said 408.
    let mut said = String::new();
    let _ = idle[0].read_to_string(&mut said);
    assert!(!said.contains(" 408 "), "the longest-idle connection was not evicted: {said}");
}

pub fn abandoned_websockets_make_room_for_new_ones(board: Board) {
    let node = board.start();
    let room = board.max_connections() - 1;
    let mut abandoned: Vec<_> = (0..room).map(|_| Frames::open(&node)).collect();
    node.send(&upgrade()).refused(503);
    wait_until("the silent ones to be dropped", || node.drops("connections") >= room as u64);
    let mut watcher = Watcher::open(&node);
    node.post("/api/node/event", "event=room&payload=made").ok();
    assert_eq!(watcher.event("room"), "made");
    abandoned.iter_mut().for_each(|frames| assert_eq!(frames.read(), None));
}

pub fn listening_websockets_lose_nothing_when_more_arrive_than_fit(board: Board) {
    let node = board.start();
    let mut watchers: Vec<_> = (1..board.max_connections()).map(|_| Watcher::open(&node)).collect();
    // A refusal makes the node ping its clients, and drop those that are silent for five seconds.
    let (began, mut number) = (Instant::now(), 0);
    while number < 20 || began.elapsed() < Duration::from_secs(7) {
        let refusal = node.send(&upgrade());
        refusal.refused_naming(503, &["no room", "WebSocket"]);
        assert!(refusal.header("Retry-After").is_some());
        node.post("/api/node/event", &format!("event=count&payload={number}")).ok();
        for watcher in &mut watchers {
            assert_eq!(watcher.event("count"), number.to_string());
        }
        number += 1;
        // Only keeps the requests under the node's rate limit.
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(node.drops("frames"), 0);
    watchers.iter_mut().for_each(|watcher| watcher.fire("still", "here".into()));

    watchers.pop();
    wait_until("the place to be free", || node.send(&upgrade()).status == 101);
}

pub fn a_node_short_of_memory_sheds_load_but_can_be_mended(board: Board) {
    let node = board.start();
    let above_the_heap = node.status()["freeHeap"].as_u64().unwrap() + 5000;
    let set = |level: &str, bytes: &str| {
        node.post("/api/config", &format!("memory.{level}_memory_threshold_bytes={bytes}")).ok()
    };
    set("low", &above_the_heap.to_string());
    node.send(&Request::get("/api/tasks/status")).refused(503);
    node.get("/api/cluster/members");
    node.post("/api/relay", "state=on").refused(503);
    node.get("/api/ota/status");
    assert_eq!(node.drops("requests"), 2);

    set("critical", &(above_the_heap - 1).to_string());
    node.send(&Request::get("/api/cluster/members")).refused(503);
    node.post("/api/ota/confirm", "").refused(503);
    node.get("/api/ota/status");
    node.post("/api/ota/rollback", "").refused_naming(409, &["no previous image"]);
    node.restart();
    set("critical", "");
    set("low", "");
    assert_eq!(node.get("/api/relay/status")["state"], "off");
}
