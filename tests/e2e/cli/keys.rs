//! `spore key`, and the other commands on a locked cluster.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};
use spore_host::{Attachment, Options, Running};
use spore_testkit::process::Process;
use spore_testkit::spore::Spore;
use spore_testkit::wait::{PATIENCE, wait_for, wait_until};

use crate::setup::{classic, cluster, column, data, options, spore};

fn locked<const N: usize>(options: &Options, names: [&str; N]) -> (Spore, [Running; N], Value) {
    let (spore, nodes) = cluster(options, names);
    let id = spore.run(&["key", "new", "--json"]).ok().json()["keyId"].take();
    spore.run(&["key", "install", "--all"]).ok();
    (spore, nodes, id)
}

/// The node's key and, during a rotation, its previous one.
fn keys_of(spore: &Spore, node: &Running) -> (Value, Value) {
    let args = ["key", "status", "--json", "--node", &node.address().to_string()];
    let lock =
        wait_for("the node", || spore.run(&args).json().pointer("/results/0/data/lock").cloned());
    (lock["keyId"].clone(), lock["previousKeyId"].clone())
}

/// Whether datagrams from the entry node are accepted by `node`.
fn assert_event_reaches(spore: &Spore, node: &Running) {
    let watch = spore.spawn(&["events", "watch", "ping", "--node", &node.address().to_string()]);
    watch.wait_for_stderr("Watching");
    wait_until("an event to cross", || {
        spore.run(&["events", "send", "ping", "--cluster"]).ok();
        watch.stdout().contains("ping")
    });
}

#[test]
fn the_operator_works_as_before_and_a_stranger_changes_nothing() {
    let (operator, nodes, id) = locked(&options(), ["a", "b"]);
    operator.run(&["key", "install", "--all"]).ok();
    operator.run(&["tasks", "stop", "print_members", "--all"]).ok();
    operator.run(&["node", "logs"]).ok();
    let long = format!("security.allowed_origins={}", "/".repeat(400));
    operator.run(&["config", "set", &long]).exits(1).says("at most 160 bytes");
    assert_event_reaches(&operator, &nodes[1]);

    let stranger = spore().entry(nodes[0].address().into());
    stranger.run(&["key", "new"]).ok();
    stranger.run(&["cluster", "members"]).ok();
    for command in
        ["tasks start print_members", "config get", "events watch", "key install", "key remove"]
    {
        let run = stranger.run(&command.split(' ').collect::<Vec<_>>());
        run.exits(1).says(&format!("locked with key {}", id.as_str().unwrap()));
    }
    assert_eq!(
        data(&operator, &["tasks", "status", "print_members"])["taskDetails"]["running"],
        false
    );

    operator.run(&["key", "remove"]).ok().says("1 other member left out");
    operator.run(&["key", "remove", "--all"]).ok();
    stranger.run(&["tasks", "start", "print_members"]).ok();
}

#[test]
fn the_key_file_is_private_and_never_replaced() {
    let spore = spore();
    spore.run(&["key", "install"]).exits(1).says("spore key new");
    let made = spore.run(&["key", "new"]).ok();
    let file = spore.home().join("keys.json");
    let saved = fs::read_to_string(&file).unwrap();
    let seed = serde_json::from_str::<Value>(&saved).unwrap()["keys"][0]["seed"].take();
    assert!(!(made.stdout + &made.stderr).contains(seed.as_str().unwrap()));
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);

    spore.run(&["key", "new"]).exits(1).says("spore key rotate");
    assert_eq!(fs::read_to_string(&file).unwrap(), saved);
    fs::set_permissions(&file, fs::Permissions::from_mode(0o644)).unwrap();
    spore.run(&["key", "password"]).exits(1).says("chmod 600");
}

#[test]
fn a_password_in_a_pasted_url_is_not_repeated() {
    let (spore, url) = (spore(), "http://spore:swordfish@127.0.0.1:1");
    spore.write(".env", format!("API_NODE={url}\n"));
    for more in [&[][..], &["--node", url]] {
        let run = spore.run(&[&["node", "status", "--json"], more].concat()).says("no login");
        assert!(!(run.stdout + &run.stderr).contains("swordfish"));
    }
}

#[test]
fn a_rotation_leaves_no_refusal_in_the_log() {
    let (spore, _nodes, _) = locked(&options(), ["a"]);
    spore.run(&["key", "rotate"]).ok();
    let log = spore.run(&["node", "logs"]).ok().prints("POST /api/key").stdout;
    assert!(!log.contains("refused"), "{log}");
}

#[test]
fn a_rotation_waits_for_an_offline_node_even_once_the_cluster_has_forgotten_it() {
    let (spore, [a, b, away], old) = locked(&options(), ["a", "b", "away"]);
    away.set_power(false);
    let first = spore.run(&["key", "rotate", "--json"]).exits(1).json();
    assert_eq!(column(&first["results"], "/ok"), json!([true, false, true]));
    let (new, previous) = keys_of(&spore, &b);
    assert!(new != old && previous == old);

    // A node that restarts knows only the members that it hears from then on.
    [&a, &b].iter().for_each(|node| node.set_power(false));
    [&a, &b].iter().for_each(|node| node.set_power(true));
    spore.wait_for_members(a.address().into(), 2);
    spore.run(&["key", "rotate"]).exits(1).says("away");
    assert_eq!(keys_of(&spore, &b), (new.clone(), old.clone()));

    away.set_power(true);
    assert_eq!(keys_of(&spore, &away), (old, Value::Null));
    spore.wait_for_members(a.address().into(), 3);
    assert_event_reaches(&spore, &away);
    spore.run(&["key", "rotate"]).ok();
    for node in [&a, &b, &away] {
        assert_eq!(keys_of(&spore, node), (new.clone(), Value::Null));
    }
    assert_event_reaches(&spore, &away);
}

