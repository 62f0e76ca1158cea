//! The radio's eight transmit buffers, and a heap that is small or in pieces.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::net::UdpSocket;

use spore_protocol::datagram::DISCOVERY;
use spore_testkit::wait::{PATIENCE, wait_for, wait_until};

use crate::firmware::{Emulated, PROBE};
use crate::recovery::update;

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn ten_callers_at_once_all_get_their_whole_reply() {
    let node = PROBE.run();
    for _ in 0..20 {
        let mut callers: Vec<_> = (0..10).map(|_| node.connect()).collect();
        for caller in &mut callers {
            caller.write_all(b"GET /setup HTTP/1.0\r\n\r\n").unwrap();
        }
        let read = |mut caller: std::net::TcpStream| {
            let mut reply = String::new();
            caller.read_to_string(&mut reply).ok().map(|_| reply)
        };
        let replies: Vec<_> = std::thread::scope(|scope| {
            let readers =
                Vec::from_iter(callers.into_iter().map(|it| scope.spawn(move || read(it))));
            readers.into_iter().map(|reader| reader.join().unwrap()).collect()
        });
        for reply in replies {
            let is_whole = reply
                .as_ref()
                .and_then(|reply| reply.split_once("\r\n\r\n"))
                .is_some_and(|(head, body)| {
                    head.contains(" 200 ") && head.contains(&format!(": {}\r", body.len()))
                });
            assert!(is_whole, "{reply:?}\n{}", node.sim.process.stderr());
        }
    }
}

/// The listener never asks for a repair, as a classic node cannot.
#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn each_event_of_a_burst_leaves() {
    let node = PROBE.run();
    let listener = UdpSocket::bind("127.0.0.1:0").unwrap();
    listener.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut buffer = [0; 1500];
    // On the loopback, broadcasts go to those that the node has heard from.
    listener.send_to(DISCOVERY, node.address).unwrap();
    listener.recv(&mut buffer).unwrap();

    assert_eq!(node.probe("burst"), true);
    listener.set_nonblocking(true).unwrap();
    let mut heard = BTreeSet::new();
    wait_until("all 64 events", || {
        while let Ok(len) = listener.recv(&mut buffer) {
            let text = String::from_utf8_lossy(&buffer[..len]);
            heard.extend((0..64).filter(|number| text.contains(&format!("\"e{number:02o}\""))));
        }
        heard.len() == 64
    });
}

fn spoil_heap(node: &Emulated, misdeed: &str) {
    wait_for("the node to answer", || node.status());
    assert_eq!(node.probe(&format!("misdeed?name={misdeed}")), true);
}

#[track_caller]
fn post(node: &Emulated, target: &str) {
    let reply = node.call("POST", target);
    assert!(reply.as_ref().is_some_and(|it| it["status"] != "error"), "{target}: {reply:?}");
}

fn can_be_rescued_from(misdeed: &str) {
    let node = PROBE.run();
    assert_eq!(update(&node, "2.0.0")["outcome"], "updated");
    spoil_heap(&node, misdeed);
    post(&node, "/api/config?labels.room=attic");
    assert_eq!(node.call("GET", "/api/config").unwrap()["labels"]["room"], "attic");
    post(&node, "/api/node/restart");
    node.sim.process.wait_for_stderr("boot 3,");

    spoil_heap(&node, misdeed);
    post(&node, "/api/ota/rollback");
    wait_until("the first image", || {
        node.call("GET", "/api/ota/status").is_some_and(|status| status["running"]["slot"] == 0)
    });
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn config_restart_and_rollback_get_through_on_a_fragmented_heap() {
    can_be_rescued_from("fragment-heap");
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn an_update_starts_although_the_sdk_had_no_memory_to_switch_slots() {
    let node = PROBE.run();
    spoil_heap(&node, "fragment-heap");
    let result = update(&node, "2.0.0");
    assert_eq!(result["outcome"], "updated", "{result}");
    node.sim.process.wait_for_stderr("boot 3,");
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn config_restart_and_rollback_get_through_on_a_small_heap() {
    can_be_rescued_from("exhaust-heap");
}
