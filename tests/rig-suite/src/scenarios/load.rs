//! Many callers, and a long run.

use std::net::UdpSocket;
use std::thread;
use std::time::Duration;

use serde_json::json;

use crate::http;
use crate::node::Node;
use crate::site::{FAST, IN_STEP, Site};
use crate::websocket::WebSocket;

const READS: [&str; 4] = [
    "GET /api/node/status",
    "GET /api/cluster/members",
    "GET /api/tasks/status",
    "GET /api/node/endpoints",
];
const ROUNDS: usize = 30;
const ANSWER_LIMIT: Duration = Duration::from_secs(2);
/// More than passes before the firmware's clock starts.
const BOOT_TIME: Duration = Duration::from_secs(2);
/// Long enough for lwIP to forget closed connections.
const REST: Duration = Duration::from_secs(130);

/// Makes the requests at once, and gives the errors.
fn call_together(node: &Node, requests: &[&str]) -> Vec<String> {
    let call = |request| http::json(node.ip, request, b"").map_err(|it| format!("{request}: {it}"));
    thread::scope(|scope| {
        let callers: Vec<_> = requests.iter().map(|it| scope.spawn(move || call(it))).collect();
        callers.into_iter().filter_map(|caller| caller.join().unwrap().err()).collect()
    })
}

pub fn ten_callers(site: &Site<'_>) {
    let (node, figures) = (site.node(IN_STEP), &site.workshop.figures);
    let requests: Vec<_> = READS.into_iter().cycle().take(10).collect();
    for round in 1..=ROUNDS {
        let start = node.rig.now();
        let errors = call_together(&node, &requests);
        let took = node.rig.now() - start;
        assert!(errors.is_empty(), "round {round}: {errors:?}");
        assert!(took <= ANSWER_LIMIT, "round {round} took {took:?}");
        figures.most("Ten callers: the slowest answer, ms", took.as_millis() as u64);
    }
    let health = &node.status()["health"];
    assert_eq!(health["bootCount"], 1, "the node restarted");
    figures.least("Free heap: least with ten callers, B", health["minFreeHeap"].as_u64().unwrap());
}

pub fn soak(site: &Site<'_>) {
    let (node, figures) = (site.node(FAST), &site.workshop.figures);
    // Whatever is allocated once, at its first use, is no leak.
    keep_busy(&node, Duration::from_secs(30));
    let before = heap_at_rest(&node);
    node.rig.stats();
    let (made, errors) = keep_busy(&node, site.workshop.options.soak);
    let (stats, after) = (node.rig.stats(), heap_at_rest(&node));

    let (earliest, status) = (node.rig.now() - BOOT_TIME, node.status());
    let (health, uptime) = (&status["health"], status["uptime"].as_u64().unwrap());
    figures.most("Soak: length, s", site.workshop.options.soak.as_secs());
    figures.most("Soak: requests", made as u64);
    figures.most("Soak: requests that failed", errors.len() as u64);
    figures.most("Free heap: at rest before the soak, B", before);
    figures.most("Free heap: at rest after the soak, B", after);
    figures.least("Free heap: least in the soak, B", health["minFreeHeap"].as_u64().unwrap());
    figures.most("Longest turn: in the soak, ms", stats.longest_turn_ms);
    figures.least("Stack: least to spare, B", stats.stack_to_spare);
    assert_eq!(health["bootCount"], 1, "the node restarted");
    // With its rests, an hour's soak outlasts the SDK's clock, which wraps after 71 minutes.
    let uptime = Duration::from_millis(uptime);
    assert!((earliest..node.rig.now()).contains(&uptime), "up for {uptime:?} after {earliest:?}");
    assert!(after >= before, "the free heap fell from {before} to {after} B");
    // A host that pauses for a moment keeps a chip that runs ahead of it waiting for seconds.
    assert!(errors.len() * 100 < made, "{} of {made} failed, first {}", errors.len(), errors[0]);
}

/// Each second of the chip's time: three requests at once, a discovery, and a WebSocket that fires
/// an event for the cluster. Gives the number of requests, and their errors.
fn keep_busy(node: &Node, length: Duration) -> (usize, Vec<String>) {
    let (start, asker) = (node.rig.now(), UdpSocket::bind("0.0.0.0:0").unwrap());
    let (mut made, mut errors) = (0, Vec::new());
    for second in 0..length.as_secs().max(1) {
        let switch = format!("POST /api/relay?state={}", ["on", "off"][second as usize % 2]);
        let requests = [READS[0], READS[1 + second as usize % 3], &switch];
        errors.extend(call_together(node, &requests));
        made += requests.len() + 1;
        asker.send_to(b"CLUSTER_DISCOVERY", (node.ip, 4210)).unwrap();
        let event = json!({"event": "cluster/broadcast", "payload": {"event": "tick"}});
        let fired = WebSocket::open(node.ip).and_then(|mut socket| socket.fire(&event));
        errors.extend(fired.err().map(|error| format!("the WebSocket: {error}")));
        node.rig.run_until(start + Duration::from_secs(second + 1));
    }
    (made, errors)
}

/// The most of several readings, since a datagram may be in flight during one.
fn heap_at_rest(node: &Node) -> u64 {
    let reading = |_| {
        node.rig.run_until(node.rig.now() + REST);
        node.status()["freeHeap"].as_u64().unwrap()
    };
    (0..3).map(reading).max().unwrap()
}
