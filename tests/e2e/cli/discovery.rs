//! Discovery with real broadcasts, between network namespaces.

use serde_json::{Value, json};
use spore_host::{Attachment, Interface, Options, Running};
use spore_testkit::classic::{ClassicInterface, ClassicNode, ClassicOptions, Generation};
use spore_testkit::lan::{Lan, Namespace};
use spore_testkit::process::Finished;
use spore_testkit::wait::wait_until;

use crate::setup::{self, column, options, set, spore};

fn native(lan: &Lan, host: u8, hostname: &str, mut options: Options) -> Running {
    lan.machine(host).unwrap().enter(|| {
        options.attachment = Attachment::Interface(Interface::find(&lan.interface()).unwrap()[0]);
        setup::native(&options, hostname)
    })
}

fn classic(lan: &Lan, host: u8, hostname: &str) -> (ClassicNode, Namespace) {
    of_generation(Generation::First, lan, host, hostname)
}

fn of_generation(
    generation: Generation,
    lan: &Lan,
    host: u8,
    hostname: &str,
) -> (ClassicNode, Namespace) {
    let interface =
        Some(ClassicInterface { address: lan.address(host), broadcast: lan.address(255) });
    let options = ClassicOptions {
        generation,
        interface,
        hostname: Some(hostname.into()),
        ..Default::default()
    };
    let machine = lan.machine(host).unwrap();
    (machine.enter(|| ClassicNode::start(options)), machine)
}

/// Stops the stand-in from its own machine, because that takes a connection to it.
fn stop((node, machine): (ClassicNode, Namespace)) {
    machine.enter(|| drop(node));
}

fn run(computer: &Namespace, env_file: &str, command: &str) -> Finished {
    let spore = spore().env("SPORE_DISCOVERY", "on");
    spore.write(".env", env_file);
    computer.enter(|| spore.run(&command.split(' ').collect::<Vec<_>>()))
}

fn found(run: Finished, field: &str) -> Value {
    column(&run.ok().json()["results"], field)
}

#[test]
#[ignore = "needs root and iproute2"]
fn both_kinds_are_found_on_every_interface_and_the_cli_is_no_member() {
    let (house, shed) = (Lan::new(1).unwrap(), Lan::new(2).unwrap());
    // It has no default route, which a plain broadcast would need.
    let computer = Namespace::new().unwrap();
    house.plug(&computer, 9);
    shed.plug(&computer, 9);
    let _natives = [native(&house, 1, "hall", options()), native(&shed, 1, "pump", options())];
    let old = classic(&house, 2, "esp_123456");

    let all = run(&computer, "", "cluster discover --count 3 --wait 1m --json");
    assert_eq!(found(all, "/node"), json!(["10.77.1.2", "10.77.1.1", "10.77.2.1"]));
    for name in ["pump", "PUMP.local"] {
        run(&computer, "", &format!("node status --node {name}")).ok().prints("10.77.2.1");
    }
    wait_until("a cluster of both kinds", || old.0.active_members() == ["hall"]);
    wait_until("a list without the computer", || {
        let list = run(&computer, "API_NODE=10.77.1.1", "cluster members --json").json();
        column(&list["members"], "/ip") == json!(["10.77.1.1", "10.77.1.2"])
    });
    wait_until("the other cluster to be noticed", || {
        run(&computer, "API_NODE=10.77.1.1", "doctor").stdout.contains("pump (10.77.2.1)")
    });
    stop(old);
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_lone_classic_node_becomes_the_entry_node() {
    let lan = Lan::new(1).unwrap();
    let computer = lan.machine(9).unwrap();
    run(&computer, "", "tasks list").exits(1).says("no node answered").says("--node");
    let old = classic(&lan, 2, "esp_123456");
    run(&computer, "", "tasks list").ok().says("esp_123456 (10.77.1.2)").prints("heartbeat");
    assert_eq!(old.0.active_members(), [""; 0]);
    stop(old);
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_node_on_other_ports_is_found_by_mdns_or_by_cluster_port() {
    let lan = Lan::new(1).unwrap();
    let computer = lan.machine(9).unwrap();
    let mut options = options();
    set(&mut options, "network.udp_port", "5210");
    set(&mut options, "network.api_server_port", "8080");
    let _node = native(&lan, 1, "odd", options);

    let first = run(&computer, "", "cluster discover --count 1 --wait 1m --json").ok().json();
    assert_eq!(first["results"][0]["node"], "10.77.1.1:8080");
    assert_eq!(first["results"][0]["via"], json!(["mdns"]));
    wait_until("an answer by UDP too", || {
        let search = run(&computer, "CLUSTER_PORT=5210", "cluster discover --wait 1s --json");
        search.json()["results"][0]["via"] == json!(["udp", "mdns"])
    });
    run(&computer, "CLUSTER_PORT=5210", "node status").ok().prints("odd (10.77.1.1:8080)");
}

#[test]
#[ignore = "needs root and iproute2"]
fn generation_3_is_overheard_alone_and_among_the_others() {
    let lan = Lan::new(1).unwrap();
    let computer = lan.machine(9).unwrap();
    let third = of_generation(Generation::Third, &lan, 3, "third");
    run(&computer, "", "tasks list").ok().says("third (10.77.1.3)");
    assert_eq!(found(run(&computer, "", "cluster discover --json"), "/hostname"), json!(["third"]));
    assert_eq!(third.0.active_members(), [""; 0]);

    let _hall = native(&lan, 4, "hall", options());
    let first = of_generation(Generation::First, &lan, 1, "first");
    let second = of_generation(Generation::Second, &lan, 2, "second");
    for old in [&first, &second, &third] {
        wait_until("the native node's labels", || {
            old.0.figures_of("hall").is_some_and(|it| it["labels"]["version"] == "1.0.0")
        });
    }
    let all = json!(["first", "hall", "second", "third"]);
    assert_eq!(found(run(&computer, "", "cluster discover --json"), "/hostname"), all);
    let statuses = run(&computer, "API_NODE=10.77.1.4", "node status --all --json");
    assert_eq!(found(statuses, "/ok"), json!([true, true, true, true]));
    [first, second, third].into_iter().for_each(stop);
}
