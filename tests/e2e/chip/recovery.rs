//! A node comes back from a crash, a hang and a bad update.

use std::process::Command;

use serde_json::Value;
use spore_testkit::bundle::with_version;
use spore_testkit::wait::wait_for;

use crate::firmware::{Emulated, PROBE};

/// Installs the probe under another version, which it takes as a misdeed to commit as it starts.
pub fn update(node: &Emulated, version: &str) -> Value {
    node.spore.write("release.spore", with_version(&PROBE.bundle(), version).as_bytes());
    let host = node.address.to_string();
    let patient = ["--timeout", "50s", "--boot-timeout", "5m", "--soak", "0s"];
    let update = ["ota", "update", &host, "--image", "release.spore", "--json"];
    let output = node.spore.command(&[&update[..], &patient].concat()).output().unwrap();
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["results"][0].take()
}

fn rolls_back(misdeed: &str, reason: &str) {
    let node = PROBE.run();
    let result = update(&node, misdeed);
    assert_eq!(result["outcome"], "rolled_back", "{result}\n{}", node.sim.process.stderr());
    let status = node.call("GET", "/api/ota/status").unwrap();
    assert_eq!(status["running"]["firmware"]["id"], PROBE.0["id"]);
    assert_eq!(status["lastRollback"]["reason"], reason);

    assert_eq!(update(&node, "2.0.0")["outcome"], "updated", "the node still takes an update");
    assert_eq!(node.call("GET", "/api/ota/status").unwrap()["running"]["slot"], 1);
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn an_image_that_crashes_is_rolled_back() {
    rolls_back("panic", "crashed");
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn an_image_that_hangs_is_rolled_back() {
    rolls_back("hang", "hung");
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn an_image_that_hangs_with_interrupts_off_is_rolled_back() {
    rolls_back("hang-masked", "hung");
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn a_panic_logs_an_address_that_names_its_function() {
    let node = PROBE.run();
    assert_eq!(node.call("POST", "/probe/misdeed?name=panic"), None);
    let status = wait_for("the node to restart", || node.status());
    assert_eq!(status["health"]["resetReason"], "crash");

    node.sim.process.wait_for_stderr("panic at ");
    let log = node.sim.process.stderr();
    let address = log.split_once("panic at ").unwrap().1.split_whitespace().next().unwrap();
    let mut lookup = Command::new("xtensa-lx106-elf-addr2line");
    let found = lookup.args(["-fC", address, "-e"]).arg(PROBE.elf(0)).output().unwrap().stdout;
    let found = String::from_utf8_lossy(&found);
    assert!(found.contains("misdeeds::commit"), "{address} is {found}");
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn a_stack_overflow_is_named_and_restarts_the_node() {
    let node = PROBE.run();
    node.call("POST", "/probe/misdeed?name=stack-overflow");
    node.sim.process.wait_for_stderr("stack overflow: raise `extra-stack`");
    node.sim.process.wait_for_stderr("boot 2, after crash");
}
