use std::io::{Read, Write};
use std::net::TcpStream;

use spore_testkit::classic::{ClassicNode, ClassicOptions, Condition};
use spore_testkit::cluster::{Cluster, Spec};
use spore_testkit::process::Process;
use spore_testkit::spore::Spore;
use spore_testkit::wait::{wait_for, wait_until};

use crate::setup::{classic, user};

pub struct Exporter {
    process: Process,
    address: String,
}

impl Exporter {
    pub fn start(spore: &Spore, interval: &str) -> Self {
        let args = ["bridge", "prometheus", "--listen", "127.0.0.1:0", "--json", "--interval"];
        let mut process = spore.spawn(&[&args[..], &[interval]].concat());
        let url = process.json_line()["url"].as_str().unwrap().to_owned();
        Self { process, address: url.split('/').nth(2).unwrap().to_owned() }
    }

    fn ask(&self, request: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        reply
    }

    pub fn scrape(&self) -> String {
        let reply = self.ask("GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n");
        assert!(reply.starts_with("HTTP/1.1 200"), "{reply}");
        reply.split_once("\r\n\r\n").unwrap().1.to_owned()
    }

    /// The first scrape that has each of these texts.
    #[track_caller]
    pub fn wait_for(&self, texts: &[&str]) -> String {
        wait_for(&format!("{texts:?} in the metrics"), || {
            Some(self.scrape()).filter(|metrics| texts.iter().all(|text| metrics.contains(text)))
        })
    }
}

pub fn up(hostname: &str, value: u8) -> String {
    format!("spore_node_up{{hostname=\"{hostname}\"}} {value}\n")
}

#[test]
fn it_follows_nodes_as_they_join_and_fail() {
    let first = classic("first", &[]);
    let spore = user().entry(first.address());
    let exporter = Exporter::start(&spore, "250ms");
    exporter.wait_for(&[
        &up("first", 1),
        "spore_node_heap_free_bytes{hostname=\"first\"} ",
        "spore_node_uptime_seconds{hostname=\"first\"} ",
        "spore_node_label_info{hostname=\"first\",key=\"app\",value=\"base\"} 1\n",
        "spore_task_running{hostname=\"first\",task=\"heartbeat\"} 1\n",
    ]);

    let peers = vec![first.address()];
    let older = ClassicNode::start(ClassicOptions { older: true, peers, ..Default::default() });
    exporter.wait_for(&[&up(older.hostname(), 1)]);
    first.set_condition(Condition::Off);
    let metrics = exporter.wait_for(&[&up("first", 0), &up(older.hostname(), 1)]);
    assert_eq!(metrics.matches("\"first\"").count(), 1, "stale figures remain:\n{metrics}");
    first.set_condition(Condition::Healthy);
    exporter.wait_for(&[&up("first", 1)]);
    exporter.process.interrupt().ok();
}

#[test]
fn another_member_stands_in_for_the_entry_node_only_while_it_is_away() {
    let entry = classic("entry", &[]);
    let other = classic("other", &[entry.address()]);
    let spore = user().entry(entry.address());
    let exporter = Exporter::start(&spore, "250ms");
    exporter.wait_for(&[&up("entry", 1), &up("other", 1)]);
    let lists = |node: &ClassicNode| node.requests("/api/cluster/members");

    entry.set_condition(Condition::Off);
    wait_until("the other member to be asked", || lists(&other) > 2);
    entry.set_condition(Condition::Healthy);
    let before = lists(&entry);
    wait_until("the entry node to be asked again", || lists(&entry) > before + 2);
}

#[test]
fn scraping_costs_the_nodes_nothing() {
    let node = classic("a", &[]);
    let spore = user().entry(node.address());
    let exporter = Exporter::start(&spore, "1h");
    let first = exporter.wait_for(&[&up("a", 1)]);
    (0..50).for_each(|_| assert_eq!(exporter.scrape(), first));
    let paths = ["/api/cluster/members", "/api/node/status", "/api/tasks/status"];
    // The second status checks whose tasks those were.
    assert_eq!(paths.map(|path| node.requests(path)), [1, 2, 1]);
}

#[test]
fn other_requests_are_refused_and_an_idle_client_holds_up_nobody() {
    let node = classic("a", &[]);
    let spore = user().entry(node.address());
    let exporter = Exporter::start(&spore, "1h");
    let _idle = TcpStream::connect(&exporter.address).unwrap();
    for (request, status) in [
        ("GET / HTTP/1.1\r\n\r\n", "404"),
        ("POST /metrics HTTP/1.1\r\n\r\n", "405"),
        ("\u{16}\u{3}\u{1}", "400"),
        ("GET /metrics?x=1 HTTP/1.0\r\n\r\n", "200"),
    ] {
        assert_eq!(&exporter.ask(request)[9..12], status, "{request:?}");
    }
    let again = ["bridge", "prometheus", "--listen", &exporter.address];
    spore.run(&again).exits(1).says("choose another address with --listen");
}

#[test]
fn one_series_says_whether_the_cluster_answers_from_the_start() {
    let node = classic("a", &[]);
    node.set_condition(Condition::Off);
    let spore = user().entry(node.address());
    let exporter = Exporter::start(&spore, "250ms");
    assert!(exporter.scrape().contains("\nspore_cluster_up 0\n"));
    node.set_condition(Condition::Healthy);
    exporter.wait_for(&["\nspore_cluster_up 1\n"]);
    node.set_condition(Condition::Off);
    exporter.wait_for(&["\nspore_cluster_up 0\n"]);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs root and iproute2"]
fn it_waits_for_an_entry_node_whose_name_is_not_known_yet() {
    // A network of its own, so that no name server is asked.
    spore_testkit::lan::Namespace::new().unwrap().enter(|| {
        let spore = user().env("API_NODE", "lamp");
        let exporter = Exporter::start(&spore, "250ms");
        exporter.process.wait_for_stderr("cannot find a host named 'lamp'");
        exporter.wait_for(&["\nspore_cluster_up 0\n"]);
        let _sim = crate::native::lamp(&spore);
        exporter.wait_for(&[&up("lamp", 1)]);
    });
}

#[test]
fn remembered_peers_stand_in_for_an_entry_node_that_is_off_at_the_start() {
    let mut cluster = Cluster::start(["hub", "lamp"].map(Spec::native));
    let spore = user().entry(cluster[0].address());
    spore.run(&["cluster", "members"]).ok();
    cluster[0].power_off();
    Exporter::start(&spore, "250ms").wait_for(&[&up("hub", 0), &up("lamp", 1)]);
}
