//! A command claims no more than it knows.

use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;
use spore_testkit::cluster::{Cluster, Spec, bundle};
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::older::relay;
use crate::support::{column, run, setting, user};

#[test]
fn a_cluster_event_names_who_may_have_missed_it() {
    let hub = Spec::native("hub").setting("thresholds.node_active_threshold_ms", "2000");
    let mut cluster = Cluster::start([hub, Spec::native("lamp"), Spec::native("fan")]);
    let spore = user(cluster[0].address());
    let quiet = run(&spore, "events send bell --cluster --json").ok().json();
    assert_eq!(quiet["mayHaveMissed"], json!([]));

    cluster[2].power_off();
    spore.wait_for_members(cluster[0].address(), 2);
    let done = run(&spore, "events send bell --cluster").ok().says("fan (").says("may have missed");
    assert!(!done.stdout.contains("every node"));
    let done = run(&spore, "events send bell --cluster --json").ok().json();
    assert_eq!(column(&done["mayHaveMissed"], "hostname"), ["fan"]);
}

#[test]
fn a_rollout_that_suits_no_node_says_that_it_did_nothing() {
    let cluster = Cluster::start(["a", "b"].map(Spec::native));
    let spore = user(cluster[0].address());
    let other = spore_protocol::bundle::synthetic("pump", "2", spore_host::BOARD, 4096, false);
    spore.write("pump.spore", other.unwrap().as_bytes());
    let done = run(&spore, "ota all --image pump.spore --json").ok();
    let done = done.says("warning: nothing was updated").says("runs the app sim, not pump");
    assert!(done.json()["warning"].is_string());
}

#[test]
fn a_call_names_the_real_parameter_for_a_mistyped_one() {
    let spore = Spore::new(env!("CARGO_BIN_EXE_spore"));
    let _sim = spore.sim(&["--nodes", "1"]);
    let done = run(&spore, "node call POST /api/neopattern colour=FF0000 --json").ok();
    assert!(done.says("did you mean 'color'?").json()["results"][0]["warnings"][0].is_string());
    run(&spore, "node call GET /api/node/logs?from=3").ok().says("'from'").says("it takes since");
    for right in ["/api/neopattern color=#FF0000", "/api/config labels.room=attic"] {
        assert!(!run(&spore, &format!("node call POST {right}")).ok().stderr.contains("warning"));
    }
}

#[test]
fn a_node_below_its_critical_heap_is_still_restarted_configured_and_rolled_back() {
    let cluster = Cluster::start(["hub", "lamp"].map(Spec::native));
    let (hub, lamp) = (user(cluster[0].address()), user(cluster[1].address()));
    hub.write("new.spore", bundle("2.0.0", 4096, false));
    run(&hub, "ota all --image new.spore --canary 0").ok();
    run(&lamp, "ota confirm").ok();
    cluster.settle();
    cluster[1].native().running().set_free_heap(1000);
    wait_until("the shortage", || cluster[1].get("/api/tasks/status").is_err());

    run(&lamp, "config set labels.room=attic").ok();
    run(&hub, "config set labels.floor=top --host lamp").ok();
    run(&lamp, "node restart --wait").ok();
    run(&lamp, "ota rollback").ok().prints("is back on sim 1.0.0");
    assert_eq!(setting(&cluster[1], "labels.floor"), "top");
}

#[test]
fn a_restart_for_another_reason_is_no_proof_that_a_network_was_saved() {
    let cluster = Cluster::start([Spec::native("lamp")]);
    let (lamp, is_first) = (cluster[0].address(), AtomicBool::new(true));
    let route = move |request: &str| {
        if request.starts_with("POST") && is_first.swap(false, Ordering::SeqCst) {
            run(&user(lamp), "wifi set first --open").ok();
            // Nothing listens there, so the request is lost.
            return ([127, 0, 0, 1], 1).into();
        }
        lamp
    };
    run(&user(relay(route, |_| ())), "wifi set second --open").ok().prints("joining second");
    wait_until("the second network", || {
        cluster[0].get("/api/network/status").is_ok_and(|status| status["wifi"]["ssid"] == "second")
    });
}
