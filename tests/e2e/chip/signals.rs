//! Buses, delays and interrupts: that they link and run, and cost other apps nothing. What they do on
//! the pins is for the rig's suite.

use std::fs;

use serde_json::json;

use crate::firmware::{BASE, Build};

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn an_app_with_each_kind_of_pin_runs_with_nothing_attached() {
    let node = Build::of("tests/e2e/chip/signals", "esp01_1m").run();
    for (method, route, reply) in [
        ("POST", "dht22", json!({"available": false})),
        ("POST", "spi?word=53248", json!({"word": 0xFFFF})),
        ("POST", "pwm?channel=0&duty=1000", json!({})),
        ("POST", "delay?mhz=160&ns=100000", json!({})),
        ("GET", "pulses", json!({"pulses": 0, "overruns": 0, "contact": 0})),
    ] {
        assert_eq!(node.call(method, &format!("/signals/{route}")), Some(reply), "{route}");
    }
    assert_eq!(node.status().unwrap()["health"]["bootCount"], 1);
}

#[test]
#[ignore = "needs the Xtensa toolchain"]
fn an_app_that_uses_none_of_them_has_none_of_their_code() {
    let signals = Build::of("tests/e2e/chip/signals", "esp01_1m");
    let [with, without] = [&signals, &*BASE].map(|build| fs::read(build.elf(0)).unwrap());
    for name in ["spore_wait", "spore_mask_interrupts", "PLAYERS", "COUNTERS", "BEFORE_RESTART"] {
        let has = |elf: &[u8]| elf.windows(name.len()).any(|bytes| bytes == name.as_bytes());
        assert!(has(&with) && !has(&without), "{name}");
    }
}
