//! The services' sockets and the clock. Every server is the scenario's own, on its LAN.

use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use spore_testkit::callers::{Crowd, ask};
use spore_testkit::servers::{UdpServer, serve_once, tell_address, tell_time};
use spore_testkit::wait::PATIENCE;

use crate::node::Node;
use crate::site::{IN_STEP, Site};
use crate::target::App;
use crate::workshop::AT_HOME;

const LINE_PORT: u16 = 7070;
/// Ten seconds before Berlin's clocks go forward in 2039, when NTP's seconds have wrapped.
const BEFORE_SPRING: u64 = 2_184_800_390;
const LIMIT: Duration = Duration::from_secs(60);
const ANSWER_LIMIT: Duration = Duration::from_secs(2);

fn node(site: &Site<'_>, app: App) -> Node {
    site.node_with(&site.workshop.flash(&site.spore, app, &AT_HOME), IN_STEP)
}

fn wait_for_field(node: &Node, request: &str, field: &str) -> Value {
    node.rig.wait(field, LIMIT, || Some(node.call(request)).filter(|it| it[field].is_string()))
}

pub fn time(site: &Site<'_>) {
    let (node, here) = (node(site, App::Dialer), site.operator());
    // The rig's router names no name server, and the SDK's public one must not stand in.
    node.rig.line(Duration::ZERO, "the time is not known: there is no time server", LIMIT);
    node.call("POST /api/config?time.server=time.test&time.zone=CET-1CEST,M3.5.0,M10.5.0/3");
    node.rig.line(Duration::ZERO, "set time.name_server too", LIMIT);
    drop(node);

    let names = UdpServer::start((here, 53), tell_address(here));
    let leases = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 67)).unwrap();
    let mut tell = None;
    let server = UdpServer::start((here, 123), move |question| {
        tell.get_or_insert_with(|| tell_time(BEFORE_SPRING))(question)
    });
    let node = site.switch_on_without_lease(1, &site.flash_of(1), IN_STEP);
    lease(&leases, node.ip, here);
    node.comes_up(Duration::ZERO);
    node.rig.line(Duration::ZERO, "the time is 2039-03-27T01:59:5", LIMIT);
    node.rig.wait("summer time", LIMIT, || {
        let status = node.call("GET /api/time/status");
        let time = status["time"].as_str().unwrap();
        (time.starts_with("2039-03-27T03:00:") && time.ends_with("+02:00")).then_some(())
    });
    assert_eq!((names.questions().len(), server.questions().len()), (1, 1));
}

/// Answers by DHCP until the chip has taken `address`, with `server` as its name server.
fn lease(socket: &UdpSocket, address: Ipv4Addr, server: Ipv4Addr) {
    const OPTIONS: usize = 240;
    const DISCOVER: [u8; 3] = [53, 1, 1];
    socket.set_broadcast(true).and(socket.set_read_timeout(Some(PATIENCE))).unwrap();
    let (mut question, netmask) = ([0; 1500], Ipv4Addr::new(255, 255, 255, 0));
    loop {
        socket.recv(&mut question).expect("the chip should ask for an address");
        let is_first = question[OPTIONS..].starts_with(&DISCOVER);
        let mut reply = question[..OPTIONS].to_vec();
        reply[0] = 2;
        reply[16..20].copy_from_slice(&address.octets());
        reply.extend([53, 1, if is_first { 2 } else { 5 }, 51, 4, 0, 1, 0, 0]);
        for (option, value) in [(54, server), (1, netmask), (6, server)] {
            reply.extend([option, 4].into_iter().chain(value.octets()));
        }
        reply.push(255);
        socket.send_to(&reply, (address | !netmask, 68)).unwrap();
        if !is_first {
            return;
        }
    }
}