#[test]
fn a_node_that_missed_two_rotations_is_brought_back() {
    let (spore, [a, drawer], old) = locked(&options(), ["a", "drawer"]);
    drawer.set_power(false);
    let thresholds =
        ["active", "inactive", "dead"].map(|it| format!("thresholds.node_{it}_threshold_ms=1000"));
    spore.run(&["config", "set", &thresholds[0], &thresholds[1], &thresholds[2]]).ok();
    wait_until("the node to be forgotten", || {
        spore.run(&["cluster", "members", "--json"]).json()["missing"][0]["hostname"] == "drawer"
    });
    spore.run(&["key", "rotate"]).exits(1).says("drawer").says("--force");
    spore.run(&["key", "rotate", "--force"]).ok().says("drawer");
    spore.run(&["cluster", "forget", "drawer"]).ok();
    spore.run(&["key", "rotate"]).ok();

    drawer.set_power(true);
    assert_eq!(keys_of(&spore, &drawer).0, old);
    spore.run(&["key", "install", "--node", &drawer.address().to_string()]).ok();
    assert_eq!(keys_of(&spore, &drawer), keys_of(&spore, &a));
    assert_event_reaches(&spore, &drawer);
}

#[test]
fn classic_members_fail_an_install_unless_they_are_admitted() {
    let (old, options) = (classic(), options());
    let Attachment::Loopback(segment) = &options.attachment else { unreachable!() };
    let (spore, [node]) = cluster(&options, ["a"]);
    segment.add_peer(old.address().to_string().parse().unwrap()).unwrap();
    old.add_peer(node.address().into());
    spore.wait_for_members(node.address().into(), 2);
    spore.run(&["key", "new"]).ok();
    spore
        .run(&["key", "install", "--node", &old.address().to_string()])
        .exits(1)
        .says("--admit-classic");
    spore.run(&["key", "install", "--all", "--admit-classic"]).ok();
    let lock = &data(&spore, &["key", "status"])["lock"];
    assert_eq!((&lock["locked"], &lock["admitClassic"]), (&json!(true), &json!(true)));
}

/// Sends a request's head and body, and returns the whole reply.
fn exchange(address: SocketAddr, head: &str, body: &str) -> String {
    let (mut stream, mut reply) = (TcpStream::connect(address).unwrap(), String::new());
    write!(stream, "{head}\r\nHost: node\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.read_to_string(&mut reply).unwrap();
    reply
}

/// This is a limit that docs/security.md states. If it goes, so must that paragraph.
#[test]
fn a_relayed_login_serves_one_request_of_its_kind_on_the_node_that_asked_for_it() {
    let (spore, nodes, _) = locked(&options(), ["a", "b"]);
    let ([a, b], plain) = (nodes.each_ref().map(|node| node.address().into()), classic());
    let (listener, own) = (TcpListener::bind("127.0.0.1:0").unwrap(), plain.address());
    let relay = listener.local_addr().unwrap().to_string();
    let mut command = spore.spawn(&["config", "set", "labels.role=pump", "--node", &relay]);
    listener.set_nonblocking(true).unwrap();
    let login = wait_for("spore to answer the challenge", || {
        assert!(!command.has_ended(), "{}", command.stderr());
        let (mut stream, _) = listener.accept().ok()?;
        stream.set_nonblocking(false).unwrap();
        let mut reader = BufReader::new(&stream);
        let lines = (&mut reader).lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let is_post = head[0].starts_with("POST");
        if is_post {
            reader.read_exact(&mut [0; "labels.role=pump".len()]).unwrap();
        }
        let reply = exchange(if is_post { a } else { own }, &head[0], "");
        // `spore` would notice that header, but the login does not cover it.
        stream.write_all(reply.replace("Spore-Node:", "Other:").as_bytes()).unwrap();
        head.into_iter().find(|line| line.starts_with("Authorization"))
    });

    let status = |node, path: &str| {
        let form = "Content-Type: application/x-www-form-urlencoded";
        let head = format!("POST {path} HTTP/1.1\r\n{login}\r\n{form}");
        exchange(node, &head, "labels.role=relayed")[9..12].to_owned()
    };
    assert_eq!([status(b, "/api/config"), status(a, "/api/node/restart")], ["401", "401"]);
    assert_eq!([status(a, "/api/config"), status(a, "/api/config")], ["200", "401"]);
    assert_eq!(data(&spore, &["node", "status"])["labels"]["role"], "relayed");
}

#[test]
#[ignore = "needs curl"]
fn curl_logs_in_with_the_password_on_its_stdin() {
    let (spore, [node], _) = locked(&options(), ["a"]);
    let curl = |config: &str| {
        let mut curl = spore.other("curl");
        curl.args(["--noproxy", "*", "--silent", "--fail", "--config", "-"]);
        curl.arg(format!("http://{}/api/config", node.address()));
        Process::start(curl, config.as_bytes()).finish()
    };
    curl("").exits(22);
    curl(&spore.run(&["key", "password", "--curl"]).ok().stdout).ok().prints("udp_port");
}
