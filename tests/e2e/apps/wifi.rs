//! Joining, falling back and changing networks, on a radio that is told what is in range.

use serde_json::Value;
use spore_cli::sim;
use spore_host::{Options, WifiNetwork};
use spore_testkit::wait::{wait_for, wait_until};

use crate::harness::{self, Node};

pub const HOME: [(&str, &str); 2] = [("wifi.ssid", "home"), ("wifi.password", "home secret")];

pub fn home() -> WifiNetwork {
    WifiNetwork::new("home", "home secret")
}

pub fn options(settings: &[(&str, &str)], networks: &[WifiNetwork]) -> Options {
    let quick = [("wifi.connect_timeout_ms", "200"), ("wifi.retry_delay_ms", "50")];
    let mut options = harness::options();
    options.settings = settings.iter().chain(&quick).map(|&(k, v)| (k.into(), v.into())).collect();
    options.networks = Some(networks.to_vec());
    options
}

pub fn node(settings: &[(&str, &str)], networks: &[WifiNetwork]) -> Node {
    Node::start(&options(settings, networks), sim::app)
}

pub fn wifi(node: &Node) -> Value {
    node.api.get("/api/network/status")["wifi"].take()
}

pub fn joined(node: &Node) -> Value {
    wait_for("the node to join", || Some(wifi(node)).filter(|wifi| wifi["connected"] == true))
}

fn setup_name(node: &Node) -> String {
    format!("SPORE_{}", &wifi(node)["mac"].as_str().unwrap().replace(':', "")[8..])
}

fn change_to(node: &Node, form: &str) {
    let form = format!("{form}&connect_timeout_ms=200");
    node.reboot_by(|| _ = node.api.post("/api/network/wifi/config", &form));
}

#[test]
fn only_a_new_node_has_an_open_access_point() {
    let node = node(&[], &[home()]);
    assert_eq!(node.access_point(), Some(WifiNetwork::new(setup_name(&node), "")));
    assert_eq!(
        (&wifi(&node)["mode"], &wifi(&node)["ap_ip"]),
        (&"AP".into(), &"192.168.4.1".into())
    );
    change_to(&node, "ssid=home&password=home+secret");
    assert_eq!(joined(&node)["ssid"], "home");
    assert_eq!(node.access_point(), None);
}

#[test]
fn a_fallback_password_protects_an_access_point_that_is_open_already() {
    let node = node(&[], &[]);
    node.reboot_by(|| _ = node.api.post("/api/config", "wifi.fallback_password=open+sesame"));
    let own = wait_for("the access point", || node.access_point());
    assert_eq!(own, WifiNetwork::new(setup_name(&node), "open sesame"));
}

#[test]
fn a_node_that_boots_before_its_router_joins_once_that_is_up() {
    let node = node(&HOME, &[]);
    for _outage in 0..2 {
        node.set_networks(&[]);
        let own = wait_for("the access point", || node.access_point());
        assert_eq!(own, WifiNetwork::new(setup_name(&node), "home secret"));
        node.set_networks(&[home().with_rssi(-80)]);
        assert_eq!(joined(&node)["rssi"], -80);
        wait_until("the access point to close", || node.access_point().is_none());
    }
    assert_eq!(node.api.status()["health"]["bootCount"], 1);
}

#[test]
fn in_shared_mode_the_access_point_stands_in_for_the_router() {
    let node = node(&[HOME[0], HOME[1], ("wifi.fallback_mode", "shared")], &[]);
    assert_eq!(wait_for("the access point", || node.access_point()), home());
}

#[test]
fn credentials_that_do_not_work_are_given_up() {
    let node = node(&HOME, &[home(), WifiNetwork::new("attic", "attic secret")]);
    change_to(&node, "ssid=attic&password=mistyped");
    assert_eq!(joined(&node)["ssid"], "home");
    node.power_cycle();
    assert_eq!(joined(&node)["ssid"], "home");

    change_to(&node, "ssid=attic&password=attic+secret");
    assert_eq!(joined(&node)["ssid"], "attic");
    node.power_cycle();
    assert_eq!(joined(&node)["ssid"], "attic");
    for path in ["/api/config", "/api/node/logs", "/api/network/status"] {
        assert!(!node.api.get(path).to_string().contains(" secret"), "{path} shows a password");
    }
}

#[test]
fn any_legal_name_and_password_reach_the_radio_byte_for_byte() {
    let networks = [
        WifiNetwork::new(" Küche \"5G\" \\ & + % ", " pass=word&+%\"\\ "),
        WifiNetwork::new(b"\xff\x00\x01\xe9abcdefghijklmnopqrstuvwxyz01", "x".repeat(63)),
        WifiNetwork::new("null", "0123456789abcdef".repeat(4)),
        WifiNetwork::new("x", ""),
    ];
    let node = node(&[], &networks);
    let encode = |bytes: &[u8]| bytes.iter().map(|byte| format!("%{byte:02x}")).collect::<String>();
    for network in &networks {
        change_to(
            &node,
            &format!("ssid={}&password={}", encode(&network.ssid), encode(&network.password)),
        );
        let wifi = joined(&node);
        match str::from_utf8(&network.ssid) {
            Ok(text) => assert_eq!(wifi["ssid"], text),
            Err(_) => assert_eq!(wifi["ssid_hex"], encode(&network.ssid).replace('%', "")),
        }
    }
}
