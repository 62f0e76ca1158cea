//! How a phone that joins the access point finds the setup page: by a name, and a redirect.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};

use spore_app::{App, Description, File, Service};
use spore_cli::sim;
use spore_host::{Device, Options, WifiNetwork};
use spore_testkit::dns::{A, AAAA, Resolver};
use spore_testkit::wait::{PATIENCE, wait_until};

use crate::harness::Node;
use crate::wifi::{HOME, home, joined, options};

const SETUP_TITLE: &str = "<title>Wi-Fi setup</title>";
const PROBES: [(&str, &str); 10] = [
    // Android
    ("connectivitycheck.gstatic.com", "/generate_204"),
    ("www.google.com", "/gen_204"),
    // Apple
    ("captive.apple.com", "/hotspot-detect.html"),
    ("www.apple.com", "/library/test/success.html"),
    // Windows
    ("www.msftconnecttest.com", "/connecttest.txt"),
    ("www.msftconnecttest.com", "/redirect"),
    ("www.msftncsi.com", "/ncsi.txt"),
    // Firefox
    ("detectportal.firefox.com", "/canonical.html"),
    ("detectportal.firefox.com", "/success.txt?ipv4"),
    // Ubuntu
    ("connectivity-check.ubuntu.com", "/"),
];

/// An app with a page of its own at `/`.
pub fn lamp(device: &mut Device) {
    struct Page;
    impl Service for Page {
        fn describe(&self) -> &'static Description {
            static DESCRIPTION: Description =
                Description::new("page").files(&[File::new("/", "text/html", b"The lamp")]);
            &DESCRIPTION
        }
    }
    device.run(App::new().service(&mut Page));
}

struct Reply {
    status: u16,
    location: Option<String>,
    body: String,
}

/// The request goes to the node, whatever `host` is.
fn get(node: &Node, host: &str, path: &str) -> Reply {
    let mut stream = TcpStream::connect(node.address()).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(format!("GET {path} HTTP/1.1\r\nHost: {host}\r\n\r\n").as_bytes()).unwrap();
    let mut reply = BufReader::new(stream);
    let lines = reply.by_ref().lines().map(Result::unwrap);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let header = |name| head.iter().find_map(|line| line.strip_prefix(name));
    let mut body = String::new();
    let len = header("Content-Length: ").unwrap().parse().unwrap();
    reply.take(len).read_to_string(&mut body).unwrap();
    let status = head[0].split(' ').nth(1).unwrap().parse().unwrap();
    Reply { status, location: header("Location: ").map(str::to_owned), body }
}

fn lose_wifi(node: &Node) {
    node.set_networks(&[]);
    wait_until("the access point", || node.access_point().is_some());
}

fn with_name_server(networks: &[WifiNetwork]) -> Options {
    let mut options = options(&HOME, networks);
    options.dns_port = Some(0);
    options
}

#[test]
fn a_desktop_node_has_no_name_server_unless_it_is_given_a_port() {
    assert_eq!(Node::start(&options(&[], &[]), sim::app).dns_address(), None);
}

#[test]
fn every_name_is_the_node_only_while_its_access_point_is_open() {
    let node = Node::start(&with_name_server(&[]), sim::app);
    let phone = Resolver::new(Ipv4Addr::LOCALHOST, node.dns_address().unwrap());
    for _outage in 0..2 {
        lose_wifi(&node);
        assert_eq!(phone.look_up(A), [*node.address().ip()]);
        assert!(phone.look_up(AAAA).is_empty());

        node.set_networks(&[home()]);
        wait_until("the access point to close", || node.access_point().is_none());
        phone.ask(A);
        // The node has had the query by the time that it answers a later request.
        node.api.status();
        assert_eq!(phone.answer(), None);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_query_from_another_subnet_gets_no_answer() {
    let node = Node::start(&with_name_server(&[]), sim::app);
    let [phone, stranger] =
        [0, 1].map(|subnet| Resolver::new([127, 0, subnet, 2], node.dns_address().unwrap()));
    stranger.ask(A);
    assert_eq!(phone.look_up(A).len(), 1);
    assert_eq!(stranger.answer(), None);
}

#[test]
fn each_systems_probe_is_sent_to_the_setup_page() {
    let node = Node::start(&options(&[], &[]), sim::app);
    for (host, path) in PROBES {
        let reply = get(&node, host, path);
        assert_eq!(reply.status, 302, "{host}{path}");
        assert_eq!(reply.location.unwrap(), "http://192.168.4.1/setup");
        // Apple's probe looks for this word, and needs a body.
        assert!(!reply.body.is_empty() && !reply.body.contains("Success"));
    }
    assert!(get(&node, "192.168.4.1", "/setup").body.contains(SETUP_TITLE));
    assert_eq!(get(&node, "lamp.local:8080", "/typo").location.unwrap(), "/setup");
    assert_eq!(get(&node, "lamp.example.org", "/api/network/status").status, 200);
}

#[test]
fn an_app_with_its_own_front_page_still_has_the_setup_page() {
    let node = Node::start(&options(&HOME, &[home()]), lamp);
    let (probe_host, probe_path) = PROBES[0];
    let assert_is_on_wifi = || {
        joined(&node);
        assert_eq!(get(&node, "lamp.example.org", "/").body, "The lamp");
        assert!(get(&node, "lamp.local", "/setup").body.contains(SETUP_TITLE));
        assert_eq!(get(&node, probe_host, probe_path).status, 404);
    };
    assert_is_on_wifi();

    lose_wifi(&node);
    for path in [probe_path, "/"] {
        assert_eq!(get(&node, probe_host, path).location.unwrap(), "http://192.168.4.1/setup");
    }
    assert!(get(&node, "192.168.4.1", "/setup").body.contains(SETUP_TITLE));
    assert_eq!(get(&node, "192.168.4.1", "/").body, "The lamp");

    node.set_networks(&[home()]);
    assert_is_on_wifi();
}
