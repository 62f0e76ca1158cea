//! The services' sockets and the clock, on the chip's machine code and its small heap.

use std::net::{Ipv4Addr, SocketAddr, UdpSocket};

use serde_json::{Value, json};
use spore_testkit::bundle::with_version;
use spore_testkit::callers::{Crowd, ask};
use spore_testkit::servers::{UdpServer, serve_once, tell_address, time_server};
use spore_testkit::wait::{PATIENCE, wait_for, wait_until};

use crate::firmware::{BASE, Build, Emulated};

const HERE: Ipv4Addr = Ipv4Addr::LOCALHOST;

#[track_caller]
fn call(node: &Emulated, method: &str, target: &str) -> Value {
    let reply = node.call(method, target).filter(|reply| reply["status"] != "error");
    reply.unwrap_or_else(|| panic!("{target} failed\n{}", node.sim.process.stderr()))
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn a_node_learns_the_time_calls_out_and_echoes_datagrams() {
    let node = Build::of("tests/e2e/chip/dialer", "esp01_1m").run();
    node.sim.process.wait_for_stderr("the time is not known: there is no time server");
    let (names, time) =
        (UdpServer::start((HERE, 0), tell_address(HERE)), time_server(2_200_000_000));
    let servers = format!(
        "time.name_server={}&time.server=a.test:{}",
        names.address(),
        time.address().port()
    );
    call(&node, "POST", &format!("/api/config?time.zone=CET-1CEST,M3.5.0,M10.5.0/3&{servers}"));
    node.sim.process.wait_for_stderr("the time is 2039-09-19T01:");

    let (port, server) = serve_once(HERE, 30_000, (0..60_000).map(|at| (at % 251) as u8).collect());
    call(&node, "POST", &format!("/dialer/dial?host={HERE}&port={port}&send=30000"));
    let status = wait_for("the call to end", || {
        node.call("GET", "/dialer/status").filter(|status| status["outcome"].is_string())
    });
    assert_eq!(status, json!({"outcome": "done", "received": 60_000, "wrong": 0, "held": 0}));
    assert!(server.join().unwrap().iter().enumerate().all(|(at, byte)| *byte == at as u8));

    let port = call(&node, "POST", "/dialer/open")["udp"].as_u64().unwrap() as u16;
    let (client, mut echo) = (UdpSocket::bind((HERE, 0)).unwrap(), [0; 1500]);
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    client.send_to(&[7; 1460], (HERE, port)).unwrap();
    let len = client.recv(&mut echo).unwrap();
    assert_eq!(echo[..len], [7; 1460]);
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn a_saturated_line_server_leaves_the_api_and_an_update_their_room() {
    let build = Build::of("examples/line-server", "esp01_1m");
    let node = build.run();
    call(&node, "POST", "/api/config?line_server.port=0");
    let port = wait_for("a free port", || {
        node.call("GET", "/api/entities")?["entities"][1]["value"].as_u64().filter(|it| *it != 7070)
    });
    let address = SocketAddr::from((HERE, port as u16));
    let longest = format!("ECHO\r\nk:{}\r\n\r\n", "v".repeat(2035));
    assert_eq!(
        ask(address, longest.as_bytes()).unwrap(),
        format!("2048,OK\r\nk:{}\r\n", "v".repeat(2035))
    );

    let crowd = Crowd::gather(address, 12, 6);
    wait_until("the crowd", || crowd.connections() >= 24 && crowd.bytes_sent() > 100_000);
    (0..30).for_each(|_| _ = call(&node, "GET", "/api/cluster/members"));
    let health = call(&node, "GET", "/api/node/status")["health"].take();
    assert!(health["bootCount"] == 1 && health["minFreeHeap"].as_u64() > Some(8000), "{health}");
    node.spore.write("next.spore", with_version(&build.bundle(), "2.0.0").as_bytes());
    let host = node.address.to_string();
    let update = ["ota", "update", &host, "--image", "next.spore", "--timeout=50s", "--soak=0s"];
    let output = node.spore.command(&update).arg("--boot-timeout=5m").output().unwrap();
    assert!(output.status.success(), "{output:?}\n{}", node.sim.process.stderr());
    assert_eq!(node.status().unwrap()["firmware"]["version"], "2.0.0");
}

#[test]
#[ignore = "needs the Xtensa toolchain"]
fn only_an_app_that_uses_sockets_or_time_links_them() {
    let timer = Build::of("examples/timer", "esp01_1m");
    let symbols = |build: &Build| {
        let mut list = std::process::Command::new("xtensa-lx106-elf-nm");
        String::from_utf8(list.arg(build.elf(0)).output().unwrap().stdout).unwrap()
    };
    let (with, without) = (symbols(&timer), symbols(&BASE));
    for part in ["spore_node7sockets", "services3tcp", "services3udp", "jiff_core"] {
        assert!(with.contains(part) && !without.contains(part), "{part}");
    }
}
