use std::io::{ErrorKind, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream, UdpSocket};

use serde_json::{Value, json};
use spore_app::SocketError;
use spore_host::Options;
use spore_testkit::callers::{Crowd, ask, connect};
use spore_testkit::cluster::Board;
use spore_testkit::servers::{UdpServer, serve_once, tell_address};
use spore_testkit::wait::{PATIENCE, wait_for, wait_until};

use super::dialer;

const HERE: Ipv4Addr = Ipv4Addr::LOCALHOST;

fn call(node: SocketAddr, request: &str) -> Value {
    let request = format!("{request} HTTP/1.0\r\nContent-Length: 0\r\n\r\n");
    let reply =
        wait_for("the node", || ask(node, request.as_bytes()).ok().filter(|it| !it.is_empty()));
    serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
}

fn dial(node: SocketAddr, query: &str) -> Value {
    let mut reply = Some(call(node, &format!("POST /dialer/dial?{query}")));
    wait_for("the call to end", || {
        let status = reply.take().unwrap_or_else(|| call(node, "GET /dialer/status"));
        Some(status).filter(|status| status["outcome"].is_string())
    })
}

#[track_caller]
fn assert_ends(status: Value, error: SocketError) {
    assert_eq!(status["outcome"], error.to_string());
}

/// The UDP and the TCP port.
fn open(node: &Board) -> [SocketAddr; 2] {
    let ports = node.post("/dialer/open", &[]).unwrap();
    ["udp", "tcp"].map(|kind| (HERE, ports[kind].as_u64().unwrap() as u16).into())
}

fn wait_for_callers(node: &Board, count: usize) {
    wait_until("the callers", || node.get("/dialer/status").is_ok_and(|it| it["held"] == count));
}

#[track_caller]
fn assert_is_reset(mut stream: &TcpStream) {
    assert_eq!(stream.read(&mut [0]).unwrap_err().kind(), ErrorKind::ConnectionReset);
}

#[test]
fn a_service_finds_a_host_and_moves_bulk_both_ways() {
    let name_server = UdpServer::start((HERE, 0), tell_address(HERE));
    let mut options = Options::new("dialer", "1.0.0");
    options.name_server = name_server.address().to_string().parse().ok();
    let running = spore_host::spawn(&options, crate::app).unwrap();
    let node = running.address().into();
    let (port, server) =
        serve_once(HERE, 300_000, (0..500_000).map(|at| (at % 251) as u8).collect());
    let status = dial(node, &format!("host=depot.test&port={port}&send=300000"));
    assert_eq!(status, json!({"outcome": "done", "received": 500_000, "wrong": 0, "held": 0}));
    assert!(server.join().unwrap().iter().enumerate().all(|(at, byte)| *byte == at as u8));
    assert_ends(dial(node, "host=depot.invalid&port=1"), SocketError::UnknownHost);
}

#[test]
fn a_call_that_fails_says_why() {
    let (cluster, silent) = (dialer(), TcpListener::bind((HERE, 0)).unwrap());
    let (node, port) = (cluster[0].address(), silent.local_addr().unwrap().port());
    assert_ends(dial(node, "host=depot.test&port=1"), SocketError::NoNameServer);
    assert_ends(dial(node, "host=a..b&port=1"), SocketError::BadName);
    let query = format!("host=127.0.0.1&port={port}&idle_ms=300");
    assert_ends(dial(node, &query), SocketError::TimedOut);
    let (server, _) = silent.accept().unwrap();
    assert_is_reset(&server);
    drop(silent);
    assert_ends(dial(node, &query), SocketError::Reset);
}

#[test]
fn a_node_on_loopback_calls_no_other_address() {
    // The system would take this address for its own, so nothing leaves even if the test fails.
    let (cluster, listener) = (dialer(), TcpListener::bind((HERE, 0)).unwrap());
    let query = format!("host=0.0.0.0&port={}&idle_ms=300", listener.local_addr().unwrap().port());
    assert_ends(dial(cluster[0].address(), &query), SocketError::Unreachable);
}

