//! A node that its peers have forgotten.

use std::fs;

use serde_json::json;
use spore_testkit::cluster::{Cluster, Spec, bundle};
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::support::{column, forgetful, lose, run, user};

fn without_the_fan() -> (Cluster, Spore) {
    let mut cluster = Cluster::start([
        forgetful("hub"),
        forgetful("lamp"),
        forgetful("fan").label("role", "fan"),
    ]);
    let spore = user(cluster[0].address());
    lose(&mut cluster, 2, &spore);
    (cluster, spore)
}

fn missing(spore: &Spore) -> Vec<String> {
    column(&run(spore, "cluster members --json").ok().json()["missing"], "hostname")
}

#[test]
fn every_command_for_all_nodes_names_it_and_still_succeeds() {
    let (cluster, spore) = without_the_fan();
    spore.write("new.spore", bundle("2.0.0", 4096, false));
    for command in [
        "cluster members",
        "doctor",
        "node status --all",
        "tasks stop print_members --all",
        "events send bell --cluster",
        "ota all --image new.spore --soak 0s",
    ] {
        let done = run(&spore, &format!("{command} --json")).ok().json();
        assert_eq!(column(&done["missing"], "mac"), [cluster[2].mac()], "{command}");
        assert!(done["missing"][0]["lastSeen"].as_str().unwrap().ends_with('Z'));
        let text = run(&spore, command).ok();
        let text = text.stdout + &text.stderr;
        assert!(
            ["fan", "missing", "s ago"].iter().all(|word| text.contains(word)),
            "{command}: {text}"
        );
    }
    assert_eq!(run(&spore, "node status --host lamp --json").ok().json()["missing"], json!([]));
    run(&spore, "node status --label role=fan").exits(1).says("fan (").says("is missing");
}

#[test]
fn it_is_missing_until_it_returns_or_is_forgotten() {
    let (mut cluster, spore) = without_the_fan();
    let elsewhere = cluster.new_address();
    cluster[2].power_on_at(elsewhere);
    wait_until("its return", || missing(&spore).is_empty());
    run(&spore, "cluster forget fan").exits(1).says("still answers");
    run(&spore, "cluster forget nobody").exits(1).says("no known node");

    lose(&mut cluster, 2, &spore);
    assert_eq!(missing(&spore), ["fan"]);
    run(&spore, "cluster forget fan.local").ok().prints("forgotten");
    assert!(missing(&spore).is_empty());
}

#[test]
fn it_can_be_forgotten_while_it_is_still_listed_or_when_nobody_is_left() {
    let mut cluster = Cluster::start(["hub", "fan"].map(forgetful));
    let spore = user(cluster[0].address());
    assert!(missing(&spore).is_empty());
    cluster[1].power_off();
    run(&spore, "cluster forget fan").ok();
    wait_until("the hub to forget it too", || {
        !run(&spore, "cluster members").stdout.contains("fan")
    });
    cluster[0].power_off();
    run(&spore, "cluster forget hub").ok();
}

#[test]
fn of_two_namesakes_the_absent_one_is_forgotten_and_two_absent_ones_need_a_choice() {
    let mut cluster = Cluster::start(["hub", "plug", "plug", "plug"].map(forgetful));
    let spore = user(cluster[0].address());
    [1, 2].into_iter().for_each(|index| lose(&mut cluster, index, &spore));
    run(&spore, "cluster forget plug").exits(1).says(cluster[1].mac()).says(cluster[2].mac());
    run(&spore, &format!("cluster forget {}", cluster[1].mac())).ok();
    run(&spore, "cluster forget plug").ok();
    assert!(missing(&spore).is_empty());
}

#[test]
fn it_is_not_missing_from_another_cluster_or_a_fresh_simulator() {
    let (_cluster, spore) = without_the_fan();
    let other = Cluster::start(["hub", "lamp"].map(Spec::native));
    let sim = spore.sim(&["--nodes", "2"]);
    for entry in [other[0].address(), sim.nodes[0]] {
        let list = run(&spore, &format!("cluster members --json --node {entry}")).ok().json();
        assert_eq!(list["missing"], json!([]));
    }
    assert_eq!(missing(&spore), ["fan"]);
}

#[test]
fn a_step_that_would_cut_it_off_waits_for_it_or_for_force() {
    let (cluster, spore) = without_the_fan();
    run(&spore, "key new").ok();
    let flash = || cluster[1].native().flash();
    for command in [
        "key install --all",
        "wifi set other --open --all",
        "config set network.udp_port=4300 --all",
    ] {
        run(&spore, command).exits(1).says("nothing was changed").says("fan (").says("--force");
    }
    assert_eq!((flash().key_id(), flash().setting("network.udp_port")), (None, "4210".into()));
    for harmless in ["config set network.udp_port=4210 labels.room=attic --all", "key remove --all"]
    {
        run(&spore, harmless).ok();
    }

    run(&spore, "key install --all --force").ok();
    run(&spore, "key install --all").ok();
    let first = flash().key_id();
    run(&spore, "key remove --all").exits(1).says("nothing was changed");
    run(&spore, "key rotate").exits(1).says("fan (");
    assert_eq!(flash().previous_key_id(), first);
    run(&spore, "key rotate --force").ok().says("is missing");
    assert!(flash().previous_key_id().is_none() && flash().key_id() != first);
}

#[test]
fn a_damaged_memory_is_a_doubt_and_one_that_cannot_be_written_a_warning() {
    let cluster = Cluster::start([Spec::native("hub")]);
    let spore = user(cluster[0].address());
    run(&spore, "cluster members").ok();
    fs::write(spore.home().join("nodes.json"), "{\"version\":1,\"clus").unwrap();
    wait_until("the doubt", || {
        run(&spore, "node status --all").ok().stderr.contains("nodes.json is damaged")
    });

    let homeless = user(cluster[0].address()).env("SPORE_HOME", spore.write("a-file", ""));
    run(&homeless, "node status --all").ok().says("cannot write");
}

#[test]
fn a_namesake_does_not_stand_in_for_it() {
    let mut cluster = Cluster::start(["hub", "plug", "plug"].map(forgetful));
    let spore = user(cluster[0].address());
    spore.write("new.spore", bundle("2.0.0", 4096, false));
    run(&spore, "node restart --host plug.local").exits(1).says("several nodes are named");
    lose(&mut cluster, 1, &spore);
    for command in ["ota update plug --image new.spore", "node restart --host plug.local"] {
        run(&spore, command).exits(1).says("which is missing");
    }
    run(&spore, "cluster forget plug").ok();
    run(&spore, "ota update plug --image new.spore --soak 0s").ok();
}

#[test]
fn nothing_waits_for_a_forgotten_node_that_its_peers_still_list() {
    let mut cluster = Cluster::start(["hub", "fan"].map(Spec::native));
    let spore = user(cluster[0].address());
    run(&spore, "key new").ok();
    cluster[1].power_off();
    run(&spore, "key install --all").exits(1).says("cluster forget");
    run(&spore, "cluster forget fan").ok();
    run(&spore, "key install --all").ok();
}