pub fn calling_out(site: &Site<'_>) {
    let (node, here) = (node(site, App::Dialer), site.operator());
    let dial = |query: String| {
        let first = node.call(&format!("POST /dialer/dial?host={here}&{query}"));
        assert_eq!(first["received"], 0);
        wait_for_field(&node, "GET /dialer/status", "outcome")
    };
    let (port, server) =
        serve_once(here, 100_000, (0..200_000).map(|at| (at % 251) as u8).collect());
    let status = dial(format!("port={port}&send=100000"));
    assert_eq!(status, json!({"outcome": "done", "received": 200_000, "wrong": 0, "held": 0}));
    assert!(server.join().unwrap().iter().enumerate().all(|(at, byte)| *byte == at as u8));
    assert_eq!(dial(format!("port={port}"))["outcome"], "the connection was refused or reset");

    assert!(node.call("POST /dialer/open?port=80")["tcp"].is_null());
    assert_eq!(node.call("POST /dialer/open?port=5000")["udp"], 5000);
    let (client, mut echo) = (UdpSocket::bind((here, 0)).unwrap(), [0; 1500]);
    client.connect((node.ip, 5000)).and(client.set_read_timeout(Some(PATIENCE))).unwrap();
    client.send(&[7; 1460]).unwrap();
    let len = client.recv(&mut echo).unwrap();
    assert_eq!(echo[..len], [7; 1460]);

    // This service reads nothing from its callers, so their bytes pile up.
    let crowd = Crowd::gather((node.ip, 5000).into(), 0, 8);
    let flood = |_| (0..20).for_each(|_| _ = client.send(&[0; 1000]));
    assert_api_answers(site, &node, flood);
    assert!(crowd.connections() > 8, "no caller was thrown out");
}

pub fn line_server(site: &Site<'_>) {
    let (node, figures) = (node(site, App::LineServer), &site.workshop.figures);
    let address = SocketAddr::from((node.ip, LINE_PORT));
    let echo = |len| {
        let field = format!("k:{}\r\n", "v".repeat(len));
        let reply = ask(address, format!("ECHO\r\n{field}\r\n").as_bytes()).unwrap();
        assert_eq!(reply, format!("{},OK\r\n{field}", reply.len()));
    };
    echo(2035);
    // lwIP still remembers that connection, which must not keep the port taken.
    for port in [LINE_PORT + 1, LINE_PORT] {
        node.call(&format!("POST /api/config?line_server.port={port}"));
        let is_open = || ask((node.ip, port).into(), b"ECHO\r\n\r\n").ok();
        node.rig.wait("the new port", ANSWER_LIMIT, is_open);
    }
    assert!(ask(address, &[b'A'; 20_000]).unwrap().contains(",FAIL\r\n"));
    thread::scope(|scope| (0..12).for_each(|len| _ = scope.spawn(move || echo(len * 100))));
    let at_rest = node.status()["freeHeap"].as_u64().unwrap();

    let crowd = Crowd::gather(address, 20, 8);
    node.rig.wait("the crowd", LIMIT, || (crowd.connections() >= 12).then_some(()));
    assert_api_answers(site, &node, drop);
    drop(crowd);
    node.rig.wait("the heap to come back", LIMIT, || {
        (node.status()["freeHeap"].as_u64().unwrap() + 1024 >= at_rest).then_some(())
    });

    // With no idlers, each place is a flooder's.
    let crowd = Crowd::gather(address, 0, 8);
    let (release, start) = (site.release(App::LineServer, "2.0.0"), node.rig.now());
    let result = site.run(&format!("ota update {} --image 2.0.0 --soak 0s", node.ip));
    assert_eq!(result["results"][0]["outcome"], "updated");
    assert_eq!(node.status()["firmware"]["id"], release.manifest().identity.id_hex());
    let staged = node.rig.line(start, "an image is staged", Duration::from_secs(120));
    figures.most("Crowded sockets: an upload, s", (staged.time - start).as_secs());
    assert!(crowd.bytes_sent() > 100_000, "the crowd sent {} B", crowd.bytes_sent());
    drop(crowd);
    echo(10);
}

/// Makes a request five times a second, for 20 s of the chip's time.
fn assert_api_answers(site: &Site<'_>, node: &Node, meanwhile: impl Fn(u32)) {
    let figures = &site.workshop.figures;
    node.rig.stats();
    for round in 0..100 {
        meanwhile(round);
        let start = node.rig.now();
        node.call("GET /api/cluster/members");
        let took = node.rig.now() - start;
        assert!(took <= ANSWER_LIMIT, "request {round} took {took:?}");
        figures.most("Crowded sockets: the API's slowest answer, ms", took.as_millis() as u64);
        node.rig.run_until(start + Duration::from_millis(200));
    }
    let health = &node.status()["health"];
    assert_eq!(health["bootCount"], 1, "the node restarted");
    figures.least("Crowded sockets: least free heap, B", health["minFreeHeap"].as_u64().unwrap());
    figures.least("Stack: least to spare, B", node.rig.stats().stack_to_spare);
}
