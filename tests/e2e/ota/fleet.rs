//! Rollouts over native nodes.

use serde_json::json;
use spore_testkit::classic::{ClassicNode, ClassicOptions};
use spore_testkit::wait::wait_until;

use crate::support::*;

const ALL: &str = "ota all --image new.spore --json --soak 200ms";

#[test]
fn updates_sixty_nodes_and_then_finds_them_current() {
    let (spore, sim) = desktop_cluster(60, &[]);
    spore.write("target/spore/desktop.spore", bundle("sim", NEW, BOARD, 20_000));
    let all = "ota all --json --soak 200ms --timeout 30s";
    assert_eq!(outcomes(&run(&spore, all).ok()), ["updated"; 60]);

    spore.wait_for_members(sim.nodes[0], 60);
    for result in results(&run(&spore, "ota status --all --json --timeout 30s").ok()) {
        assert_eq!(result["data"]["running"]["firmware"]["version"], NEW);
    }
    assert_eq!(outcomes(&run(&spore, all).ok()), ["current"; 60]);
}

#[test]
fn a_dry_run_shows_the_waves_that_the_rollout_then_takes() {
    let (spore, sim) = desktop_cluster(5, &[]);
    let line = format!("{ALL} --canary 2 --batch 2 --parallel 1");
    let waves = |done| results(done).iter().map(|r| r["batch"].clone()).collect::<Vec<_>>();
    let plan = run(&spore, &format!("{line} --dry-run")).ok();
    assert_eq!(outcomes(&plan), ["planned"; 5]);
    assert_eq!(waves(&plan).iter().filter(|batch| batch.is_null()).count(), 2);
    assert_eq!(result_of(&plan, sim.nodes[0])["batch"], 2, "the entry node goes last");
    assert!(sim.nodes.iter().all(|node| slots(&spore, *node)["idle"]["state"] == "empty"));

    let done = run(&spore, &line).ok().says("Batch 1: 2 nodes").says("Batch 2: 1 node");
    assert_eq!(outcomes(&done), ["updated"; 5]);
    assert_eq!(waves(&done), waves(&plan));
}

#[test]
fn a_crashing_image_stops_at_the_canary() {
    let (spore, sim) = desktop_cluster(4, &[]);
    let done = run(&spore, "ota all --image broken.spore --json").exits(1).prints("crashed");
    assert_eq!(outcomes(&done), ["not_attempted", "not_attempted", "not_attempted", "rolled_back"]);
    assert_eq!(done.json()["halted"], "1 node failed");
    assert!(sim.nodes.iter().all(|node| version(&spore, *node) == OLD));

    spore.wait_for_members(sim.nodes[0], 4);
    let done = run(&spore, "ota all --image broken.spore --max-failures 1").exits(1);
    done.prints("2 rolled back, 2 not attempted").says("the rollout halted");
    spore.wait_for_members(sim.nodes[0], 4);
    assert_eq!(outcomes(&run(&spore, ALL).ok()), ["updated"; 4]);
}

#[test]
fn another_app_is_skipped_refused_when_named_and_replaced_by_force() {
    let (spore, sim) = desktop_cluster(2, &[]);
    spore.write("lamp.spore", bundle("lamp", "0.1", BOARD, SIZE));
    assert_eq!(outcomes(&run(&spore, "ota all --image lamp.spore --json").ok()), ["skipped"; 2]);
    let one = format!("ota update {} --image lamp.spore --json --soak 0s", sim.nodes[1]);
    assert_eq!(outcomes(&run(&spore, &one).exits(1).prints("--force")), ["refused"]);
    assert_eq!(outcomes(&run(&spore, &format!("{one} --force")).ok()), ["updated"]);

    spore.write("lamp.spore", bundle("lamp", "0.2", BOARD, SIZE));
    run(&spore, &format!("{ALL} --image lamp.spore")).ok();
    assert_eq!(
        json!([version(&spore, sim.nodes[0]), version(&spore, sim.nodes[1])]),
        json!([NEW, "0.2"])
    );
}

#[test]
fn filters_choose_the_nodes_and_force_updates_a_current_one() {
    let (spore, sim) = desktop_cluster(2, &[]);
    let line = format!("{ALL} --host {}", sim.nodes[1]);
    for (flag, outcome, slot) in [("", "updated", 1), ("", "current", 1), ("--force", "updated", 0)]
    {
        assert_eq!(outcomes(&run(&spore, &format!("{line} {flag}")).ok()), [outcome]);
        assert_eq!(slots(&spore, sim.nodes[1])["running"]["slot"], slot);
    }
    assert_eq!(version(&spore, sim.nodes[0]), OLD);
}

#[test]
fn a_cluster_of_both_kinds_takes_an_image_each() {
    let classic = [(); 2].map(|()| ClassicNode::start(ClassicOptions::default()));
    let spore = user();
    let sim = spore.sim(&["--nodes", "2"]);
    classic.iter().for_each(|node| node.add_peer(sim.nodes[0]));
    let spore = spore.entry(sim.nodes[0]);
    spore.wait_for_members(sim.nodes[0], 4);

    let plan = run(&spore, &format!("{ALL} --dry-run")).exits(1);
    assert_eq!(outcomes(&plan), ["planned", "planned", "refused", "refused"]);
    let done = run(&spore, &format!("{ALL} --image firmware.bin")).ok();
    assert_eq!(outcomes(&done), ["updated"; 4]);
    assert_eq!(results(&done).iter().filter(|result| result["canary"] == true).count(), 2);
    assert!(classic.iter().all(|node| node.installed() == [arduino()]));
    assert!(sim.nodes.iter().all(|node| version(&spore, *node) == NEW));
}

#[test]
fn the_others_are_staged_during_the_soak_and_a_rerun_after_a_kill_sends_nothing_more() {
    let (spore, sim) = desktop_cluster(3, &[]);
    let rollout = spore.spawn(&words("ota all --image new.spore --soak 50s"));
    rollout.wait_for_stderr("watching it");
    wait_until("the others to be staged", || {
        sim.nodes.iter().filter(|node| slots(&spore, **node)["idle"]["state"] == "staged").count()
            == 2
    });
    drop(rollout);

    let done = run(&spore, ALL).ok();
    assert_eq!(outcomes(&done), ["current", "updated", "updated"]);
    let sent: Vec<_> = results(&done).iter().filter_map(|it| it["bytesSent"].as_u64()).collect();
    assert_eq!(sent, [0, 0]);
}
