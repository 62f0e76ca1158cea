//! How a node reads HTTP.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::time::Duration;

use serde_json::json;

use crate::harness::{Board, Login, Request, Watcher, operator_key, read_reply, upgrade};

pub fn fields_read_the_same_from_a_query_a_form_and_json(board: Board) {
    let node = board.start();
    let mut watcher = Watcher::open(&node);
    let form = "event=echo&payload=a+b%26%22%5C%0A%C3%A9%F0%9F%8D%84";
    let escaped = br#" { "payload" : "a b&\"\\\n\u00e9\ud83c\udf44", "event":"echo" } "#;
    let text = "a b&\"\\\né🍄";
    for request in [
        Request::form("/api/node/event", form),
        Request::form(&format!("/api/node/event?{form}"), ""),
        Request::new("POST", &format!("/api/node/event?{form}")),
        Request::json("/api/node/event", &json!({"event": "echo", "payload": text})),
        Request::post("/api/node/event", "application/json; charset=utf-8", escaped),
    ] {
        assert_eq!(node.send(&request).ok()["success"], true);
        assert_eq!(watcher.event("echo"), text, "{request:?}");
    }
    node.send(&Request::json("/api/node/event", &json!({"event": "echo", "payload": {"a": [1]}})))
        .ok();
    assert_eq!(watcher.event("echo"), r#"{"a":[1]}"#);
}

pub fn a_request_reads_the_same_wherever_tcp_splits_it(board: Board) {
    let node = board.start();
    let bytes = node.encode(&Request::form("/api/tasks/control", "task=heart%62eat&action=status"));
    let in_two = (1..bytes.len()).map(|at| vec![&bytes[..at], &bytes[at..]]);
    for pieces in in_two.chain([bytes.chunks(8).collect()]) {
        let mut stream = node.connect();
        for piece in &pieces {
            stream.write_all(piece).unwrap();
            // Only keeps the pieces apart: the outcome must not depend on it.
            std::thread::sleep(Duration::from_millis(1));
        }
        let reply = read_reply(&mut stream).unwrap().ok();
        assert_eq!(reply["taskDetails"]["name"], "heartbeat", "split at {}", pieces[0].len());
    }
}

pub fn a_client_may_stop_sending_before_it_reads(board: Board) {
    let node = board.start();
    for request in ["GET /api/node/endpoints HTTP/1.0\r\n\r\n", "GET / HTTP/1.1\r\nhOsT:a\r\n\r\n"]
    {
        let mut stream = node.connect();
        stream.write_all(request.as_bytes()).unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        let reply = read_reply(&mut stream).unwrap();
        assert_eq!((reply.status, reply.header("Connection")), (200, Some("close")));
    }
}

pub fn an_unknown_route_or_method_is_refused(board: Board) {
    let node = board.start();
    let allowed = |method, path| {
        let reply = node.send(&Request::new(method, path));
        reply.refused(405);
        reply.header("Allow").expect("the methods that it takes").to_owned()
    };
    node.unchanged_by(|| {
        for path in ["/api", "/api/node/status/more", "/../etc", "/api/node/statu"] {
            node.send(&Request::get(path)).refused(404);
        }
        for method in ["GET", "PUT", "DELETE"] {
            assert_eq!(allowed(method, "/api/node/restart"), "POST, OPTIONS");
        }
        assert_eq!(allowed("POST", "/api/node/status"), "GET, HEAD, OPTIONS");
        assert_eq!(allowed("PUT", "/api/config"), "GET, HEAD, POST, OPTIONS");
    });
}

pub fn a_head_request_gets_the_head_of_a_get_and_no_body(board: Board) {
    let node = board.start();
    for path in ["/", "/api/relay/status", "/api/node/endpoints", "/api/nothing"] {
        let whole = node.send(&Request::get(path));
        assert!(!whole.text.is_empty());
        let (mut stream, mut head) = (node.connect(), String::new());
        stream.write_all(&node.encode(&Request::new("HEAD", path))).unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        stream.read_to_string(&mut head).unwrap();
        assert_eq!(head, whole.head, "{path}");
    }
}

pub fn a_target_may_be_a_whole_url(board: Board) {
    let node = board.start();
    let switch = Request::new("POST", &node.url("/api/relay?state=on"));
    assert_eq!(node.send(&switch).ok()["state"], "on");
    assert_eq!(node.send(&Request::get(&node.url(""))).text, node.send(&Request::get("/")).text);
    node.send(&Request::get(&node.url("/api/nothing"))).refused(404);

    let operator = node.lock(&operator_key(1));
    node.send(&switch).refused(401);
    operator.send(&switch).ok();
}

pub fn a_flag_may_be_spelt_as_python_does(board: Board) {
    let node = board.start();
    let has_routes = |brief: &str| {
        node.get(&format!("/api/cluster/members?brief={brief}"))["members"][0]["api"] != json!([])
    };
    assert_eq!(["True", "False"].map(has_routes), [false, true]);
}

pub fn a_malformed_request_is_refused(board: Board) {
    let node = board.start();
    let head = "POST /api/relay HTTP/1.1\r\nContent-Type: application/x-www-form-urlencoded\r\n";
    let with = |headers: &str| format!("{head}{headers}\r\n\r\nstate=on").into_bytes();
    let json = |body: &[u8]| node.encode(&Request::post("/api/relay", "application/json", body));
    node.unchanged_by(|| {
        for request in [
            b"\x16\x03\x01\x02\x00\x01\x00\x01\xfc\x03\x03\r\n\r\n".to_vec(),
            b"GET\r\n\r\n".to_vec(),
            b"GET /api/node/status HTTP/7\r\n\r\n".to_vec(),
            with("No colon here"),
            with("Content-Length: eight"),
            with("Content-Length: -8"),
            with("Content-Length: 8\r\nContent-Length: 0"),
            json(br#"{"state":"on""#),
            json(br#"{"state":"on"} and more"#),
            json(br#"["state","on"]"#),
            json(b"{\"state\":\"on\",\"note\":\"\xFF\"}"),
            json(format!(r#"{{"state":"on","a":{}}}"#, "[".repeat(4000)).as_bytes()),
        ] {
            let reply = node.exchange(&request);
            let status = reply.as_ref().map(|reply| reply.status);
            assert_eq!(status, Some(400), "{:.200}", request.escape_ascii().to_string());
            reply.unwrap().refused(400);
        }
        node.exchange(&with("Transfer-Encoding: chunked")).unwrap().refused(400);
        node.exchange(&with("Transfer-Encoding: gzip")).unwrap().refused(501);
    });
    let chunks = format!("{head}Transfer-Encoding: chunked\r\n\r\n8\r\nstate=on\r\n0\r\n\r\n");
    assert_eq!(node.exchange(chunks.as_bytes()).unwrap().ok()["state"], "on");
}

pub fn a_request_that_is_cut_short_does_nothing(board: Board) {
    let node = board.start();
    let bytes = node.encode(&Request::form("/api/relay", "state=on&more=1"));
    node.unchanged_by(|| {
        for missing in [1, "&more=1".len(), 30, bytes.len() - 1] {
            let mut stream = node.connect();
            stream.write_all(&bytes[..bytes.len() - missing]).unwrap();
            stream.shutdown(Shutdown::Write).unwrap();
            assert!(read_reply(&mut stream).is_none_or(|reply| reply.status == 400));
        }
    });
}

pub fn a_page_from_another_origin_changes_nothing_unless_allowed(board: Board) {
    let node = board.start();
    let toggle =
        |origin: &str| Request::form("/api/relay", "state=toggle").header("Origin", origin);
    let socket = |origin: &str| upgrade().header("Origin", origin);
    let own = node.url("");
    node.unchanged_by(|| {
        for origin in ["http://panel.test", "null", "http://127.0.0.1:1", &format!("{own}.test")] {
            node.send(&toggle(origin)).refused(403);
            node.send(&socket(origin)).refused(403);
            let update =
                Request::multipart("/api/node/update", &board.other_app().as_bytes()[..2000]);
            node.send(&update.header("Origin", origin)).refused(403);
            let read = node.send(&Request::get("/api/config").header("Origin", origin));
            assert_eq!(read.header("Access-Control-Allow-Origin"), None);
        }
    });
    assert_eq!(node.send(&toggle(&own)).ok()["state"], "on");

    node.post("/api/config", "security.allowed_origins=http://panel.test").ok();
    let allowed = node.send(&toggle("http://panel.test"));
    assert_eq!(allowed.ok()["state"], "off");
    assert_eq!(allowed.header("Access-Control-Allow-Origin"), Some("http://panel.test"));
    Watcher::open_with(&node, &socket("http://panel.test"));
    node.send(&toggle("http://panel.test.other.test")).refused(403);
}

/// The steps of a browser's `fetch` with credentials, each of which it checks for these headers.
pub fn a_page_from_an_allowed_origin_can_log_in_to_a_locked_node(board: Board) {
    const ORIGIN: &str = "http://panel.test";
    let (node, key) = (board.start(), operator_key(1));
    node.post("/api/config", &format!("security.allowed_origins={ORIGIN}")).ok();
    node.lock(&key);
    let fetch = |request: Request| {
        let reply = node.send(&request.header("Origin", ORIGIN));
        assert_eq!(reply.header("Access-Control-Allow-Origin"), Some(ORIGIN));
        assert_eq!(reply.header("Access-Control-Allow-Credentials"), Some("true"));
        reply
    };
    let preflight = fetch(
        Request::new("OPTIONS", "/api/relay")
            .header("Access-Control-Request-Method", "POST")
            .header("Access-Control-Request-Headers", "authorization"),
    );
    assert_eq!(preflight.status, 200);
    assert!(preflight.header("Access-Control-Allow-Headers").unwrap().contains("authorization"));

    let on = Request::form("/api/relay", "state=on");
    let challenge = fetch(on.clone());
    assert!(
        challenge.header("Access-Control-Expose-Headers").unwrap().contains("WWW-Authenticate")
    );
    let login = Login::answering(&challenge, &Login::password_of(&key));
    assert_eq!(fetch(login.sign(&on, 1)).ok()["state"], "on");

    let foreign = node.send(&login.sign(&on, 2).header("Origin", "http://other.test"));
    foreign.refused(403);
    assert_eq!(foreign.header("Access-Control-Allow-Credentials"), None);
}
