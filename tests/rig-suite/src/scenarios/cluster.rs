//! Several chips on one LAN.

use std::net::UdpSocket;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use spore_testkit::wait::{PATIENCE, wait_until};

use crate::http;
use crate::node::{BOOT_LIMIT, Node};
use crate::site::{IN_STEP, Site};
use crate::target::App;
use crate::websocket::WebSocket;
use crate::workshop::AT_HOME;

const CLUSTER_PORT: u16 = 4210;
const BURST: usize = 64;

pub fn open(site: &Site<'_>) {
    events_and_an_update(site, &form(site, &[site.workshop.flashed(); 3]));
}

pub fn locked(site: &Site<'_>) {
    let nodes = form(site, &[site.workshop.flashed(); 3]);
    site.run("key new");
    site.run("key install --all");
    events_and_an_update(site, &nodes);
    for node in &nodes {
        assert_eq!(http::exchange(node.ip, "POST /api/node/restart", b"").unwrap().status, 401);
    }
}

fn form(site: &Site<'_>, flashes: &[&[u8]]) -> Vec<Node> {
    let nodes = (1..).zip(flashes).map(|(board, flash)| site.switch_on(board, flash, IN_STEP));
    let nodes: Vec<_> = nodes.collect();
    nodes.iter().for_each(|node| _ = node.comes_up(Duration::ZERO));
    wait_for_members(&nodes);
    nodes
}

fn wait_for_members(nodes: &[Node]) {
    for node in nodes {
        node.rig.wait("every member to be active", BOOT_LIMIT, || {
            let cluster = node.status()["cluster"].take();
            (cluster["active"] == nodes.len() && cluster["list"] == "complete").then_some(())
        });
    }
}

fn events_and_an_update(site: &Site<'_>, nodes: &[Node]) {
    each_switches_the_others(site, nodes);
    let release = site.release(App::Full, "2.0.0");
    let report = site.run("ota all --image 2.0.0");
    let outcomes = report["results"].as_array().unwrap().iter().map(|it| &it["outcome"]);
    assert_eq!(outcomes.collect::<Vec<_>>(), ["updated"; 3], "{report}");
    for status in nodes.iter().map(Node::status) {
        assert_eq!(status["firmware"]["id"], release.manifest().identity.id_hex());
        assert_eq!(status["health"]["bootCount"], 2);
    }
    each_switches_the_others(site, nodes);
}

/// Each node in turn sends an event that sets its peers' relays.
fn each_switches_the_others(site: &Site<'_>, nodes: &[Node]) {
    wait_for_members(nodes);
    for sender in nodes {
        for state in ["on", "off"] {
            let event = format!("event=api/relay payload={}", json!({"state": state}));
            site.run(&format!("node call POST /api/cluster/event {event} --node {}", sender.ip));
            for peer in nodes.iter().filter(|node| node.ip != sender.ip) {
                wait_until(&format!("{} to switch {} {state}", sender.ip, peer.ip), || {
                    peer.call("GET /api/relay/status")["state"] == state
                });
            }
        }
    }
}

/// The probe sends them all in one turn.
pub fn burst(site: &Site<'_>) {
    let probe = site.workshop.flash(&site.spore, App::Probe, &AT_HOME);
    let nodes = form(site, &[&probe, site.workshop.flashed()]);
    let mut peer = WebSocket::open(nodes[1].ip).unwrap();
    let names: Vec<_> = (0..BURST).map(|number| format!("e{number:02o}")).collect();
    let lan = UdpSocket::bind(("0.0.0.0", CLUSTER_PORT)).unwrap();
    thread::scope(|scope| {
        let overheard = scope.spawn(|| overhear_burst(&lan));
        assert_eq!(nodes[0].call("POST /probe/burst")["result"], true);
        for name in &names {
            assert_eq!(peer.event("e")["event"], *name);
        }
        // A native peer has lost events repeated, which a classic one cannot.
        assert_eq!(overheard.join().unwrap(), names, "not each event was broadcast");
    });
}

fn overhear_burst(lan: &UdpSocket) -> Vec<String> {
    lan.set_read_timeout(Some(PATIENCE)).unwrap();
    let (start, mut names, mut datagram) = (Instant::now(), Vec::new(), [0; 1500]);
    while names.len() < BURST && start.elapsed() < PATIENCE {
        let Ok(length) = lan.recv(&mut datagram) else { break };
        if let Some(event) = datagram[..length].strip_prefix(b"CLUSTER_EVENT:") {
            let event: Value = serde_json::from_slice(event).unwrap();
            names.extend(event["event"].as_str().map(String::from));
        }
    }
    names
}
