//! A newly flashed node does its everyday work.

use std::net::IpAddr;
use std::time::Duration;

use mdns_sd::{ServiceDaemon, ServiceEvent};
use serde_json::json;
use spore_testkit::wait::wait_for;

use crate::http;
use crate::node::{BOOT_LIMIT, JOINED, Node};
use crate::site::{IN_STEP, Site};
use crate::target::App;
use crate::websocket::WebSocket;

pub fn serves(site: &Site<'_>) {
    let (node, figures) = (site.node(IN_STEP), &site.workshop.figures);
    node.rig.stats();
    let status = node.status();
    let bundle = site.workshop.bundle(App::Full);
    assert_eq!(status["firmware"]["id"], bundle.manifest().identity.id_hex());
    assert_eq!(status["flashChipSize"], site.workshop.target.layout().flash_size);
    assert_eq!(status["health"]["resetReason"], "power_on");
    figures.most("Free heap: after joining, B", status["freeHeap"].as_u64().unwrap());

    api(site, &node);
    websockets(&node);
    mdns(&node, status["hostname"].as_str().unwrap());
    figures.most("Longest turn: serving requests, ms", node.rig.stats().longest_turn_ms);

    // The first boot also calibrates the radio, so the second is the usual one.
    let since = node.rig.now();
    node.rig.command("power");
    let status = node.comes_up(since);
    assert_eq!(status["health"]["bootCount"], 2);
    assert_eq!(status["labels"]["shelf"], "top");
    let ms_until = |text| (node.rig.line(since, text, BOOT_LIMIT).time - since).as_millis() as u64;
    figures.most("Boot: power to the first log line, ms", ms_until("started: boot 2"));
    figures.most("Boot: power to joined, ms", ms_until(JOINED));
    figures.most("Longest turn: the SDK's, while joining, ms", node.rig.stats().longest_turn_ms);
}

fn api(site: &Site<'_>, node: &Node) {
    let status = node.status();
    let routes = status["api"].as_array().unwrap().iter();
    let reads: Vec<_> = routes.filter(|it| it["method"] == "GET" || it["method"] == 1).collect();
    assert!(reads.len() >= 8, "the node lists too few GET routes: {}", status["api"]);
    for path in reads.iter().map(|route| route["uri"].as_str().unwrap()) {
        if path.starts_with("/api/") {
            node.call(&format!("GET {path}"));
        }
    }
    assert_eq!(http::exchange(node.ip, "GET /api/nothing", b"").unwrap().status, 404);
    assert_eq!(node.call("POST /api/relay?state=on")["state"], "on");
    site.run("config set labels.shelf=top");
}

fn websockets(node: &Node) {
    let [mut sender, mut listener] = [(); 2].map(|()| WebSocket::open(node.ip).unwrap());
    sender.fire(&json!({"event": "test/frame", "payload": "from a frame"})).unwrap();
    assert_eq!(listener.event("test/")["payload"], "from a frame");
    node.call("POST /api/node/event?event=test/request&payload=posted");
    for socket in [&mut sender, &mut listener] {
        assert_eq!(socket.event("test/")["payload"], "posted");
    }
}

fn mdns(node: &Node, hostname: &str) {
    // Its announcements are over by then, so the node has to hear the question.
    node.rig.run_until(Duration::from_secs(10));
    let daemon = ServiceDaemon::new().unwrap();
    let events = daemon.browse("_spore._tcp.local.").unwrap();
    let service = wait_for("the node in mDNS", || match events.try_recv() {
        Ok(ServiceEvent::ServiceResolved(service)) => Some(service),
        _ => None,
    });
    daemon.shutdown().unwrap();
    assert_eq!((service.host, service.port), (format!("{hostname}.local."), 80));
    assert!(service.addresses.iter().any(|it| it.to_ip_addr() == IpAddr::V4(node.ip)));
}
