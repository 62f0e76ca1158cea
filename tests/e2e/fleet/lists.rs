//! One node's list is not the whole cluster. `tests/e2e/chip` has the same with a real chip's list.

use serde_json::{Value, json};
use spore_testkit::cluster::{Cluster, Spec};
use spore_testkit::spore::{Sim, Spore};
use spore_testkit::wait::wait_until;

use crate::older::relay;
use crate::support::{column, run, user};

fn simulate(count: usize, flags: &[&str]) -> Sim {
    let spore = Spore::new(env!("CARGO_BIN_EXE_spore"));
    let sim = spore.sim(&[&["--nodes", &count.to_string()], flags].concat());
    sim.nodes.iter().take(6).for_each(|node| spore.wait_for_members(*node, count));
    sim
}

/// Makes a list look like that of a chip which has long been up.
fn as_an_old_chip(list: &mut [Value]) {
    list.iter_mut().for_each(|member| member["lastSeen"] = 600_000.into());
    list[0]["firmware"]["board"] = "d1_mini".into();
}

#[test]
fn a_full_list_is_completed_from_other_members() {
    let sim = simulate(70, &[]);
    let entry = sim.nodes[0];
    let spore = user(relay(
        move |_| entry,
        |list| {
            list.truncate(65);
            as_an_old_chip(list);
        },
    ));
    for (command, field) in
        [("cluster members", "members"), ("tasks stop print_members --all", "results")]
    {
        let done = run(&spore, &format!("{command} --json --timeout 30s")).ok().json();
        assert_eq!((column(&done[field], "hostname").len(), &done["complete"]), (70, &json!(true)));
    }
}

#[test]
fn a_command_says_when_no_list_has_room_for_everyone_and_a_rotation_waits() {
    let cluster = Cluster::start([Spec::native("hub")]);
    let hub = cluster[0].address();
    let direct = user(hub);
    run(&direct, "key new").ok();
    run(&direct, "key install").ok();
    let key = cluster[0].native().flash().key_id();

    let fill = |list: &mut Vec<Value>| {
        let silent = |n: u32| json!({ "ip": "127.0.0.1", "port": 1, "status": "dead", "resources": { "chipId": n } });
        list.extend((1..=64).map(silent));
        as_an_old_chip(list);
    };
    let spore = user(relay(move |_| hub, fill)).env("SPORE_HOME", direct.home());
    let done =
        run(&spore, "node status --host hub --json").ok().says("some nodes may be left out").json();
    assert!(
        done["complete"] == false && done["doubt"].as_str().unwrap().contains("full"),
        "{done}"
    );
    run(&spore, "key rotate").exits(1).says("may have been left out");
    assert_eq!(cluster[0].native().flash().previous_key_id(), key);
}

#[test]
fn labels_that_an_older_node_may_have_failed_to_keep_are_read_from_the_members() {
    let lamp = |name| Spec::native(name).label("role", "lamp");
    let cluster = Cluster::start([
        Spec::native("hub"),
        lamp("a"),
        lamp("b"),
        Spec::native("pump"),
        Spec::classic("c").label("role", "lamp"),
    ]);
    let hub = cluster[0].address();
    let spoil = |list: &mut Vec<Value>| {
        as_an_old_chip(list);
        for member in list.iter_mut() {
            match member["hostname"].as_str().unwrap() {
                "a" => member["labels"] = json!({ "role": "old" }),
                "b" | "c" => {
                    *member = json!({ "hostname": member["hostname"], "ip": member["ip"], "port": member["port"], "status": "active" })
                }
                "pump" => member["labels"] = json!({ "role": "lamp" }),
                _ => {}
            }
        }
    };
    let spore = user(relay(move |_| hub, spoil));
    let done = run(&spore, "tasks disable heartbeat --label role=lamp --json").ok().json();
    assert_eq!(column(&done["results"], "hostname"), ["a", "b", "c"]);
    assert!(done["complete"] == true && cluster[3].is_task_enabled("heartbeat"));
}

#[test]
fn a_member_whose_labels_cannot_be_read_is_a_doubt() {
    let cluster = Cluster::start([Spec::native("hub").label("role", "lamp")]);
    let hub = cluster[0].address();
    let spore = user(relay(
        move |_| hub,
        |list| {
            list.push(
                json!({ "hostname": "mute", "ip": "127.0.0.1", "port": 1, "status": "active" }),
            );
            as_an_old_chip(list);
        },
    ));
    run(&spore, "node status --label role=lamp").ok().says("the labels of mute could not be read");
}

#[test]
fn an_entry_node_that_has_met_nobody_yet_is_helped_by_memory() {
    let cluster = Cluster::start(["hub", "a", "b"].map(Spec::native));
    let hub = cluster[0].address();
    let spore = user(hub);
    run(&spore, "cluster members").ok();
    let just_booted = relay(
        move |_| hub,
        |list| {
            list.truncate(1);
            list[0]["lastSeen"] = 500.into();
        },
    );
    let done = run(&spore, &format!("node status --all --json --node {just_booted}")).ok().json();
    assert_eq!(
        (column(&done["results"], "hostname"), &done["missing"]),
        (vec!["a".into(), "b".into(), "hub".into()], &json!([]))
    );
}

#[test]
fn an_entry_node_that_is_out_of_memory_is_stood_in_for_by_a_remembered_peer() {
    let cluster = Cluster::start(["hub", "a"].map(Spec::native));
    let spore = user(cluster[0].address());
    run(&spore, "cluster members").ok();
    cluster[0].native().running().set_free_heap(1000);
    wait_until("the shortage", || cluster[0].get("/api/cluster/members").is_err());
    let done = run(&spore, "node restart --all --json").ok().json();
    assert_eq!(column(&done["results"], "hostname"), ["a", "hub"]);
}
