//! The page of entities, as a phone shows it.

use serde_json::json;
use spore_testkit::entities::HEATER_PIN;
use spore_testkit::lan::Namespace;
use spore_testkit::wait::wait_until;

use crate::browser::Browser;
use crate::entities::{room, set, value};
use crate::harness::{Node, spore};

const ASKS_FOR_LOGIN: &str = "document.getElementById('secret').checkVisibility()";
const NOTE: &str = "document.getElementById('note').textContent";
const MARKUP: &str = "<img src=x onerror=window.ran=1>";

fn open(node: &Node) -> Browser {
    let mut page = Browser::open(&format!("http://{}/entities", node.address()));
    page.wait_until(&shows("temperature", "21.5 °C"));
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
        let node = room();
        let mut page = open(&node);
        assert_eq!(page.evaluate("document.documentElement.scrollWidth"), 320);

        page.click("#e-heater input");
        wait_until("the heater", || node.output(HEATER_PIN) == Some(true));
        page.click("#e-bell button");
        page.wait_until(&shows("presses", "1 "));
        for (selector, text) in [
            ("#e-lamp [type=range]", "40"),
            ("#e-lamp [type=color]", "#0000ff"),
            ("#e-lamp select", "candle"),
            ("#e-set_point input", "30"),
            ("#e-mode select", "away"),
        ] {
            enter(&mut page, selector, text, &["input", "change"]);
        }
        let lamp = json!({"on": true, "brightness": 40, "color": "#0000FF", "effect": "candle"});
        wait_until("the lamp", || value(node.api, "lamp") == lamp);
        wait_until("the mode", || value(node.api, "mode") == "away");
        page.wait_until(&format!("{}.checked", find("#e-lamp input")));
        page.wait_until(&format!("{}.value == 28", find("#e-set_point input")));

        // A refused switch springs back.
        let is_heating = format!("{}.checked", find("#e-heater input"));
        set(node.api, "heater", "off");
        page.wait_until(&format!("!{is_heating}"));
        page.click("#e-heater input");
        page.wait_until(&format!("{NOTE}.endsWith('nobody is at home') && !{is_heating}"));

        // What is being typed outlasts a new value, and stays text.
        enter(&mut page, "#e-message input", MARKUP, &["input"]);
        node.set_adc(0);
        page.wait_until(&shows("temperature", "unavailable"));
        page.evaluate(&format!("{}.dispatchEvent(new Event('change'))", find("#e-message input")));
        wait_until("the message", || value(node.api, "message") == MARKUP);

        node.set_power(false);
        page.wait_until(&format!("{NOTE}.includes('does not answer')"));
        assert_eq!(page.evaluate(&format!("{}.value", find("#e-message input"))), MARKUP);
        assert_eq!(page.evaluate("[document.images.length, 'ran' in window]"), json!([0, false]));
        node.set_power(true);
        page.wait_until(&format!("{NOTE} == '' && {}.value == 'hello'", find("#e-message input")));
    });
}

#[test]
#[ignore = "needs chromium and a network namespace"]
fn a_locked_node_shows_its_values_and_asks_for_the_login_at_the_first_command() {
    Namespace::new().unwrap().enter(|| {
        let node = room();
        let spore = spore().entry(node.address().into());
        spore.run(&["key", "new"]).ok();
        spore.run(&["key", "install", "--node", &node.address().to_string()]).ok();
        let mut page = open(&node);
        assert_eq!(page.evaluate(ASKS_FOR_LOGIN), false);

        page.click("#e-heater input");
        page.wait_until(ASKS_FOR_LOGIN);
        page.type_into("secret", "not the login");
        page.click("#enter");
        page.wait_until(&format!("{NOTE}.includes('not this node') && {ASKS_FOR_LOGIN}"));
        assert_eq!(page.evaluate("document.documentElement.scrollWidth"), 320);
        assert_eq!(node.output(HEATER_PIN), Some(false));

        let command = page.evaluate("document.getElementById('command').innerText");
        let words: Vec<_> = command.as_str().unwrap().split(' ').skip(1).collect();
        page.type_into("secret", spore.run(&words).ok().stdout.trim());
        page.click("#enter");
        wait_until("the heater", || node.output(HEATER_PIN) == Some(true));
        page.wait_until(&format!("!{ASKS_FOR_LOGIN} && {NOTE} == ''"));
        page.click("#e-bell button");
        page.wait_until(&shows("presses", "1 "));
    });
}