#[test]
fn the_nodes_own_ports_and_taken_ones_are_refused() {
    let (cluster, taken) = (dialer(), UdpSocket::bind((HERE, 0)).unwrap());
    let open = |port: u16| cluster[0].post("/dialer/open", &[("port", &port.to_string())]).unwrap();
    for port in [cluster[0].address().port(), 80, 4210, 53, 5353] {
        assert_ends(open(port), SocketError::ReservedPort);
    }
    assert_ends(open(taken.local_addr().unwrap().port()), SocketError::PortInUse);
}

#[test]
fn datagrams_come_back_whole_and_a_flood_of_them_leaves_the_api_alone() {
    let (cluster, client) = (dialer(), UdpSocket::bind((HERE, 0)).unwrap());
    client.connect(open(&cluster[0])[0]).unwrap();
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    for len in [0, 1, 1460] {
        let (bytes, mut echo) = (Vec::from_iter((0..len).map(|at| at as u8)), [0; 1500]);
        client.send(&bytes).unwrap();
        let len = client.recv(&mut echo).unwrap();
        assert_eq!(echo[..len], bytes);
    }
    for _ in 0..20 {
        (0..500).for_each(|_| _ = client.send(&[0; 1000]));
        cluster[0].get("/api/node/status").unwrap();
    }
}

#[test]
fn the_caller_with_the_most_unread_bytes_gives_way() {
    let cluster = dialer();
    let [_, address] = open(&cluster[0]);
    let callers = [100, 4000, 2500].map(|count| {
        let mut stream = connect(address).unwrap();
        stream.write_all(&vec![0; count]).unwrap();
        stream
    });
    assert_is_reset(&callers[1]);
    wait_for_callers(&cluster[0], 2);
}

#[test]
fn callers_give_way_as_the_heap_runs_short_and_new_ones_wait() {
    let cluster = dialer();
    let (node, [_, address]) = (&cluster[0], open(&cluster[0]));
    let [mut talker, quiet] = [(); 2].map(|()| connect(address).unwrap());
    talker.write_all(b"unread").unwrap();
    wait_for_callers(node, 2);
    node.native().running().set_free_heap(9000);
    assert_is_reset(&talker);
    node.native().running().set_free_heap(11_000);
    wait_for_callers(node, 1);
    let _late = connect(address).unwrap();
    (0..10).for_each(|_| assert_eq!(node.get("/dialer/status").unwrap()["held"], 1));
    node.native().running().set_free_heap(24_000);
    wait_for_callers(node, 2);
    node.native().running().set_free_heap(4000);
    assert_is_reset(&quiet);
}

#[test]
fn a_crowd_of_callers_does_not_keep_a_service_from_calling_out() {
    let cluster = dialer();
    let _crowd = Crowd::gather(open(&cluster[0])[1], 30, 0);
    wait_for_callers(&cluster[0], 4);
    let (port, _server) = serve_once(HERE, 10, vec![0, 1, 2]);
    let status = dial(cluster[0].address(), &format!("host=127.0.0.1&port={port}&send=10"));
    assert_eq!((&status["outcome"], &status["received"]), (&json!("done"), &json!(3)));
}

#[test]
fn quiet_sockets_do_not_run_the_task() {
    let cluster = dialer();
    let _caller = connect(open(&cluster[0])[1]).unwrap();
    wait_for_callers(&cluster[0], 1);
    let runs = |name: &str| {
        let tasks = cluster[0].get("/api/tasks/status").unwrap();
        let task = tasks["tasks"].as_array().unwrap().iter().find(|task| task["name"] == name);
        task.unwrap()["runCount"].as_u64().unwrap()
    };
    let (before, seconds) = (runs("dialer"), runs("clock"));
    wait_until("a second", || runs("clock") >= seconds + 2);
    assert!(runs("dialer") <= before + 1);
}
