//! The services' sockets and the clock, on the chip's machine code and its small heap.

use std::io::{ErrorKind, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream, UdpSocket};
use std::sync::LazyLock;

use serde_json::{Value, json};
use spore_testkit::bundle::with_version;
use spore_testkit::callers::{Crowd, ask, connect};
use spore_testkit::servers::{UdpServer, serve_once, tell_address, time_server};
use spore_testkit::wait::{PATIENCE, wait_for, wait_until};

use crate::firmware::{BASE, Build, Emulated};

const HERE: Ipv4Addr = Ipv4Addr::LOCALHOST;

static DIALER: LazyLock<Build> = LazyLock::new(|| Build::of("tests/e2e/chip/dialer", "esp01_1m"));

#[track_caller]
fn call(node: &Emulated, method: &str, target: &str) -> Value {
    let reply = node.call(method, target).filter(|reply| reply["status"] != "error");
    reply.unwrap_or_else(|| panic!("{target} failed\n{}", node.sim.process.stderr()))
}

/// The dialer's UDP and TCP ports.
fn open(node: &Emulated) -> [SocketAddr; 2] {
    let ports = call(node, "POST", "/dialer/open");
    ["udp", "tcp"].map(|kind| (HERE, ports[kind].as_u64().unwrap() as u16).into())
}

fn wait_for_callers(node: &Emulated, count: u64) {
    wait_until("the callers", || call(node, "GET", "/dialer/status")["held"] == count);
}

#[track_caller]
fn assert_is_reset(mut stream: &TcpStream) {
    assert_eq!(stream.read(&mut [0]).map_err(|it| it.kind()), Err(ErrorKind::ConnectionReset));
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn a_node_learns_the_time_calls_out_and_echoes_datagrams() {
    let node = DIALER.run();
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
fn a_crowd_is_kept_out_while_fragments_of_frames_are_joined() {
    let (node, sender) = (DIALER.run(), UdpSocket::bind((HERE, 0)).unwrap());
    let crowd = Crowd::gather(open(&node)[1], 8, 0);
    wait_for_callers(&node, 4);
    // Only the gate tells the engine of callers that wait, for whom it throws out idle ones.
    wait_until("idle callers to give way", || {
        node.status().unwrap()["health"]["drops"]["connections"].as_u64() > Some(0)
    });
    for count in 1..=5 {
        sender.send_to(format!("RAW:{}", "12abEF".repeat(256)).as_bytes(), node.address).unwrap();
        wait_until("the frame", || call(&node, "GET", "/api/pixelstream/status")["shown"] == count);
    }
    assert!(crowd.connections() >= 8);
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn a_port_can_be_opened_again_while_its_callers_are_still_there() {
    let node = DIALER.run();
    let [_, address] = open(&node);
    let _first = connect(address).unwrap();
    wait_for_callers(&node, 1);
    let status = call(&node, "POST", &format!("/dialer/open?port={}", address.port()));
    assert_eq!(status["tcp"], address.port(), "{status}");
    let _second = connect(address).unwrap();
    wait_for_callers(&node, 2);
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn callers_give_way_as_the_heap_runs_short() {
    let node = DIALER.run();
    let [echo, address] = open(&node);
    let set = |kind: &str, bytes: u32| {
        call(&node, "POST", &format!("/api/config?memory.{kind}_memory_threshold_bytes={bytes}"));
    };
    let [mut holder, mut sender, quiet] = [(); 3].map(|()| connect(address).unwrap());
    holder.write_all(b"unread").unwrap();
    wait_for_callers(&node, 3);

    // More than the chip has.
    set("low", 65_536);
    assert_is_reset(&holder);
    let client = UdpSocket::bind((HERE, 0)).unwrap();
    client.connect(echo).and(client.set_read_timeout(Some(PATIENCE))).unwrap();
    client.send(b"dropped").unwrap();
    let _late = connect(address).unwrap();
    sender.write_all(&[0; 300]).unwrap();
    assert_is_reset(&sender);

    set("low", 10_000);
    wait_for_callers(&node, 2);
    let mut reply = [0; 16];
    let len = client.send(b"echoed").and_then(|_| client.recv(&mut reply)).unwrap();
    assert_eq!(&reply[..len], b"echoed");
    set("critical", 65_536);
    assert_is_reset(&quiet);
    assert_eq!(node.status().unwrap()["health"]["bootCount"], 1);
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
