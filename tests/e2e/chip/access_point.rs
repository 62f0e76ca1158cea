//! The chip's access point, and joining a network that it cannot join at once.

use std::net::Ipv4Addr;

use spore_testkit::dns::{A, AAAA, Resolver};
use spore_testkit::wait::{wait_for, wait_until};

use crate::firmware::BASE;

const QUICK_JOIN: &str = "wifi.connect_timeout_ms=500";

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn every_name_is_the_node_for_stations_of_its_access_point() {
    let node =
        BASE.run_with(&["wifi.ssid=spore-sim-late", "wifi.password=late secret", QUICK_JOIN]);
    let mode = || Some(node.call("GET", "/api/network/status")?["wifi"]["mode"].take());
    let free_heap = || wait_for("the status", || node.status()?["freeHeap"].as_u64());
    wait_until("the access point", || mode().is_some_and(|mode| mode == "AP"));
    // The stand-in takes these for 192.168.4.2 and 192.168.5.2.
    let [phone, stranger] = [4, 5].map(|subnet| Resolver::new([127, 53, subnet, 2], node.address));

    let problem = node.call("GET", "/api/network/status").unwrap()["wifi"]["problem"].take();
    assert_eq!(problem, "the network was not found (reason 201)");

    let heap_before = free_heap();
    stranger.ask(A);
    // More than the radio has buffers, and than the heap could hold.
    for _ in 0..200 {
        assert_eq!(phone.look_up(A), [Ipv4Addr::new(192, 168, 4, 1)]);
    }
    assert!(phone.look_up(AAAA).is_empty());
    assert_eq!(stranger.answer(), None);
    wait_until("the heap to come back", || free_heap() + 2048 >= heap_before);

    node.call("POST", "/api/network/wifi/scan").unwrap();
    wait_until("the node to join", || mode().is_some_and(|mode| mode == "STA"));
    phone.ask(A);
    // The node has had the query by the time that it answers a later request.
    assert_eq!(node.status().unwrap()["health"]["bootCount"], 1);
    assert_eq!(phone.answer(), None);
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn a_router_that_admits_only_802_11g_is_joined() {
    let node = BASE.run_with(&["wifi.ssid=spore-sim-11g", QUICK_JOIN]);
    for line in ["not on Wi-Fi: the router gave it no address", "trying 802.11g", "joined Wi-Fi"] {
        node.sim.process.wait_for_stderr(line);
    }
}
