//! The page of entities, as a phone shows it.

use serde_json::json;
use spore_testkit::greenhouse::PROBE_PIN;
use spore_testkit::lan::Namespace;
use spore_testkit::wait::wait_until;

use crate::browser::Browser;
use crate::entities::{house, set, value};
use crate::harness::{Node, spore};

const ASKS_FOR_LOGIN: &str = "document.getElementById('secret').checkVisibility()";
const NOTE: &str = "document.getElementById('note').textContent";
const MARKUP: &str = "<img src=x onerror=window.ran=1>";

fn open(node: &Node) -> Browser {
    let mut page = Browser::open(&format!("http://{}/entities", node.address()));
    page.wait_until(&shows("air", "21.5 °C"));
    page
}

fn find(selector: &str) -> String {
    format!("document.querySelector('{selector}')")
}

fn shows(name: &str, text: &str) -> String {
    format!("{}?.textContent == '{text}'", find(&format!("#e-{name} span")))
}

/// As a finger does: first `input`, and `change` once it lets go.
fn enter(page: &mut Browser, selector: &str, text: &str, events: &[&str]) {
    let fire = format!("for (const event of {events:?}) it.dispatchEvent(new Event(event))");
    page.evaluate(&format!("{{ const it = {}; it.value = '{text}'; {fire} }}", find(selector)));
}

#[test]
#[ignore = "needs chromium and a network namespace"]
fn a_phone_shows_and_controls_every_kind() {
    Namespace::new().unwrap().enter(|| {
        let node = house();
        let mut page = open(&node);
        assert_eq!(page.evaluate("document.documentElement.scrollWidth"), 320);

        page.click("#e-probe input");
        wait_until("the probe", || node.output(PROBE_PIN) == Some(false));
        page.wait_until(&shows("air", "unavailable"));
        page.click("#e-water button");
        page.wait_until(&shows("watered", "1 L"));
        for (selector, text) in [
            ("#e-light [type=range]", "40"),
            ("#e-light [type=color]", "#0000ff"),
            ("#e-light select", "dawn"),
            ("#e-set_point input", "40"),
            ("#e-mode select", "none"),
        ] {
            enter(&mut page, selector, text, &["input", "change"]);
        }
        let lamp = json!({"on": true, "brightness": 40, "color": "#0000FF", "effect": "dawn"});
        wait_until("the lamp", || value(node.api, "light") == lamp);
        wait_until("the mode", || value(node.api, "mode") == "none");
        page.wait_until(&format!("{}.checked", find("#e-light input")));
        page.wait_until(&format!("{}.value == 30", find("#e-set_point input")));

        // A refused switch springs back.
        let is_on = format!("{}.checked", find("#e-probe input"));
        page.click("#e-probe input");
        page.wait_until(&format!("{NOTE}.endsWith('the mode is none') && !{is_on}"));

        // What is being typed outlasts a new value, and stays text.
        enter(&mut page, "#e-note input", MARKUP, &["input"]);
        set(node.api, "water", "press");
        page.wait_until(&shows("watered", "2 L"));
        page.evaluate(&format!("{}.dispatchEvent(new Event('change'))", find("#e-note input")));
        wait_until("the message", || value(node.api, "note") == MARKUP);

        node.set_power(false);
        page.wait_until(&format!("{NOTE}.includes('does not answer')"));
        assert_eq!(page.evaluate(&format!("{}.value", find("#e-note input"))), MARKUP);
        assert_eq!(page.evaluate("[document.images.length, 'ran' in window]"), json!([0, false]));
        node.set_power(true);
        page.wait_until(&format!("{NOTE} == '' && {}.value == 'basil'", find("#e-note input")));
    });
}

#[test]
#[ignore = "needs chromium and a network namespace"]
fn a_locked_node_shows_its_values_and_asks_for_the_login_at_the_first_command() {
    Namespace::new().unwrap().enter(|| {
        let node = house();
        let spore = spore().entry(node.address().into());
        spore.run(&["key", "new"]).ok();
        spore.run(&["key", "install", "--node", &node.address().to_string()]).ok();
        let mut page = open(&node);
        assert_eq!(page.evaluate(ASKS_FOR_LOGIN), false);

        page.click("#e-probe input");
        page.wait_until(ASKS_FOR_LOGIN);
        page.type_into("secret", "not the login");
        page.click("#enter");
        page.wait_until(&format!("{NOTE}.includes('not this node') && {ASKS_FOR_LOGIN}"));
        assert_eq!(page.evaluate("document.documentElement.scrollWidth"), 320);
        assert_eq!(node.output(PROBE_PIN), Some(true));

        let command = page.evaluate("document.getElementById('command').innerText");
        let words: Vec<_> = command.as_str().unwrap().split(' ').skip(1).collect();
        page.type_into("secret", spore.run(&words).ok().stdout.trim());
        page.click("#enter");
        wait_until("the probe", || node.output(PROBE_PIN) == Some(false));
        page.wait_until(&format!("!{ASKS_FOR_LOGIN} && {NOTE} == ''"));
        page.click("#e-water button");
        page.wait_until(&shows("watered", "1 L"));
    });
}
