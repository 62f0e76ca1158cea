//! Crashes, power, memory, and apps that change while they run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use spore_cli::sim;
use spore_node::board::ResetReason;
use spore_node::{App, Context, Description, Service, Task};
use spore_services::Relay;
use spore_testkit::wait::wait_until;

use crate::harness::{Node, node, options};

#[test]
fn each_kind_of_reset_is_reported() {
    let node = node();
    assert_eq!(node.api.status()["health"]["resetReason"], "power_on");
    let restarted = node.reboot_by(|| _ = node.api.post("/api/node/restart", ""));
    assert_eq!(restarted["health"]["resetReason"], "restart");
    let bitten = node.reboot_by(|| node.reset(ResetReason::Watchdog));
    assert_eq!(bitten["health"]["resetReason"], "watchdog");
    let health = &node.power_cycle()["health"];
    assert_eq!((&health["resetReason"], &health["bootCount"]), (&"power_on".into(), &4.into()));
}

#[test]
fn a_panic_is_a_crash_of_one_node() {
    let options = options();
    let neighbour = Node::start(&options, sim::app);
    let mut first_boot = true;
    let node = Node::start(&options, move |device| {
        assert!(!std::mem::take(&mut first_boot), "this app crashes once, on purpose");
        sim::app(device);
    });
    assert_eq!(node.api.status()["health"]["resetReason"], "crash");
    neighbour.api.wait_for_members(2);
    assert_eq!(neighbour.api.status()["health"]["bootCount"], 1);
}

#[test]
fn a_node_without_power_refuses_callers_and_keeps_its_port() {
    let node = node();
    let hostname = node.api.status()["hostname"].take();
    node.set_power(false);
    wait_until("silence", || node.api.try_call("GET", "/api/node/status", "").is_none());
    node.set_power(true);
    assert_eq!(node.api.status()["hostname"], hostname);
}

#[test]
fn an_app_that_returns_leaves_a_node_that_takes_updates() {
    let node = Node::start(&options(), |_| {});
    assert_eq!(node.api.get("/api/ota/status")["board"], spore_host::BOARD);
}

#[test]
fn a_node_sheds_load_while_its_heap_is_low() {
    let node = node();
    let codes = |free_heap| {
        node.set_free_heap(free_heap);
        ["/api/relay/status", "/api/node/status", "/api/config"]
            .map(|path| node.api.call("GET", path, "").0)
    };
    assert_eq!(codes(9_999), [503, 200, 200]);
    assert_eq!(node.api.call("POST", "/api/relay", "state=on").0, 503);
    assert_eq!(codes(4_999), [503, 200, 200]);
    assert_eq!(codes(10_000), [200, 200, 200]);

    assert_eq!(node.api.get("/api/relay/status")["state"], "off");
    let health = &node.api.status()["health"];
    assert_eq!(health["minFreeHeap"], 4_999);
    assert_eq!(health["drops"]["requests"], 3);
}

#[test]
fn a_service_can_be_added_after_start_up() {
    let (options, wanted) = (options(), Arc::new(AtomicBool::new(false)));
    let (peer, is_wanted) = (Node::start(&options, |_| {}), Arc::clone(&wanted));
    let node = Node::start(&options, move |device| {
        let mut relay = Relay::new(device.output(12));
        let (mut app, mut late) = (App::new(), Some(&mut relay));
        while device.step(&mut app) {
            if let Some(relay) = late.take_if(|_| is_wanted.load(Ordering::Relaxed)) {
                assert!(app.add(relay).is_ok());
            }
        }
    });
    peer.api.wait_for_members(2);
    assert_eq!(node.api.call("GET", "/api/relay/status", "").0, 404);

    wanted.store(true, Ordering::Relaxed);
    wait_until("the route", || node.api.call("POST", "/api/relay", "state=on").0 == 200);
    assert_eq!(node.output(12), Some(true));
    wait_until("its task to run", || node.api.task("relay_led")["runCount"] != 0);
    wait_until("the peer to learn of it", || {
        peer.api.get("/api/cluster/members").to_string().contains("/api/relay/status")
    });
}

/// Its task takes half of the node's time while the flag is set.
struct Laggard(Arc<AtomicBool>);

impl Service for Laggard {
    fn describe(&self) -> &'static Description {
        static DESCRIPTION: Description =
            Description::new("laggard").tasks(&[Task::every("lag", 100)]);
        &DESCRIPTION
    }

    fn task(&mut self, _: usize, _: &mut Context<'_>) {
        if self.0.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

#[test]
fn a_slow_task_shows_in_its_durations_and_in_the_cpu_load() {
    let slow = Arc::new(AtomicBool::new(true));
    let mut laggard = Laggard(Arc::clone(&slow));
    let node = Node::start(&options(), move |device| device.run(App::new().service(&mut laggard)));
    let load = || node.api.status()["health"]["cpuLoad"].as_u64().unwrap();
    let micros = |field| node.api.task("lag")[field].as_u64().unwrap();
    wait_until("a high load", || load() >= 25);
    wait_until("a long run", || micros("lastDurationUs") >= 50_000);

    slow.store(false, Ordering::Relaxed);
    wait_until("a short run", || micros("lastDurationUs") < 50_000);
    wait_until("a low load", || load() < 25);
    assert!(micros("maxDurationUs") >= 50_000);
}
