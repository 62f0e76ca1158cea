//! Today's `spore` with released nodes, which say less about themselves and check nothing.

use spore_testkit::wait::wait_until;

use crate::user::{current, data, released, run, run_on, sim};

#[test]
#[ignore = "needs the released spore in SPORE_RELEASE_BINARY"]
fn a_node_that_is_out_of_memory_is_changed_only_where_a_peer_hears_it() {
    let (old, spore) = (released(), current());
    let hub = sim(&old, "--nodes 1");
    let starved = "--nodes 1 --free-heap 2000 --set cluster.heartbeat_interval_ms=500";
    let lamp = sim(&old, &format!("{starved} --set network.hostname=lamp --peer {}", hub.nodes[0]));
    let (spore, address) = (spore.entry(hub.nodes[0]), lamp.nodes[0]);
    spore.wait_for_members(hub.nodes[0], 2);
    run(&spore, "config set labels.room=attic --host lamp").ok();
    run(&spore, "doctor").exits(1).prints("too short of memory");

    drop(lamp);
    let _stranger = sim(&old, &format!("{starved} --port {}", address.port()));
    run(&spore, "config set labels.hit=1 --host lamp").exits(1);
    assert!(data(&spore, address, "config get")["labels"]["hit"].is_null());
}

#[test]
#[ignore = "needs the released spore in SPORE_RELEASE_BINARY"]
fn a_new_network_leaves_the_timings_alone() {
    let (old, spore) = (released(), current());
    let node = sim(&old, "--nodes 1 --set wifi.connect_timeout_ms=45000");
    run_on(&spore, node.nodes[0], "wifi set attic --open").ok();
    wait_until("the new network", || {
        run_on(&spore, node.nodes[0], "config get wifi.ssid").stdout == "attic\n"
    });
    assert_eq!(data(&spore, node.nodes[0], "config get")["wifi"]["connect_timeout_ms"], 45_000);
}
