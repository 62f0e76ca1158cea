use std::net::Ipv4Addr;
use std::time::Duration;

use serde_json::Value;
use spore_testkit::cluster::{Board, Cluster};
use spore_testkit::servers::{UdpServer, tell_address, time_reply, time_server};
use spore_testkit::wait::{wait_for, wait_until};

use super::dialer;

const HERE: (Ipv4Addr, u16) = (Ipv4Addr::LOCALHOST, 0);
/// 30 March 2031, 01:00 UTC.
const SOME_DAY: u64 = 1_932_598_800;

fn set(node: &Board, key: &str, value: impl ToString) {
    node.post("/api/config", &[(key, &value.to_string())]).unwrap();
}

#[track_caller]
fn wait_for_status(node: &Board, field: &str, text: &str) -> Value {
    let has_text = |status: &Value| status[field].as_str().is_some_and(|it| it.contains(text));
    wait_for(text, || node.get("/api/time/status").ok().filter(has_text))
}

/// A node whose server changes each reply so.
fn misled_by(change: fn(&mut Vec<u8>)) -> (Cluster, UdpServer) {
    let server = UdpServer::start(HERE, move |question| {
        let mut reply = time_reply(question, Duration::from_secs(SOME_DAY));
        change(&mut reply);
        vec![reply]
    });
    let cluster = dialer();
    set(&cluster[0], "time.server", server.address());
    (cluster, server)
}

#[test]
fn a_desktop_node_asks_nobody_until_it_is_given_a_server() {
    let (cluster, name_server) = (dialer(), UdpServer::start(HERE, tell_address(HERE.0)));
    let (node, server) = (&cluster[0], time_server(SOME_DAY));
    set(node, "time.name_server", name_server.address());
    let status = wait_for_status(node, "problem", "set time.server");
    assert!(status["known"] == false && status["time"].is_null() && status["server"] == "");

    set(node, "time.server", format!("time.test:{}", server.address().port()));
    wait_for_status(node, "time", "2031-03-30T01:0");
    assert_eq!((name_server.questions().len(), server.questions().len()), (1, 1));
    set(node, "time.zone", "CET-1CEST,M3.5.0,M10.5.0/3");
    let status = node.get("/api/time/status").unwrap();
    assert!(status["time"].as_str().unwrap().starts_with("2031-03-30T03:0"), "{status}");
    assert!(node.get("/api/node/logs").unwrap().to_string().contains("the time is 2031-03-30"));
}

#[test]
fn wrong_settings_are_refused() {
    let cluster = dialer();
    for (key, value) in [
        ("time.zone", "Europe/Berlin"),
        ("time.server", "time.test:0"),
        ("time.server", "ntp://time.test"),
        ("time.server", "127.0.0.256"),
        ("time.name_server", "names.test"),
    ] {
        let refusal = cluster[0].post("/api/config", &[(key, value)]).unwrap_err().to_string();
        assert!(refusal.contains(&format!("{key} must be")), "{refusal}");
    }
}

#[test]
fn the_time_is_right_on_both_sides_of_2036() {
    let cluster = dialer();
    let times = [
        (1_600_000_000, "2020-09-13"),
        (2_085_978_400, "2036-02-07T06:2"),
        (2_085_979_000, "2036-02-07T06:3"),
        (4_000_000_000, "2096-10-02"),
    ];
    let _servers = times.map(|(second, text)| {
        let server = time_server(second);
        set(&cluster[0], "time.server", server.address());
        wait_for_status(&cluster[0], "time", text);
        server
    });
}

#[test]
fn a_reply_that_cannot_be_trusted_leaves_the_time_unknown() {
    type Change = fn(&mut Vec<u8>);
    let cases: [(Change, &str); 7] = [
        (|reply| reply[31] ^= 1, "does not fit the question"),
        (|reply| reply.truncate(47), "does not fit the question"),
        (|reply| reply[0] += 1, "does not fit the question"),
        (|reply| reply[0] |= 0xC0, "does not know the time"),
        (|reply| reply[1] = 16, "does not know the time"),
        (|reply| reply[40..].fill(0), "does not know the time"),
        (
            |reply| *reply = time_reply(&[&[0x23; 40], &reply[24..32]].concat(), Duration::ZERO),
            "does not know the time",
        ),
    ];
    for ((cluster, _server), problem) in cases.map(|(change, text)| (misled_by(change), text)) {
        assert_eq!(wait_for_status(&cluster[0], "problem", problem)["known"], false);
    }
}

#[test]
fn a_forged_kiss_of_death_does_not_spoil_the_true_reply() {
    let server = UdpServer::start(HERE, |question| {
        let reply = time_reply(question, Duration::from_secs(SOME_DAY));
        vec![[&[0x24, 0][..], &[0; 10], b"DENY", &[0; 32]].concat(), reply]
    });
    let cluster = dialer();
    set(&cluster[0], "time.server", server.address());
    wait_for_status(&cluster[0], "time", "2031");
}

#[test]
fn a_kiss_of_death_silences_the_node_for_a_quarter_of_an_hour() {
    fn kiss(reply: &mut [u8], code: &[u8]) {
        reply[1] = 0;
        reply[12..16].copy_from_slice(code);
    }
    let too_often = (misled_by(|reply| kiss(reply, b"RATE")), "less often");
    let denied = (misled_by(|reply| kiss(reply, b"DENY")), "refuses this node");
    for ((cluster, server), problem) in [too_often, denied] {
        let status = wait_for_status(&cluster[0], "problem", problem);
        assert!(status["retryInMs"].as_u64() > Some(900_000), "{status}");
        assert_eq!(server.questions().len(), 1);
    }
}

#[test]
fn the_pauses_between_failures_double() {
    let (_cluster, server) = misled_by(|reply| reply[1] = 16);
    let times = wait_for("three questions", || Some(server.questions()).filter(|it| it.len() >= 3));
    let pauses = [times[1] - times[0], times[2] - times[1]].map(|it| it.as_secs_f32());
    assert!(pauses[0] > 1.9 && pauses[1] > 3.9, "{pauses:?}");
}

#[test]
fn the_node_asks_again_and_keeps_its_time_when_the_server_falls_silent() {
    let mut times = vec![SOME_DAY + 86_400, SOME_DAY];
    let server = UdpServer::start(HERE, move |question| {
        Vec::from_iter(times.pop().map(|it| time_reply(question, Duration::from_secs(it))))
    });
    let cluster = dialer();
    set(&cluster[0], "time.interval_s", 15);
    set(&cluster[0], "time.server", server.address());
    wait_until("two questions", || server.questions().len() >= 2);
    assert!(server.questions()[1] - server.questions()[0] > Duration::from_millis(14_900));
    wait_for_status(&cluster[0], "time", "2031-03-31");

    let silent = UdpServer::start(HERE, |_| Vec::new());
    set(&cluster[0], "time.server", silent.address());
    assert_eq!(wait_for_status(&cluster[0], "problem", "does not answer")["known"], true);
}

#[test]
fn a_silent_name_server_is_asked_three_times() {
    let (cluster, silent) = (dialer(), UdpServer::start(HERE, |_| Vec::new()));
    set(&cluster[0], "time.name_server", silent.address());
    set(&cluster[0], "time.server", "time.test");
    wait_for_status(&cluster[0], "problem", "stayed silent");
    let first = silent.questions()[0];
    assert_eq!(silent.questions().iter().filter(|at| (**at - first).as_secs() < 7).count(), 3);
}
