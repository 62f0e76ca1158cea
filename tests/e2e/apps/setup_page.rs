//! The setup page, as a phone shows it.

use serde_json::json;
use spore_host::{Attachment, Interface, WifiNetwork};
use spore_protocol::bytes::sha256;
use spore_testkit::lan::{Lan, Namespace};

use crate::browser::Browser;
use crate::harness::{Node, spore};
use crate::portal::lamp;
use crate::wifi::{HOME, joined, node, options};

const ACCESS_POINT: &str = "192.168.4.1";
const ASKS_FOR_LOGIN: &str = "document.getElementById('secret').checkVisibility()";
const NOTE: &str = "document.getElementById('note').textContent";
const MARKUP: &str = "<img src=x onerror=window.ran=1>";
const OFFERED: &str =
    "[...document.querySelectorAll('#list button')].map(it => it.firstChild.data)";

#[test]
#[ignore = "needs chromium and a network namespace"]
fn a_phone_scans_chooses_and_joins() {
    Namespace::new().unwrap().enter(scan_choose_and_join);
}

fn scan_choose_and_join() {
    let networks = [
        WifiNetwork::new(b"caf\xe9", "p&ss w+rd").with_rssi(-70),
        WifiNetwork::new(MARKUP, "markup secret").with_rssi(-40),
        WifiNetwork::new(MARKUP, "markup secret").with_rssi(-50),
        WifiNetwork::new("W".repeat(32), "").with_rssi(-90),
        WifiNetwork::new("", "hidden secret"),
    ];
    let node = node(&[], &networks);
    let mut page = Browser::open(&format!("http://{}/", node.address()));
    page.wait_until(&format!("{OFFERED}.length > 0"));
    assert_eq!(page.evaluate(ASKS_FOR_LOGIN), false);
    assert_eq!(page.evaluate(OFFERED), json!([MARKUP, "caf\u{FFFD}", "W".repeat(32)]));
    assert_eq!(page.evaluate("document.documentElement.scrollWidth"), 320);

    page.click("#list :nth-child(2)");
    page.type_into("password", "seven77");
    page.click("#join");
    page.wait_until("document.getElementById('note').textContent.includes('password')");
    assert_eq!(node.api.status()["health"]["bootCount"], 1);

    page.type_into("password", "p&ss w+rd");
    node.reboot_by(|| page.click("#join"));
    assert_eq!(joined(&node)["ssid_hex"], "636166e9");
    page.wait_until("document.getElementById('note').textContent.startsWith('Saved')");

    page.type_into("ssid", MARKUP);
    page.type_into("password", "markup secret");
    node.reboot_by(|| page.click("#join"));
    assert_eq!(joined(&node)["ssid"], MARKUP);
    page.wait_until("document.getElementById('note').textContent.includes('<img')");
    assert_eq!(page.evaluate("[document.images.length, 'ran' in window]"), json!([0, false]));
}

#[test]
#[ignore = "needs chromium and network namespaces"]
fn a_locked_node_that_lost_its_wifi_asks_for_the_login_and_takes_it() {
    let lan = Lan::new(1).unwrap();
    let machine = lan.machine(10).unwrap();
    machine.ip(&format!("address add {ACCESS_POINT}/24 dev {}", lan.interface()));
    machine.enter(log_in_and_join);
}

fn log_in_and_join() {
    let attic = WifiNetwork::new("attic", "attic secret");
    let mut options = options(&HOME, &[attic]);
    options.attachment = Attachment::Interface(Interface::find(ACCESS_POINT).unwrap()[0]);
    let node = Node::start(&options, lamp);
    let spore = spore().entry(node.address().into());
    spore.run(&["key", "new"]).ok();
    spore.run(&["key", "install", "--node", ACCESS_POINT]).ok();

    let mut page = Browser::open("http://any-site.test/");
    assert_eq!(page.evaluate("location.href"), "http://192.168.4.1/setup");
    page.wait_until(ASKS_FOR_LOGIN);
    assert_eq!(page.evaluate(NOTE), "Log in first.");
    assert_eq!(page.evaluate("document.documentElement.scrollWidth"), 320);

    page.type_into("secret", "not the login");
    page.click("#enter");
    page.wait_until(&format!("{NOTE}.includes('not this node') && {ASKS_FOR_LOGIN}"));
    assert_eq!(page.evaluate(OFFERED), json!([]));

    let command = page.evaluate("document.getElementById('command').innerText");
    let words: Vec<_> = command.as_str().unwrap().split(' ').collect();
    assert_eq!(words[0], "spore");
    page.type_into("secret", &format!(" {} ", spore.run(&words[1..]).ok().stdout.trim()));
    page.click("#enter");
    page.wait_until(&format!("{OFFERED}.length > 0 && !{ASKS_FOR_LOGIN}"));

    page.click("#list button");
    page.type_into("password", "attic secret");
    node.reboot_by(|| page.click("#join"));
    assert_eq!(joined(&node)["ssid"], "attic");
    page.wait_until(&format!("{NOTE}.startsWith('Saved')"));
}

#[test]
#[ignore = "needs chromium and a network namespace"]
fn the_pages_sha_256_agrees_with_the_nodes_at_every_length() {
    Namespace::new().unwrap().enter(|| {
        let node = node(&[], &[]);
        let mut page = Browser::open(&format!("http://{}/", node.address()));
        for len in 0..260 {
            let text = "é".repeat(len / 2) + &"x".repeat(len % 2);
            let hash = sha256(&[text.as_bytes()]).map(|byte| format!("{byte:02x}")).concat();
            assert_eq!(page.evaluate(&format!("sha256('{text}')")), hash, "{len} bytes");
        }
    });
}
