//! Desktop nodes on a real interface and the real ports, each in a network namespace.

use std::net::IpAddr;

use mdns_sd::{DaemonEvent, HostnameResolutionEvent, ServiceDaemon, ServiceEvent, ServiceInfo};
use serde_json::{Value, json};
use spore_testkit::lan::Lan;
use spore_testkit::wait::{wait_for, wait_until};

use crate::harness::{Api, spore};

const SERVICE: &str = "_spore._tcp.local.";

/// Uses a client of its own, so that no answer comes from a cache.
fn resolve(name: &str) -> Vec<IpAddr> {
    let client = ServiceDaemon::new().unwrap();
    let answers = client.resolve_hostname(name, None).unwrap();
    let found = wait_for(name, || {
        answers.try_iter().find_map(|event| match event {
            HostnameResolutionEvent::AddressesFound(_, found) => Some(found),
            _ => None,
        })
    });
    client.shutdown().unwrap();
    found.iter().map(|address| address.to_ip_addr()).collect()
}

#[test]
#[ignore = "needs network namespaces"]
fn a_node_answers_mdns_for_its_name_and_its_service() {
    let (lan, spore) = (Lan::new(1).unwrap(), spore());
    let [board, laptop] = [10, 20].map(|host| lan.machine(host).unwrap());
    let args = ["--interface", &lan.interface(), "--set", "network.hostname=lamp"];
    let sim = board.enter(|| spore.sim(&args));
    let ip = IpAddr::from(lan.address(10));

    laptop.enter(|| {
        assert_eq!(resolve("lamp.local."), [ip]);

        let client = ServiceDaemon::new().unwrap();
        let answers = client.browse(SERVICE).unwrap();
        let service = wait_for("the service", || match answers.try_recv() {
            Ok(ServiceEvent::ServiceResolved(service)) => Some(service),
            _ => None,
        });
        client.shutdown().unwrap();
        assert_eq!(service.get_fullname(), "lamp._spore._tcp.local.");
        assert_eq!((service.get_hostname(), service.get_port()), ("lamp.local.", 80));

        Api(sim.nodes[0]).post("/api/config", "network.hostname=porch");
        assert_eq!(resolve("porch.local."), [ip]);
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_node_named_like_another_host_leaves_that_host_its_name() {
    let (lan, spore) = (Lan::new(1).unwrap(), spore());
    // The node has the higher address, so it would win if the two were only to break a tie.
    let [printer, board, laptop] = [5, 10, 20].map(|host| lan.machine(host).unwrap());
    let [printer_ip, board_ip] = [5, 10].map(|host| IpAddr::from(lan.address(host)));
    let host = printer.enter(|| ServiceDaemon::new().unwrap());
    let news = host.monitor().unwrap();
    let properties = [("txtvers", "1")];
    let service = ServiceInfo::new(
        "_ipp._tcp.local.",
        "office",
        "lamp.local.",
        printer_ip,
        631,
        &properties[..],
    );
    host.register(service.unwrap()).unwrap();
    assert_eq!(laptop.enter(|| resolve("lamp.local.")), [printer_ip]);

    let args = ["--interface", &lan.interface(), "--set", "network.hostname=lamp"];
    let sim = board.enter(|| spore.sim(&args));
    laptop.enter(|| {
        assert_eq!(resolve("lamp-2.local."), [board_ip]);
        assert_eq!(resolve("lamp.local."), [printer_ip]);
        Api(sim.nodes[0]).wait_for_log("answering as lamp-2.local");
        assert_eq!(Api(sim.nodes[0]).status()["hostname"], "lamp");
    });
    let renamed = news.try_iter().find(|event| matches!(event, DaemonEvent::NameChange(_)));
    assert!(renamed.is_none(), "{renamed:?}");
    host.shutdown().unwrap();
}

#[test]
#[ignore = "needs network namespaces"]
fn a_renamed_node_withdraws_its_old_name() {
    let (lan, spore) = (Lan::new(1).unwrap(), spore());
    let [board, laptop] = [10, 20].map(|host| lan.machine(host).unwrap());
    let args = ["--interface", &lan.interface(), "--set", "network.hostname=lamp"];
    let sim = board.enter(|| spore.sim(&args));

    laptop.enter(|| {
        let client = ServiceDaemon::new().unwrap();
        let services = client.browse(SERVICE).unwrap();
        let addresses = client.resolve_hostname("lamp.local.", None).unwrap();
        wait_until("the service", || {
            services.try_iter().any(|event| matches!(event, ServiceEvent::ServiceResolved(_)))
        });
        wait_until("the address", || {
            addresses.try_iter().any(|it| matches!(it, HostnameResolutionEvent::AddressesFound(..)))
        });

        Api(sim.nodes[0]).post("/api/config", "network.hostname=porch");
        // Without a goodbye the records would last for two minutes, which is longer than this waits.
        let removed = wait_for("the old service to go", || {
            services.try_iter().find_map(|event| match event {
                ServiceEvent::ServiceRemoved(_, name) => Some(name),
                _ => None,
            })
        });
        assert_eq!(removed, "lamp._spore._tcp.local.");
        wait_until("the old address to go", || {
            addresses
                .try_iter()
                .any(|it| matches!(it, HostnameResolutionEvent::AddressesRemoved(..)))
        });
        client.shutdown().unwrap();
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn discovery_lists_each_of_two_nodes_with_one_hostname_once() {
    let lan = Lan::new(1).unwrap();
    let [first, second, laptop] = [10, 11, 20].map(|host| lan.machine(host).unwrap());
    let args = ["--interface", &lan.interface(), "--set", "network.hostname=lamp"];
    let homes = [spore(), spore()];
    let _sims = [first.enter(|| homes[0].sim(&args)), second.enter(|| homes[1].sim(&args))];

    laptop.enter(|| {
        assert_ne!(resolve("lamp-2.local."), resolve("lamp.local."));
        let spore = spore().env("SPORE_DISCOVERY", "on");
        let found = wait_for("both answers of both nodes", || {
            let found = spore.run(&["cluster", "discover", "--json"]).ok().json()["results"].take();
            let ways = |node: &Value| node["via"].as_array().unwrap().len();
            (found.as_array().unwrap().iter().map(ways).sum::<usize>() >= 4).then_some(found)
        });
        let row = |ip| json!({"node": ip, "hostname": "lamp", "ok": true, "via": ["udp", "mdns"]});
        assert_eq!(found, json!([row("10.77.1.10"), row("10.77.1.11")]));
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn nodes_meet_by_broadcast_and_move_to_their_configured_port() {
    let (lan, spore) = (Lan::new(1).unwrap(), spore());
    let [single, double] = [10, 20].map(|host| lan.machine(host).unwrap());
    let interface = lan.interface();
    double.ip(&format!("address add {}/24 dev {interface}", lan.address(21)));
    let sims = [&single, &double].map(|it| it.enter(|| spore.sim(&["--interface", &interface])));
    let nodes: Vec<_> = sims.iter().flat_map(|sim| sim.nodes.clone()).collect();
    assert_eq!(nodes, [10, 20, 21].map(|host| (lan.address(host), 80).into()));

    single.enter(|| {
        nodes.iter().for_each(|node| Api(*node).wait_for_members(3));
        Api(nodes[1]).post("/api/config", "network.api_server_port=8080");
        Api((lan.address(20), 8080).into()).wait_for_members(3);
        wait_until("a peer to list the new port", || {
            Api(nodes[0]).get("/api/cluster/members").to_string().contains(r#""port":8080"#)
        });
        let too_many = spore.run(&["sim", "up", "--interface", &interface, "--nodes", "2"]);
        too_many.exits(2).says("an address of its own");
    });
}
