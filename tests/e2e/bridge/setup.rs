use std::net::SocketAddr;
use std::sync::atomic::{AtomicU32, Ordering};

use spore_testkit::classic::{ClassicNode, ClassicOptions};
use spore_testkit::cluster::Spec;
use spore_testkit::mosquitto::Mosquitto;
use spore_testkit::process::Process;
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

pub fn user() -> Spore {
    Spore::new(env!("CARGO_BIN_EXE_spore"))
}

pub fn classic(hostname: &str, peers: &[SocketAddr]) -> ClassicNode {
    let hostname = Some(hostname.to_owned());
    ClassicNode::start(ClassicOptions { hostname, peers: peers.to_vec(), ..Default::default() })
}

/// A native board with the stock services, which forgets a silent peer after three seconds.
pub fn hasty(hostname: &str) -> Spec {
    Spec::native(hostname)
        .app(spore_cli::sim::app)
        .setting("cluster.heartbeat_interval_ms", "200")
        .setting("thresholds.node_active_threshold_ms", "2000")
        .setting("thresholds.node_inactive_threshold_ms", "2500")
        .setting("thresholds.node_dead_threshold_ms", "3000")
}

/// Returns once it is online.
#[track_caller]
pub fn bridge(spore: &Spore, broker: &Mosquitto, prefix: &str, args: &[&str]) -> Process {
    let state = format!("{prefix}/bridge/state");
    let watcher = broker.subscribe(&state);
    let base = ["bridge", "mqtt", "--broker", &broker.url(), "--prefix", prefix];
    let process = spore.spawn(&[&base[..], &["--interval", "250ms"], args].concat());
    watcher.wait_for(&state, "online");
    process
}

pub fn fired(node: &ClassicNode, name: &str) -> Vec<String> {
    let events = node.events().into_iter();
    events.filter(|(found, _)| found == name).map(|(_, payload)| payload).collect()
}

/// Sends a command until one arrives. The node's socket is then open, and all before it is done.
#[track_caller]
pub fn settle(broker: &Mosquitto, topic: &str, node: &ClassicNode) {
    // A payload of its own, because a command of an earlier call may still be on its way.
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let payload = format!("call {}", CALLS.fetch_add(1, Ordering::Relaxed));
    wait_until("a command to arrive", || {
        broker.publish(&format!("{topic}/send/settle"), &payload);
        fired(node, "settle").contains(&payload)
    });
}

/// Runs another program in the user's folder.
#[track_caller]
pub fn tool(spore: &Spore, program: &str, args: &str) {
    let mut command = spore.other(program);
    command.args(args.split(' '));
    Process::start(command, b"").finish().ok();
}
