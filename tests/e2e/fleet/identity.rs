//! A node is its board, whatever its address and its name.

use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;
use spore_host::{Options, Running};
use spore_node::App;
use spore_testkit::cluster::{COUNTER_PATH, Cluster, Kind, OUTAGE, Spec, bundle};
use spore_testkit::wait::wait_until;

use crate::older::relay;
use crate::support::{column, run, user};

#[test]
fn a_list_from_before_a_trade_leads_to_the_right_board() {
    use Kind::{Classic, Native};
    for (lamp, pump) in [(Native, Native), (Native, Classic), (Classic, Native), (Classic, Classic)]
    {
        let specs = [Spec::native("hub"), Spec::new(lamp, "lamp"), Spec::new(pump, "pump")];
        let mut cluster = Cluster::start(specs);
        let hub = cluster[0].address();
        let old = cluster[0].get("/api/cluster/members").unwrap()["members"].take();
        cluster.trade(1, 2, OUTAGE);
        cluster.settle();

        let spore = user(relay(move |_| hub, move |list| list.clone_from(old.as_array().unwrap())));
        let done = run(&spore, "tasks disable heartbeat --host lamp --json").ok().json();
        assert_eq!(done["results"][0]["node"], json!(cluster[1].address()));
        assert_eq!(done["results"][0]["chipId"], cluster[1].chip_id());
        assert!(
            !cluster[1].is_task_enabled("heartbeat") && cluster[2].is_task_enabled("heartbeat")
        );
    }
}

#[test]
fn a_board_that_took_over_the_address_of_one_that_is_off_is_left_alone() {
    for kind in [Kind::Native, Kind::Classic] {
        let mut cluster =
            Cluster::start([Spec::native("hub"), Spec::native("lamp"), Spec::new(kind, "pump")]);
        let (hub, address) = (cluster[0].address(), cluster[1].address());
        let old = cluster[0].get("/api/cluster/members").unwrap()["members"].take();
        cluster[1].power_off();
        cluster[2].power_on_at(address);
        wait_until("the pump", || cluster[2].get("/api/node/status").is_ok());

        let spore = user(relay(move |_| hub, move |list| list.clone_from(old.as_array().unwrap())));
        run(&spore, "tasks disable heartbeat --host lamp")
            .exits(1)
            .says("another node has its address");
        run(&spore, "node status --host lamp").exits(1).says("another node has its address");
        assert!(cluster[2].is_task_enabled("heartbeat"));
    }
}

#[test]
fn a_change_that_an_older_node_took_in_the_gap_between_the_checks_is_no_success() {
    let cluster = Cluster::start([Spec::native("lamp"), Spec::native("pump")]);
    let (lamp, pump, traded) = (cluster[0].address(), cluster[1].address(), AtomicBool::new(false));
    let route = move |request: &str| {
        let is_post = request.starts_with("POST");
        if traded.fetch_or(is_post, Ordering::SeqCst) || is_post { pump } else { lamp }
    };
    let spore = user(relay(route, |_| ()));
    run(&spore, &format!("node call POST {COUNTER_PATH}")).exits(1).says("may have carried it out");
    assert_eq!([0, 1].map(|index| cluster[index].native().count()), [0, 1]);
}

#[test]
fn a_host_is_chosen_by_any_name_that_names_a_node() {
    let cluster = Cluster::start([Spec::native("hub"), Spec::native("lamp")]);
    let (spore, port) = (user(cluster[0].address()), cluster[1].address().port());
    for host in [
        "lamp.local",
        "LAMP.local.",
        &format!("localhost:{port}"),
        &format!("http://127.0.0.1:{port}/"),
    ] {
        let done = run(&spore, &format!("node status --json --host {host}")).ok().json();
        assert_eq!(column(&done["results"], "hostname"), ["lamp"], "{host}");
    }
}

#[test]
fn namesakes_of_either_kind_are_all_members() {
    let plugs =
        [Spec::native("plug"), Spec::classic("plug"), Spec::native("plug"), Spec::classic("plug")];
    let cluster = Cluster::start(plugs);
    run(&user(cluster[0].address()), "tasks disable heartbeat --all")
        .ok()
        .prints("plug (127.0.0.1:");
    assert!(cluster.iter().all(|board| !board.is_task_enabled("heartbeat")));
}

/// A hub, and two boards that have one chip id and these first bytes of their MACs.
fn twins(makers: [u8; 2]) -> [Running; 3] {
    let mut options = Options::new("sim", "1.0.0");
    options.settings.push(("cluster.heartbeat_interval_ms".into(), "300".into()));
    [("hub", None), ("one", Some(makers[0])), ("two", Some(makers[1]))].map(|(name, maker)| {
        let mut options = options.clone();
        options.settings.push(("network.hostname".into(), name.into()));
        options.chip_id = maker.map(|_| 0x01_0203);
        options.mac = maker.map(|maker| [maker, 0xCF, 0x7F, 1, 2, 3]);
        spore_host::spawn(&options, |device| device.run(App::new())).unwrap()
    })
}

#[test]
fn boards_with_one_chip_id_are_both_updated_and_a_true_clash_is_named() {
    for makers in [[0x5C, 0x18], [0x5C, 0x5C]] {
        let nodes = twins(makers);
        let spore = user(nodes[0].address().into());
        spore.wait_for_members(nodes[0].address().into(), 3);
        wait_until("doctor's verdict", || {
            let report = run(&spore, "doctor --json").json();
            let mut problems = report["problems"].as_array().unwrap().iter();
            let named =
                problems.find(|it| it["kind"] == "duplicate_id").map(|it| it["nodes"].to_string());
            match makers[0] == makers[1] {
                true => {
                    named.is_some_and(|nodes| nodes.contains("one (") && nodes.contains("two ("))
                }
                false => named.is_none() && report["ok"] == true,
            }
        });
        spore.write("new.spore", bundle("2.0.0", 4096, false));
        let done = run(&spore, "ota all --image new.spore --soak 0s --json").ok().json();
        assert_eq!(column(&done["results"], "outcome"), ["updated"; 3]);
        for node in &nodes {
            run(&spore, &format!("ota status --node {}", node.address()))
                .ok()
                .prints("previous sim 1.0.0");
        }
    }
}
