//! Clusters that do not fit a chip's tables, with a chip as the entry node.

use std::net::{Ipv4Addr, SocketAddr, UdpSocket};

use serde_json::Value;
use spore_testkit::process::Finished;
use spore_testkit::spore::{Sim, Spore};
use spore_testkit::wait::wait_until;

use crate::firmware::{FULL, spore};

fn start(desktops: usize) -> (Spore, Sim, SocketAddr) {
    let spore = spore();
    let sim = spore.sim(&["--nodes", &desktops.to_string(), "--emulate", FULL.file()]);
    let chip = sim.nodes[desktops];
    sim.nodes[..desktops].iter().for_each(|node| spore.wait_for_members(*node, desktops + 1));
    // A user who has seen nothing of the cluster yet.
    (self::spore().entry(chip), sim, chip)
}

fn run(spore: &Spore, line: &str) -> Finished {
    spore.run(&Vec::from_iter(line.split(' ').chain(["--json", "--timeout", "30s"])))
}

fn results(spore: &Spore, line: &str) -> Vec<Value> {
    let mut done = run(spore, line).ok().json();
    assert_eq!(done["complete"], true, "{line}: {}", done["doubt"]);
    serde_json::from_value(done["results"].take()).unwrap()
}

fn chip_says(spore: &Spore, path: &str) -> Value {
    run(spore, &format!("node call GET {path}")).json()["results"][0]["data"].take()
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn seventy_nodes_are_all_planned_for_locked_and_rotated() {
    let (spore, _sim, _) = start(69);
    wait_until("a full list", || {
        chip_says(&spore, "/api/node/status")["cluster"]["list"] == "full"
    });
    run(&spore, "sim image --version 2.0.0 -o new.spore").ok();
    assert_eq!(results(&spore, "ota all --image new.spore --dry-run").len(), 70);

    run(&spore, "key new").ok();
    assert_eq!(results(&spore, "key install --all").len(), 70);
    assert_eq!(results(&spore, "key rotate").len(), 70);
    let locks: Vec<_> =
        results(&spore, "key status --all").iter().map(|it| it["data"]["lock"].clone()).collect();
    assert!(locks.len() == 70 && locks.iter().all(|lock| *lock == locks[0]), "{locks:?}");
    assert!(locks[0]["locked"] == true && locks[0]["previousKeyId"].is_null(), "{}", locks[0]);
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn labels_that_overflow_the_chip_still_choose_every_node() {
    let (spore, sim, chip) = start(49);
    for (number, node) in sim.nodes.iter().filter(|node| **node != chip).enumerate() {
        let labels = format!(
            "labels.role=lamp labels.room=the-room-with-number-{number} labels.floor=the-ground-floor \
             labels.circuit=fuse-number-{number}"
        );
        run(&spore, &format!("config set {labels} --node {node}")).ok();
    }
    wait_until("the chip to run out of room", || {
        chip_says(&spore, "/api/node/status")["health"]["drops"]["details"].as_u64() > Some(0)
    });
    wait_until("the chip to hear of every change", || {
        let list = chip_says(&spore, "/api/cluster/members?brief=true");
        let has_heard = |it: &&Value| it["incomplete"] == true || it["labels"]["role"] == "lamp";
        list["members"]
            .as_array()
            .is_some_and(|all| all[1..].iter().filter(has_heard).count() == 49)
    });
    assert_eq!(results(&spore, "tasks stop print_members --label role=lamp").len(), 49);
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn members_that_go_off_together_do_not_fill_the_arp_table() {
    const MEMBERS: u8 = 20;
    let node = FULL.run();
    let count = |status: &str| {
        let list = node.call("GET", "/api/cluster/members?brief=true");
        let list = list.unwrap_or_else(|| panic!("{}", node.sim.process.stderr()));
        list["members"].as_array().unwrap().iter().filter(|it| it["status"] == status).count()
    };
    // The stand-in takes these addresses to be off once they fall silent.
    let bind = |number| UdpSocket::bind((Ipv4Addr::new(127, 54, 0, number), 0)).unwrap();
    let members = Vec::from_iter((1..=MEMBERS).map(bind));
    wait_until("them to be listed", || {
        for (number, member) in members.iter().enumerate() {
            member
                .send_to(format!("CLUSTER_RESPONSE:lamp-{number}").as_bytes(), node.address)
                .unwrap();
        }
        count("active") > usize::from(MEMBERS)
    });
    wait_until("them to be inactive", || count("inactive") == usize::from(MEMBERS));
}
