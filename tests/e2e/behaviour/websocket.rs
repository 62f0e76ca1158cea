//! The WebSocket bridge.

use std::io::Write;
use std::time::Duration;

use serde_json::json;

use crate::harness::{Board, Frames, Request, Watcher, frame, upgrade};

const TEXT: u8 = 0x81;
const CLOSE: u8 = 0x88;
const OK: &[u8] = br#"{"ok":true}"#;

pub fn an_event_reaches_every_client_but_its_sender_as_a_string(board: Board) {
    let node = board.start();
    let (mut sender, mut other) = (Watcher::open(&node), Watcher::open(&node));
    for (payload, text) in [
        (json!("plain é"), "plain é"),
        (json!({"b": 1, "a": [true]}), r#"{"b":1,"a":[true]}"#),
        (json!([1, "two"]), r#"[1,"two"]"#),
    ] {
        sender.fire("note", payload);
        assert_eq!(other.event("note"), text);
    }
    assert_eq!(sender.ask(r#"{"event":"note"}"#), json!({"ok": true}));
    assert_eq!(other.event("note"), "");
    sender.assert_not_fired(&node, "note");
}

pub fn a_bad_message_gets_the_classic_error_and_the_socket_stays(board: Board) {
    let node = board.start();
    let mut client = Watcher::open(&node);
    for text in ["", "{", "event", r#"{"event":"a"}}"#, &"[".repeat(2000)] {
        assert_eq!(client.ask(text), json!({"error": "Invalid JSON"}), "{text}");
    }
    for text in ["{}", r#"{"payload":"a"}"#, r#"{"event":7}"#] {
        assert_eq!(client.ask(text), json!({"error": "Missing 'event'"}), "{text}");
    }
    let large = json!({"event": "a", "payload": "p".repeat(897)}).to_string();
    assert!(client.ask(&large)["error"].as_str().unwrap().contains("896"));
    client.fire("still", json!("here"));
}

pub fn fragments_pings_and_splits_are_put_together(board: Board) {
    let node = board.start();
    let (mut watcher, mut frames) = (Watcher::open(&node), Frames::open(&node));
    let message = r#"{"event":"joined","payload":"é"}"#.as_bytes();
    // The second cut is inside the é.
    let (first, rest) = message.split_at(5);
    let (second, third) = rest.split_at(rest.len() - 3);
    let bytes = [frame(1, first), frame(0x89, b"there?"), frame(0, second), frame(0x80, third)];
    let bytes = bytes.concat();
    for at in 0..bytes.len() {
        frames.0.write_all(&bytes[..at]).unwrap();
        // Only keeps the pieces apart: the outcome must not depend on it.
        std::thread::sleep(Duration::from_millis(1));
        frames.0.write_all(&bytes[at..]).unwrap();
        assert_eq!(frames.read(), Some((0x8A, b"there?".to_vec())), "split at {at}");
        assert_eq!(frames.read(), Some((TEXT, OK.to_vec())), "split at {at}");
        assert_eq!(watcher.event("joined"), "é");
    }
    frames.0.write_all(&frame(CLOSE, &1000_u16.to_be_bytes())).unwrap();
    assert_eq!(frames.read().unwrap().0, CLOSE);
    assert_eq!(frames.read(), None);
}

pub fn a_malformed_or_oversized_frame_closes_only_its_socket(board: Board) {
    let node = board.start();
    let on = br#"{"event":"api/relay","payload":"on"}"#;
    let padded = |length: usize| [&on[..], &vec![b' '; length - on.len()]].concat();
    node.unchanged_by(|| {
        for (fault, bytes, code) in [
            ("no mask", [&[TEXT, on.len() as u8], &on[..]].concat(), 1002_u16),
            ("a close, whose code is echoed", frame(CLOSE, &4000_u16.to_be_bytes()), 4000),
            ("half a close code", frame(CLOSE, &[3]), 1002),
            ("a close code that is never sent", frame(CLOSE, &1005_u16.to_be_bytes()), 1002),
            ("a close reason that is not text", frame(CLOSE, &[3, 0xE8, 0xFF]), 1007),
            ("a reserved bit", frame(0xC1, on), 1002),
            ("an unknown opcode", frame(0x83, on), 1002),
            ("a continuation of nothing", frame(0x80, on), 1002),
            ("a message inside another", [frame(1, b" "), frame(TEXT, on)].concat(), 1002),
            ("a fragmented ping", frame(0x09, b""), 1002),
            ("a long ping", frame(0x89, &[0; 126]), 1002),
            ("binary", frame(0x82, on), 1003),
            ("not UTF-8", frame(TEXT, b"{\"event\":\"\xFF\"}"), 1007),
            ("too long", frame(TEXT, &padded(2049)), 1009),
            ("too long in all", [frame(1, &padded(2048)), frame(0x80, b" ")].concat(), 1009),
            ("exabytes", [&[TEXT, 0xFF, 0x7F][..], &[0xFF; 11]].concat(), 1009),
        ] {
            let mut frames = Frames::open(&node);
            frames.0.write_all(&bytes).unwrap();
            let (head, payload) = frames.read().expect(fault);
            assert_eq!((head, &payload[..2]), (CLOSE, &code.to_be_bytes()[..]), "{fault}");
        }
    });
    let mut frames = Frames::open(&node);
    frames.0.write_all(&frame(TEXT, &padded(2048))).unwrap();
    assert_eq!(frames.read(), Some((TEXT, OK.to_vec())));
}

pub fn a_request_that_is_no_handshake_is_refused(board: Board) {
    let node = board.start();
    let whole = String::from_utf8(node.encode(&upgrade())).unwrap();
    let changed = |old: &str, new: &str| node.exchange(whole.replace(old, new).as_bytes()).unwrap();
    node.send(&Request::get("/ws")).refused(400);
    for header in ["Upgrade:", "Connection:", "Sec-WebSocket-Key:"] {
        changed(header, "Other:").refused_naming(400, &["handshake"]);
    }
    let older = changed("Version: 13", "Version: 8");
    older.refused(426);
    assert_eq!(older.header("Sec-WebSocket-Version"), Some("13"));
}

pub fn a_restart_and_an_update_are_announced_with_a_close_frame(board: Board) {
    const GOING_AWAY: u16 = 1001;
    let node = board.start();
    let update = Request::multipart("/api/node/update", board.other_app().as_bytes());
    for request in [Request::form("/api/node/restart", ""), update] {
        let mut frames = Frames::open(&node);
        node.across_restart(|| {
            node.send(&request).ok();
            assert_eq!(frames.read(), Some((CLOSE, GOING_AWAY.to_be_bytes().to_vec())));
            assert_eq!(frames.read(), None);
        });
    }
}
