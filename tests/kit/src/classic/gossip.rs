//! Discovery, heartbeats, cluster events, and the polling of members.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::state::{Member, Node};
use super::{CLUSTER_PORT, Generation, routes};

const TICK: Duration = Duration::from_millis(100);
const DISCOVERY_EVERY: Duration = Duration::from_secs(1);
const HEARTBEAT_EVERY: Duration = Duration::from_secs(5);
const POLL_EVERY: Duration = Duration::from_secs(10);
const POLL_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_PEERS: usize = 1024;

pub(super) fn run(node: &Node) {
    let udp = node.receiver().expect("the socket is open until this thread has ended");
    udp.set_read_timeout(Some(TICK)).expect("the timeout is not zero");
    let (mut next_discovery, mut next_heartbeat) = (Instant::now(), Instant::now());
    let generation = node.options.generation;
    let mut datagram = [0; 511];
    while !node.state().stopped {
        if next_discovery <= Instant::now() && node.state().runs("discovery_send") {
            next_discovery = Instant::now() + DISCOVERY_EVERY;
            match node.options.interface {
                Some(_) => {
                    node.send("CLUSTER_DISCOVERY", (Ipv4Addr::BROADCAST, CLUSTER_PORT).into())
                }
                None => node.broadcast("CLUSTER_DISCOVERY"),
            }
        }
        if generation != Generation::First
            && next_heartbeat <= Instant::now()
            && node.state().runs("heartbeat")
        {
            next_heartbeat = Instant::now() + HEARTBEAT_EVERY;
            node.broadcast(&format!("CLUSTER_HEARTBEAT:{}", node.hostname));
            if generation == Generation::Third {
                node.broadcast(&update(node));
            }
        }
        if let Ok((length, from)) = udp.recv_from(&mut datagram)
            && node.state().runs("cluster_listen")
        {
            receive(node, &String::from_utf8_lossy(&datagram[..length]), from);
        }
    }
}

fn receive(node: &Node, datagram: &str, from: SocketAddr) {
    let (cluster_address, http_address) = match node.options.interface {
        Some(_) => ((from.ip(), CLUSTER_PORT).into(), (from.ip(), 80).into()),
        None => (from, from),
    };
    if http_address == node.address.into() {
        return;
    }
    {
        let peers = &mut node.state().peers;
        if peers.len() < MAX_PEERS {
            peers.insert(from);
        }
    }
    use Generation::{First, Second, Third};
    match (node.options.generation, datagram.split_once(':')) {
        (First | Second, None) if datagram == "CLUSTER_DISCOVERY" => {
            node.send(&format!("CLUSTER_RESPONSE:{}", node.hostname), cluster_address);
        }
        (First | Second, Some(("CLUSTER_RESPONSE", hostname))) => {
            note_member(node, hostname, http_address);
        }
        (Second, Some(("CLUSTER_HEARTBEAT", _))) => {
            let info = format!("CLUSTER_NODE_INFO:{}:{}", node.hostname, routes::figures(node));
            node.send(&info, cluster_address);
        }
        (Third, Some(("CLUSTER_HEARTBEAT", hostname))) => {
            note_member(node, hostname, http_address);
            node.send(&update(node), cluster_address);
        }
        (Second, Some(("CLUSTER_NODE_INFO", report))) | (Third, Some(("NODE_UPDATE", report))) => {
            note_figures(node, report, http_address);
        }
        (_, Some(("CLUSTER_EVENT", envelope))) if !node.options.older => {
            receive_event(node, envelope);
        }
        _ => {}
    }
}

fn update(node: &Node) -> String {
    let update = json!({
        "hostname": node.hostname, "ip": node.address.ip(),
        "uptime": node.state().uptime_at(Instant::now()),
        "labels": node.options.labels.iter().cloned().collect::<Value>(),
    });
    format!("NODE_UPDATE:{}:{update}", node.hostname)
}

/// A report lists nobody and keeps nobody active. One that was cut at 511 bytes is lost.
fn note_figures(node: &Node, report: &str, address: SocketAddr) {
    if let Some((hostname, json)) = report.split_once(':')
        && let Ok(figures) = serde_json::from_str(json)
        && let Some(member) = node.state().members.get_mut(&address)
        && member.hostname == hostname
    {
        member.figures = figures;
    }
}

fn note_member(node: &Node, hostname: &str, address: SocketAddr) {
    let (hostname, heard) = (hostname.to_owned(), Instant::now());
    let mut state = node.state();
    if let Some(member) = state.members.get_mut(&address) {
        (member.hostname, member.heard) = (hostname, heard);
        return;
    }
    let name = hostname.clone();
    let member = Member { hostname, heard, polled: None, latency_ms: 0, figures: Value::Null };
    state.members.insert(address, member);
    drop(state);
    node.fire("node_discovered", &name);
}

/// An event that was cut at 511 bytes is no longer JSON, and is lost.
fn receive_event(node: &Node, envelope: &str) {
    let Ok(envelope) = serde_json::from_str::<Value>(envelope) else { return };
    match (envelope["event"].as_str(), &envelope["data"]) {
        (None | Some("cluster/broadcast"), _) => {}
        (Some(name), Value::String(data)) => node.fire(name, data),
        (Some(name), Value::Null) => node.fire(name, ""),
        (Some(name), data) => node.fire(name, &data.to_string()),
    }
}

pub(super) fn poll_members(node: &Node) {
    while !node.state().stopped {
        let Some(address) = take_due_member(node) else {
            thread::sleep(2 * TICK);
            continue;
        };
        let asked = Instant::now();
        if let Ok(figures) = fetch_status(address)
            && let Some(member) = node.state().members.get_mut(&address)
        {
            member.latency_ms = asked.elapsed().as_millis() as u64;
            member.figures = figures;
        }
    }
}

fn take_due_member(node: &Node) -> Option<SocketAddr> {
    let mut state = node.state();
    if !state.runs("update_members_info") {
        return None;
    }
    let due = |member: &Member| member.polled.is_none_or(|at| at.elapsed() >= POLL_EVERY);
    let (address, member) = state.members.iter_mut().find(|(_, member)| due(member))?;
    member.polled = Some(Instant::now());
    Some(*address)
}

/// Asks as Arduino's HTTP client does.
fn fetch_status(address: SocketAddr) -> io::Result<Value> {
    let request = format!(
        "GET /api/node/status HTTP/1.1\r\nHost: {address}\r\nUser-Agent: ESP8266HTTPClient\r\n\
         Connection: close\r\n\r\n"
    );
    crate::http::exchange(address, request.as_bytes(), POLL_TIMEOUT)
}
