//! HTTP requests, to a whole node.

use spore_protocol::bytes::{find, split_once};

use crate::bench::{Bench, WHOLE, piece_for};

/// A request gets one well-formed reply, the same however TCP splits it, and a refused one leaves
/// the flash alone. A request with a login goes to a locked node, and cannot be right.
pub fn check(input: &[u8]) {
    let request = with_true_length(input);
    let has_login = find(input, b"Authorization").is_some();
    let [whole, split] = [WHOLE, piece_for(input)].map(|piece| {
        let mut bench = if has_login { Bench::locked() } else { Bench::open() };
        let flash = bench.board.pages.clone();
        let reply = bench.exchange(&request, piece);
        if has_login || reply.as_ref().is_none_or(|reply| reply.status >= 400) {
            assert!(bench.board.pages == flash, "{reply:?} changed the flash");
        }
        // What was saved must come back as JSON too.
        if piece == WHOLE && bench.board.pages != flash {
            assert_eq!(bench.get("/api/config").status, 200);
            bench.get("/api/cluster/members");
        }
        reply
    });
    assert_eq!(whole, split);
}

/// Replaces `Content-Length: *` with the body's length, so that a body can grow and stay whole.
fn with_true_length(request: &[u8]) -> Vec<u8> {
    let body = split_once(request, b"\r\n\r\n").map_or(0, |(_, body)| body.len());
    match split_once(request, b"Content-Length: *") {
        Some((start, end)) => [start, format!("Content-Length: {body}").as_bytes(), end].concat(),
        None => request.to_vec(),
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let get = |target: &str, headers: &str| format!("GET {target} HTTP/1.1\r\n{headers}\r\n");
    let post = |target: &str, headers: &str, body: &str| {
        format!("POST /api/{target} HTTP/1.1\r\n{headers}Content-Length: *\r\n\r\n{body}")
    };
    let multipart = "Content-Type: multipart/form-data; boundary=b\r\n";
    let part = "--b\r\nContent-Disposition: form-data; name=\"action\"\r\n\r\ndisable\r\n--b--\r\n";
    let login = "Authorization: Digest username=\"spore\", nonce=\"01000000010000000123456789abcdef\", \
        nc=00000001, cnonce=\"c\", response=\"0123456789abcdef0123456789abcdef\"\r\n";
    let seeds = [
        get("/", "Host: node\r\n"),
        get("/api/node/status", ""),
        get("/api/node/logs?since=1", "Host: node.local\r\nOrigin: http://node.local\r\n"),
        get("/ws", "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n"),
        "GET /api/node/endpoints HTTP/1.0\r\n\r\n".to_owned(),
        "OPTIONS /api/config HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n".to_owned(),
        post("tasks/control", "Expect: 100-continue\r\n", "task=heart%62eat&action=status"),
        post("tasks/interval?task=heartbeat", "", "interval=250"),
        post("tasks/all", multipart, part),
        post("cluster/send", "", "to=esp-020000000001&event=a&payload=1"),
        post("cluster/send", "", "to=room%3Dhall&event=a"),
        post("node/event", "", "event=cluster/broadcast&payload={\"event\":\"a\"}&cluster=true"),
        post(
            "config",
            "Content-Type: application/json\r\n",
            r#"{"labels":{"a":"\u00e9"},"network.hostname":"n"}"#,
        ),
        post("config", "", "security.allowed_origins=http://a,b&system.log_level=debug"),
        post("config", login, "labels.a=b"),
        post("network/wifi/config", "", "ssid_hex=ff00&password=swordfish&retry_delay_ms=20"),
        post("neopattern", "", "pattern=fire&color=%23FF8000&brightness=300"),
        get("/api/entities", ""),
        post("entities", "", "name=relay&value=toggle"),
        post(
            "entities",
            "",
            r##"{"name":"strip","value":{"on":1,"color":"#FF8000","effect":"fire"}}"##,
        ),
        post("node/event", "", r#"event=entity/set&payload={"name":"strip","value":128}"#),
        post("ota/activate", "", "id=0123456789abcdef"),
        post("key", "", &format!("SPOREK\x01\x01{:312}", "")),
    ];
    seeds.map(String::into_bytes).into()
}
