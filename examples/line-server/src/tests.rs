use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::thread;

use spore_testkit::callers::{Crowd, ask, connect};
use spore_testkit::cluster::{Board, Cluster, Spec};
use spore_testkit::wait::{wait_for, wait_until};

use crate::message::{LONGEST, Reply, Request};

const ON: &str = "17,OK\r\nrelay:on\r\n";

fn server() -> (Cluster, SocketAddr) {
    let cluster = Cluster::start([Spec::native("shed").app(super::app)]);
    cluster[0].post("/api/config", &[("line_server.port", "0")]).unwrap();
    let address = address_of(&cluster[0]);
    (cluster, address)
}

fn port_of(node: &Board) -> Option<u64> {
    node.get("/api/entities").ok()?["entities"][1]["value"].as_u64()
}

fn address_of(node: &Board) -> SocketAddr {
    let port = wait_for("a free port", || port_of(node).filter(|port| *port != 7070));
    (node.address().ip(), port as u16).into()
}

fn rest_of(mut stream: TcpStream) -> String {
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    reply
}

#[track_caller]
fn assert_fails(reply: &str, cause: &str) {
    assert!(reply.starts_with(&format!("{},FAIL\r\nerror:", reply.len())), "{reply}");
    assert!(reply.contains(cause) && reply.ends_with("\r\n"), "{reply}");
}

/// A request of this many bytes, with its empty line.
fn echo(len: usize) -> String {
    format!("ECHO\r\nk:{}\r\n\r\n", "v".repeat(len - 12))
}

#[test]
fn a_reply_of_any_size_starts_with_its_whole_length() {
    assert_eq!(Reply::default().finish(Ok(())), b"6,OK\r\n");
    for size in 0..2100 {
        let mut reply = Reply::default();
        reply.add("k", "v".repeat(size));
        let reply = str::from_utf8(reply.finish(Ok(()))).unwrap();
        let status = if size + "2048,OK\r\nk:\r\n".len() <= LONGEST { "OK" } else { "FAIL" };
        assert!(reply.starts_with(&format!("{},{status}\r\n", reply.len())), "{size}: {reply}");
    }
}

#[test]
fn a_request_is_whole_only_with_its_last_byte() {
    let text = b"SET\r\nrelay:on\r\nat:07:30\r\n\r\n";
    assert!((0..text.len()).all(|len| matches!(Request::parse(&text[..len], false), Ok(None))));
    let request = Request::parse(text, false).unwrap().unwrap();
    assert_eq!(Vec::from_iter(request.fields()), [("relay", "on"), ("at", "07:30")]);
}

#[test]
fn an_empty_line_a_half_close_or_a_pause_ends_a_request() {
    let (cluster, address) = server();
    assert_eq!(ask(address, b"SET\r\nrelay:on\r\n\r\n").unwrap(), ON);
    assert_eq!(cluster[0].native().running().output(super::RELAY_PIN), Some(true));
    assert_eq!(ask(address, b"STATUS\r\n").unwrap(), "32,OK\r\nhostname:shed\r\nrelay:on\r\n");

    let mut stream = connect(address).unwrap();
    for piece in ["S", "ET\r", "\nrelay:", "on\r\n"] {
        // A turn of the node lies between the pieces.
        port_of(&cluster[0]).unwrap();
        stream.write_all(piece.as_bytes()).unwrap();
    }
    stream.shutdown(Shutdown::Write).unwrap();
    assert_eq!(rest_of(stream), ON);
}

#[test]
fn a_wrong_request_is_told_why() {
    let (_cluster, address) = server();
    for (request, cause) in [
        (&b"status\r\n\r\n"[..], "capitals"),
        (b"\r\n\r\n", "capitals"),
        (b"DANCE\r\n\r\n", "STATUS, SET and ECHO"),
        (b"SET\r\nRelay:on\r\n\r\n", "lower case"),
        (b"SET\r\nrelay\r\n\r\n", "key:value"),
        (b"SET\r\nrelay:maybe\r\n\r\n", "relay:on or relay:off"),
        (b"STATUS\n\n", "CR LF"),
        (b"ECHO\r\na:b\rc\r\n\r\n", "CR LF"),
        (b"ECHO\r\na:\xFF\r\n\r\n", "UTF-8"),
        (echo(LONGEST + 1).as_bytes(), "a request has at most 2048"),
        (&[b'A'; 100_000], "a request has at most 2048"),
        (echo(LONGEST).as_bytes(), "the reply would have"),
    ] {
        assert_fails(&ask(address, request).unwrap(), cause);
    }
    assert!(ask(address, echo(LONGEST - 1).as_bytes()).unwrap().starts_with("2048,OK\r\nk:vvv"));
}

#[test]
fn a_line_that_is_never_finished_does_nothing() {
    let (cluster, address) = server();
    let mut cut_off = connect(address).unwrap();
    cut_off.write_all(b"SET\r\nrelay:on").unwrap();
    cut_off.shutdown(Shutdown::Write).unwrap();
    assert_fails(&rest_of(cut_off), "CR LF");
    assert_fails(&ask(address, b"SET\r\nrelay:on").unwrap(), "within 5 s");
    assert_eq!(cluster[0].native().running().output(super::RELAY_PIN), Some(false));
}

#[test]
fn callers_beyond_the_limit_wait_and_are_all_answered() {
    let (_cluster, address) = server();
    thread::scope(|scope| {
        for _ in 0..30 {
            scope.spawn(|| assert_eq!(ask(address, b"SET\r\nrelay:on\r\n\r\n").unwrap(), ON));
        }
    });
}

#[test]
fn an_idle_caller_gives_its_place_to_one_that_waits() {
    let (_cluster, address) = server();
    let idle = [(); 4].map(|()| connect(address).unwrap());
    assert_eq!(ask(address, b"SET\r\nrelay:on\r\n\r\n").unwrap(), ON);
    let endings = idle.map(|mut stream| stream.read(&mut [0]).map_err(|error| error.kind()));
    let resets = endings.iter().filter(|it| **it == Err(ErrorKind::ConnectionReset)).count();
    assert_eq!(resets, 1, "{endings:?}");
}

#[test]
fn the_api_answers_and_an_update_succeeds_beside_a_hostile_crowd() {
    let (cluster, address) = server();
    let node = &cluster[0];
    node.post("/api/config", &[("line_server.port", &address.port().to_string())]).unwrap();
    wait_until("the same port", || ask(address, b"ECHO\r\n\r\n").is_ok());
    let flood = Crowd::gather(address, 0, 8);
    wait_until("a flood", || flood.bytes_sent() > 1_000_000);
    let idlers = Crowd::gather(address, 100, 0);
    wait_until("idle callers", || idlers.connections() >= 100);
    for _ in 0..100 {
        assert_eq!(node.get("/api/node/status").unwrap()["health"]["bootCount"], 1);
    }
    node.install("2.0.0");
    assert_eq!(node.version(), "2.0.0");
    drop((flood, idlers));
    wait_until("an answer", || ask(address, b"SET\r\nrelay:on\r\n\r\n").is_ok_and(|it| it == ON));
}

#[test]
fn the_nodes_own_port_is_refused_and_the_log_says_so() {
    let (cluster, address) = server();
    let (node, own) = (&cluster[0], cluster[0].address().port().to_string());
    node.post("/api/config", &[("line_server.port", &own)]).unwrap();
    wait_until("no port", || port_of(node).is_none());
    assert!(node.get("/api/node/logs").unwrap().to_string().contains("the node itself needs"));
    assert!(connect(address).is_err());
}
