//! Getting onto a network, and back onto it.

use std::net::Ipv4Addr;
use std::time::Duration;

use spore_testkit::dns::{A, Resolver};
use spore_testkit::wait::wait_for;

use crate::http;
use crate::node::{BOOT_LIMIT, JOINED};
use crate::site::{FAST, Site, VISITOR};
use crate::target::App;
use crate::workshop::{PASSWORD, SSID};

const ACCESS_POINT: Ipv4Addr = Ipv4Addr::new(192, 168, 4, 1);

pub fn first_setup(site: &Site<'_>) {
    let flash = site.workshop.flash(&site.spore, App::Full, &[]);
    let node = site.switch_on(1, &flash, &["--visit"]);
    node.rig.line(Duration::ZERO, "the visitor joined \"SPORE_", BOOT_LIMIT);
    let page = wait_for("the setup page", || http::exchange(ACCESS_POINT, "GET /setup", b"").ok());
    assert!(page.status == 200 && page.body.ends_with("</script>\n"), "the page is {page:?}");

    // What a phone does to find a sign-in page.
    assert_eq!(Resolver::new(VISITOR, (ACCESS_POINT, 53).into()).look_up(A), [ACCESS_POINT]);
    let check = http::exchange(ACCESS_POINT, "GET /generate_204", b"").unwrap();
    assert!(check.status == 302 && check.head.contains("/setup"), "{check:?}");

    // What the page does.
    http::json(ACCESS_POINT, "POST /api/network/wifi/scan", b"").unwrap();
    let scan = node.rig.wait("the scan", BOOT_LIMIT, || {
        let scan = http::json(ACCESS_POINT, "GET /api/network/wifi/scan", b"").ok();
        scan.filter(|scan| scan["scanning"] == false)
    });
    assert_eq!(scan["access_points"][0]["ssid"], SSID, "{scan}");
    let since = node.rig.now();
    let query = format!("ssid={SSID}&password={}", PASSWORD.replace(' ', "%20"));
    http::json(ACCESS_POINT, &format!("POST /api/network/wifi/config?{query}"), b"").unwrap();
    node.comes_up(since);
    assert_eq!(node.call("GET /api/network/status")["wifi"]["mode"], "STA");

    drop(node);
    let node = site.node_with(&site.flash_of(1), FAST);
    assert_eq!(node.call("GET /api/config")["wifi"]["ssid"], SSID);
}

pub fn router_returns(site: &Site<'_>) {
    let node = site.node(FAST);
    let (gone, away) = (node.rig.now(), Duration::from_secs(300));
    node.rig.command("router off");
    node.rig.line(gone, "the access point is open", away);
    node.rig.run_until(gone + away);

    let back = node.rig.now();
    node.rig.command("router on");
    let joined = node.rig.line(back, JOINED, Duration::from_secs(120)).time;
    assert_eq!(node.comes_up(joined)["health"]["bootCount"], 1, "the node restarted");
    let wifi = &node.call("GET /api/network/status")["wifi"];
    assert!(wifi["mode"] == "STA" && wifi["ap_ip"].is_null(), "the access point is open: {wifi}");
    let took = (joined - back).as_millis() as u64;
    site.workshop.figures.most("Wi-Fi: the router's return to joined, ms", took);
}
