//! Who is sent a secret while locked nodes admit classic peers.

use spore_testkit::cluster::{Board, Cluster, Spec};
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::settings::oven;
use crate::support::{forgetful, run, setting, user};

const REFUSAL: &str = "any host can be listed";

/// Two locked boards, and a third one that they list although it lacks their key.
fn with_guest(guest: Spec) -> (Cluster, Spore) {
    let mut cluster = Cluster::start([forgetful("a"), forgetful("b")]);
    let spore = user(cluster[0].address());
    run(&spore, "key new").ok();
    run(&spore, "key install --all --admit-classic").ok();
    cluster.add(guest.label("role", "lamp"));
    cluster.settle();
    (cluster, spore)
}

fn key_of(board: &Board) -> Option<String> {
    board.get("/api/node/status").unwrap()["lock"]["keyId"].as_str().map(Into::into)
}

#[test]
fn an_admitted_host_gets_the_key_only_when_it_is_named() {
    let (cluster, spore) = with_guest(Spec::native("guest"));
    let through_the_guest = format!("--all --node {}", cluster[2].address());
    for choice in ["--all", "--all --force", "--label role=lamp", "--host gue*", "--host 127.0.0.1"]
        .into_iter()
        .chain([through_the_guest.as_str()])
    {
        run(&spore, &format!("key install {choice}")).exits(1).says(REFUSAL);
        assert_eq!(key_of(&cluster[2]), None, "{choice}");
    }
    run(&spore, "key install --host guest").ok();
    assert_eq!(key_of(&cluster[2]).unwrap(), key_of(&cluster[0]).unwrap());
}

#[test]
fn an_admitted_host_gets_the_wifi_password_only_when_it_is_named() {
    let (cluster, spore) = with_guest(Spec::native("guest"));
    let spore = spore.env("WIFI_PASSWORD", "swordfish");
    spore.write("wifi.json", r#"{"wifi":{"ssid":"attic","password":"swordfish"}}"#);
    let before = setting(&cluster[2], "wifi.ssid");
    for command in [
        "wifi set attic",
        "config set wifi.ssid=attic wifi.password=swordfish",
        "config import wifi.json",
        "node call POST /api/network/wifi/config ssid=attic password=swordfish",
    ] {
        run(&spore, &format!("{command} --label role=lamp")).exits(1).says(REFUSAL);
        assert_eq!(setting(&cluster[2], "wifi.ssid"), before, "{command}");
    }
    run(&spore, "wifi set attic --all").exits(1).says(REFUSAL).says("nothing was changed");
    run(&spore, "config set labels.room=attic --all").ok();

    let guest = cluster[2].address();
    run(&spore, &format!("wifi set attic --host * --host {guest}")).ok();
    wait_until("the new network", || setting(&cluster[2], "wifi.ssid") == "attic");
}

#[test]
fn an_admitted_host_gets_a_services_secret_only_when_it_is_named() {
    let (cluster, spore) = with_guest(Spec::native("guest").app(oven));
    let has_it = || cluster[2].post("/api/oven", &[]).unwrap().to_string().contains("swordfish");
    spore.write("oven.json", r#"{"oven":{"token":"swordfish"}}"#);
    for command in [
        "config set oven.token=swordfish",
        "config import oven.json",
        "node call POST /api/config oven.token=swordfish",
    ] {
        run(&spore, &format!("{command} --label role=lamp")).exits(1).says(REFUSAL);
        assert!(!has_it(), "{command}");
    }
    run(&spore, "config set oven.token=swordfish --host guest").ok();
    assert!(has_it());
}

#[test]
fn a_host_with_a_retired_key_is_not_given_the_new_one() {
    let (mut cluster, spore) = with_guest(Spec::native("guest"));
    run(&spore, "key install --host guest --admit-classic").ok();
    let retired = key_of(&cluster[2]);
    cluster[2].power_off();
    run(&spore, "cluster forget guest").ok();
    run(&spore, "key rotate --force").ok();
    for board in &cluster[..2] {
        wait_until("the guest to be forgotten", || {
            !board.get("/api/cluster/members").unwrap().to_string().contains("guest")
        });
    }
    cluster[2].power_on();
    spore.wait_for_members(cluster[0].address(), 3);

    for command in ["key install --all --force", "key remove --host gue*"] {
        run(&spore, command).exits(1).says(REFUSAL);
        assert_eq!(key_of(&cluster[2]), retired, "{command}");
    }
    run(&spore, "key rotate").ok();
    assert_eq!(key_of(&cluster[2]), retired);
    run(&spore, &format!("key install --node {}", cluster[2].address())).ok();
    assert_eq!(key_of(&cluster[2]), key_of(&cluster[0]));
}
