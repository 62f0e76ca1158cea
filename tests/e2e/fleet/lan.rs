//! Commands that are given no entry node, on a LAN of network namespaces.

use std::path::Path;

use spore_host::{Attachment, Interface, Options, Running};
use spore_testkit::cluster::bundle;
use spore_testkit::lan::{Lan, Namespace};
use spore_testkit::process::Finished;
use spore_testkit::spore::Spore;
use spore_testkit::terminal::Terminal;
use spore_testkit::wait::wait_until;

use crate::support::{self, column};

const RELAY_PIN: u8 = 12;
const SWITCH_ON: &str = "node call POST /api/relay state=on";

struct House {
    lan: Lan,
    computer: Namespace,
    spore: Spore,
}

impl House {
    fn new() -> Self {
        let lan = Lan::new(1).unwrap();
        let spore = Spore::new(env!("CARGO_BIN_EXE_spore")).env("SPORE_DISCOVERY", "on");
        Self { computer: lan.machine(99).unwrap(), lan, spore }
    }

    fn node(&self, host: u8, name: &str, port: u16, flash: Option<&Path>) -> Running {
        let mut options = Options::new("sim", "1.0.0");
        options.flash = flash.map(Into::into);
        options.settings.push(("network.hostname".into(), name.into()));
        options.settings.push(("network.udp_port".into(), port.to_string()));
        self.lan.machine(host).unwrap().enter(|| {
            options.attachment =
                Attachment::Interface(Interface::find(&self.lan.interface()).unwrap()[0]);
            spore_host::spawn(&options, spore_cli::sim::app).unwrap()
        })
    }

    fn run(&self, line: &str) -> Finished {
        self.computer.enter(|| support::run(&self.spore, line))
    }

    fn wait_for_members(&self, count: usize) {
        wait_until("the cluster", || {
            column(&self.run("cluster members --json").json()["members"], "ip").len() == count
        });
    }
}

fn relays<const N: usize>(nodes: &[Running; N]) -> [bool; N] {
    nodes.each_ref().map(|node| node.output(RELAY_PIN) == Some(true))
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_change_needs_a_named_node_once_there_are_several() {
    let house = House::new();
    let first = house.node(1, "lamp", 4210, None);
    house.run("tasks stop print_members").ok().says("found on the LAN");
    let nodes = [first, house.node(2, "pump", 4210, None), house.node(3, "fan", 4210, None)];
    house.wait_for_members(3);

    for change in
        [SWITCH_ON, "config reset", "node restart", "events send api/relay on", "ota confirm"]
    {
        house
            .run(change)
            .exits(1)
            .says("nothing was changed")
            .says("pump (10.77.1.2)")
            .says("--host");
    }
    for harmless in [
        "node status",
        "tasks status heartbeat",
        "node call GET /api/relay/status",
        "events send bell --cluster",
    ] {
        house.run(harmless).ok();
    }
    assert_eq!(relays(&nodes), [false; 3]);
    house.run(&format!("{SWITCH_ON} --host pump")).ok();
    assert_eq!(relays(&nodes), [false, true, false]);

    // The only node that answers is not the only one that could be meant.
    nodes[1..].iter().for_each(|node| node.set_power(false));
    house.run(SWITCH_ON).exits(1).says("the LAN has 3 nodes");
}

#[test]
#[ignore = "needs root, iproute2 and tmux"]
fn a_terminal_offers_the_choice() {
    let house = House::new();
    let nodes = [house.node(1, "lamp", 4210, None), house.node(2, "pump", 4210, None)];
    house.wait_for_members(2);
    let terminal =
        house.computer.enter(|| Terminal::run(&house.spore, &Vec::from_iter(SWITCH_ON.split(' '))));
    terminal.shows(&["1  lamp (10.77.1.1)", "2  pump (10.77.1.2)", "Its number"]);
    terminal.tmux(&["send-keys", "7", "Enter", "2", "Enter"]);
    terminal.shows(&["ended with 0"]);
    assert_eq!(relays(&nodes), [false, true]);
}

#[test]
#[ignore = "needs root and iproute2"]
fn discovery_keeps_to_the_cluster_that_was_asked_for() {
    let house = House::new();
    let _other = house.node(1, "lamp", 4210, None);
    house.wait_for_members(1);
    house.spore.write("new.spore", bundle("2.0.0", 4096, false));
    house.spore.write(".env", "CLUSTER_PORT=4300\n");
    house.run("ota all --image new.spore").exits(1).says("no node answered");
    house.run("ota update lamp --image new.spore").exits(1).says("cannot find");

    let _ours = house.node(2, "pump", 4300, None);
    let done = house.run("ota all --image new.spore --soak 0s --json").ok().json();
    assert_eq!(column(&done["results"], "hostname"), ["pump"]);
    house.run("ota status --node 10.77.1.1").ok().prints("empty");
}

#[test]
#[ignore = "needs root and iproute2"]
fn of_two_clusters_on_one_port_neither_is_changed_until_it_is_named() {
    let house = House::new();
    let locked = house.node(1, "lamp", 4210, None);
    house.run("key new").ok();
    house.run("key install").ok();
    let nodes = [locked, house.node(2, "pump", 4210, None)];
    wait_until("the second node", || house.run("node status --node 10.77.1.2").code == Some(0));
    house.run(&format!("{SWITCH_ON} --all")).exits(1).says("the LAN has 2 clusters");
    assert_eq!(relays(&nodes), [false; 2]);
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_lone_node_that_has_moved_is_found_by_discovery() {
    let house = House::new();
    let flash = house.spore.folder().join("lamp.flash");
    let before = house.node(1, "lamp", 4210, Some(&flash));
    house.wait_for_members(1);
    let watch =
        house.computer.enter(|| house.spore.spawn(&["events", "watch", "--node", "10.77.1.1"]));
    watch.wait_for_stderr("Watching lamp");
    drop(before);
    let _after = house.node(2, "lamp", 4210, Some(&flash));
    watch.wait_for_stderr("Reconnected to lamp (10.77.1.2)");
}
