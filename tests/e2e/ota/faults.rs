//! Native nodes behind a bad link.

use std::net::SocketAddr;

use spore_testkit::classic::{ClassicNode, ClassicOptions};
use spore_testkit::process::Finished;
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::link::{Fate, Link};
use crate::support::*;

const STAGE: &str = "/api/ota/stage";
const ACTIVATE: &str = "/api/ota/activate";

fn command(node: SocketAddr, flags: &str) -> String {
    format!("ota update {node} --image new.spore --json --soak 0s {flags}")
}

fn update(spore: &Spore, link: &Link, flags: &str) -> Finished {
    run(spore, &command(link.address, flags))
}

fn once(route: &'static str, nth: usize, fate: Fate) -> impl Fn(&str, usize) -> Fate {
    move |path, earlier| if path == route && earlier == nth { fate } else { Fate::Pass }
}

#[test]
fn a_broken_or_stalled_upload_resumes_where_it_stopped() {
    for (fate, flags) in [(Fate::Cut, ""), (Fate::LoseReply, ""), (Fate::Stall, "--timeout 3s")] {
        let (spore, sim) = desktop_cluster(1, &[]);
        let link = Link::to(sim.nodes[0], once(STAGE, 1, fate));
        assert_eq!(outcomes(&update(&spore, &link, flags).ok().says("resuming")), ["updated"]);
        let offsets = link.offsets();
        assert!(offsets.len() > 1 && !offsets[1..].contains(&0), "{offsets:?}");
        assert_eq!(version(&spore, sim.nodes[0]), NEW);
    }
}

#[test]
fn progress_stops_where_the_node_did_and_a_rerun_sends_the_rest() {
    let (spore, sim) = desktop_cluster(1, &[]);
    let link = Link::to(sim.nodes[0], |path, earlier| match (path, earlier) {
        (STAGE, 1..) => Fate::LoseRequest,
        _ => Fate::Pass,
    });
    let done = update(&spore, &link, "--boot-timeout 1s").exits(1);
    let status = slots(&spore, sim.nodes[0]);
    let received = status["idle"]["received"].as_u64().unwrap() as usize;
    assert_eq!(status["running"]["firmware"]["version"], OLD);
    let done = done.prints(&format!("stopped at {received} of {SIZE} bytes"));
    let last_shown = done.stderr.lines().rfind(|line| line.starts_with("Uploaded")).unwrap();
    assert!(last_shown.contains(&format!(" {}% ", received * 100 / SIZE)), "{last_shown}");

    let done = run(&spore, &command(sim.nodes[0], "")).ok();
    assert_eq!(results(&done)[0]["bytesSent"], SIZE - received);
}

#[test]
fn a_lost_activation_or_a_lost_reply_to_it_does_no_harm() {
    for fate in [Fate::LoseRequest, Fate::LoseReply] {
        let (spore, sim) = desktop_cluster(1, &[]);
        let link = Link::to(sim.nodes[0], once(ACTIVATE, 0, fate));
        assert_eq!(outcomes(&update(&spore, &link, "").ok()), ["updated"]);
        assert_eq!(version(&spore, sim.nodes[0]), NEW);
    }
}

#[test]
fn a_restart_during_or_after_staging_costs_only_another_upload() {
    for (route, nth) in [(STAGE, 1), (ACTIVATE, 0)] {
        let (spore, sim) = desktop_cluster(1, &[]);
        let (node, bystander) = (sim.nodes[0], user());
        let link = Link::to(node, move |path, earlier| {
            if (path, earlier) == (route, nth) {
                run(&bystander, &format!("node restart --node {node}")).ok();
                wait_until("the restart", || {
                    let status = run(&bystander, &format!("ota status --node {node}"));
                    status.code == Some(0) && !status.stdout.contains("stag")
                });
            }
            Fate::Pass
        });
        assert_eq!(outcomes(&update(&spore, &link, "--timeout 30s").ok()), ["updated"]);
        assert_eq!(link.offsets().iter().filter(|offset| **offset == 0).count(), 2);
    }
}

#[test]
fn a_power_cut_during_staging_leaves_the_old_image_booting() {
    let flags = ["--dir", "flash"];
    let (spore, sim) = desktop_cluster(1, &flags);
    let link = Link::to(sim.nodes[0], once(STAGE, 1, Fate::Stall));
    let rollout = spore.spawn(&words(&command(link.address, "--timeout 50s")));
    wait_until("the second piece", || link.offsets().len() == 2);
    drop((sim, rollout));

    let sim = spore.sim(&[&["--nodes", "1"], &flags[..]].concat());
    assert_eq!(version(&spore, sim.nodes[0]), OLD);
    assert_eq!(outcomes(&run(&spore, &command(sim.nodes[0], "")).ok()), ["updated"]);
}

#[test]
fn losing_the_entry_node_does_no_harm() {
    let spore = user();
    let sim = spore.sim(&["--nodes", "3", "--reboot-time", "1s"]);
    let peers = sim.nodes.clone();
    let entry = ClassicNode::start(ClassicOptions { peers, ..ClassicOptions::default() });
    let spore = spore.entry(entry.address());
    spore.wait_for_members(entry.address(), 4);

    let hosts: String = sim.nodes.iter().map(|node| format!(" --host {node}")).collect();
    let rollout =
        spore.spawn(&words(&format!("ota all --image new.spore --json --soak 1s{hosts}")));
    rollout.wait_for_stderr("Canary");
    drop(entry);
    assert_eq!(outcomes(&rollout.finish().ok()), ["updated"; 3]);
}
