//! The stored settings and the Wi-Fi routes.

use serde_json::json;

use crate::harness::{Board, Request, wait_for};

pub fn a_new_node_has_the_documented_defaults(board: Board) {
    let config = board.start().get("/api/config");
    for (key, default) in [
        ("/wifi/connect_timeout_ms", 15_000),
        ("/wifi/retry_delay_ms", 500),
        ("/network/udp_port", 4210),
        ("/network/api_server_port", 80),
        ("/cluster/discovery_interval_ms", 1000),
        ("/cluster/heartbeat_interval_ms", 5000),
        ("/cluster/cluster_listen_interval_ms", 10),
        ("/cluster/status_update_interval_ms", 1000),
        ("/cluster/member_info_update_interval_ms", 10_000),
        ("/cluster/print_interval_ms", 5000),
        ("/thresholds/node_active_threshold_ms", 10_000),
        ("/thresholds/node_inactive_threshold_ms", 60_000),
        ("/thresholds/node_dead_threshold_ms", 120_000),
        ("/system/restart_delay_ms", 10),
        ("/system/json_doc_size", 1024),
        ("/memory/low_memory_threshold_bytes", 10_000),
        ("/memory/critical_memory_threshold_bytes", 5000),
        ("/memory/max_concurrent_http_requests", 3),
    ] {
        assert_eq!(config.pointer(key), Some(&json!(default)), "{key}");
    }
    assert_eq!(config["_meta"]["version"], "1.0");
}

pub fn a_change_applies_at_once_and_outlives_a_restart(board: Board) {
    let node = board.start();
    let change = json!({"cluster": {"heartbeat_interval_ms": 2500}, "labels.room": "Küche \"1\""});
    assert_eq!(node.send(&Request::json("/api/config", &change)).ok()["restarting"], false);
    let applied = || {
        assert_eq!(node.task("heartbeat")["interval"], 2500);
        assert_eq!(node.status()["labels"]["room"], "Küche \"1\"");
    };
    applied();
    node.restart();
    applied();

    node.post("/api/config", "cluster.heartbeat_interval_ms=").ok();
    node.send(&Request::json("/api/config", &json!({"labels": {"room": null}}))).ok();
    assert_eq!(node.task("heartbeat")["interval"], 5000);
    assert!(node.status()["labels"]["room"].is_null());
}

pub fn a_document_that_was_read_can_be_written_back(board: Board) {
    let node = board.start();
    node.post("/api/config", "labels.room=attic&relay.power_on=on").ok();
    let mut document = node.get("/api/config");
    assert_eq!(node.send(&Request::json("/api/config", &document)).ok()["restarting"], false);
    let mut after = node.get("/api/config");
    (document["_meta"], after["_meta"]) = (json!(null), json!(null));
    assert_eq!(after, document);
}

pub fn one_bad_value_refuses_the_whole_request(board: Board) {
    let node = board.start();
    node.unchanged_by(|| {
        for (key, value, limit) in [
            ("network.udp_port", "65536", "65535"),
            ("cluster.heartbeat_interval_ms", "soon", ""),
            ("cluster.heartbeat_interval_ms", "0", ""),
            ("cluster.colour", "red", ""),
            ("wifi.ssid", &"s".repeat(33), "32"),
            ("relay.power_on", "maybe", "last"),
        ] {
            let form = format!("labels.before=1&{key}={value}&labels.after=1");
            node.post("/api/config", &form).refused_naming(400, &[key, limit]);
        }
        let too_many: String = (0..90).map(|n| format!("labels.key{n}={:v<24}&", "")).collect();
        let reply = node.post("/api/config", &too_many);
        assert!(matches!(reply.status, 400 | 413), "{reply:?}");
    });
}

pub fn a_reset_keeps_only_the_way_to_reach_the_node(board: Board) {
    let node = board.start();
    let ssid = node.get("/api/config")["wifi"]["ssid"].clone();
    node.post("/api/config", "labels.room=attic&sensor.interval_ms=5000").ok();
    node.post("/api/config/reset", "").ok();
    node.restart();
    let config = node.get("/api/config");
    assert!(config["labels"]["room"].is_null());
    assert_eq!((&config["sensor"]["interval_ms"], &config["wifi"]["ssid"]), (&json!(1000), &ssid));
}

pub fn the_network_status_agrees_with_the_node(board: Board) {
    let node = board.start();
    let wifi = &node.get("/api/network/status")["wifi"];
    assert_eq!((&wifi["connected"], &wifi["mode"]), (&json!(true), &json!("STA")));
    assert_eq!(wifi["ip"], "127.0.0.1");
    assert_eq!(wifi["ssid"], node.get("/api/config")["wifi"]["ssid"]);
    assert_eq!(wifi["hostname"], node.hostname());
    assert_eq!(format!("esp-{}", wifi["mac"].as_str().unwrap().replace(':', "")), node.hostname());
    assert!(wifi["rssi"].as_i64().unwrap() < 0);

    let page = node.send(&Request::get("/"));
    assert!(page.header("Content-Type").unwrap().starts_with("text/html"));
    assert!(page.text.contains("/api/network/") && page.text.contains("</script>"));
}

pub fn a_scan_lists_networks_strongest_first(board: Board) {
    let node = board.start();
    assert_eq!(node.post("/api/network/wifi/scan", "").ok()["status"], "scanning");
    let scan = wait_for("the end of the scan", || {
        Some(node.get("/api/network/wifi/scan")).filter(|scan| scan["scanning"] == false)
    });
    let networks = scan["access_points"].as_array().unwrap();
    assert!(!networks.is_empty());
    assert!(networks.iter().rev().is_sorted_by_key(|network| network["rssi"].as_i64()), "{scan}");
}

pub fn new_credentials_round_trip_and_the_password_is_never_shown(board: Board) {
    let node = board.start();
    let longest = "s".repeat(32);
    for (given, field, expected) in [
        ("ssid=+Caf%C3%A9+%22%5C%26+", "ssid", " Café \"\\& "),
        (&format!("ssid={longest}"), "ssid", &longest),
        ("ssid_hex=ff00fe41", "ssid_hex", "ff00fe41"),
    ] {
        let form = format!("{given}&password=swordfish+42");
        let reply = node.restart_by(&Request::form("/api/network/wifi/config", &form));
        assert_eq!((&reply["config_saved"], &reply["restarting"]), (&json!(true), &json!(true)));
        for route in ["/api/network/status", "/api/config"] {
            assert_eq!(node.get(route)["wifi"][field], expected, "{route}");
        }
        for route in ["/api/network/status", "/api/config", "/api/node/logs", "/api/node/status"] {
            assert!(!node.get(route).to_string().contains("swordfish"), "{route}");
        }
    }
}

pub fn credentials_that_no_network_could_have_are_refused(board: Board) {
    let node = board.start();
    node.unchanged_by(|| {
        for (form, named) in [
            ("password=swordfish", "ssid"),
            ("ssid=&password=swordfish", "ssid"),
            ("ssid_hex=f&password=swordfish", "ssid"),
            (&format!("ssid={:s<33}&password=swordfish", ""), "32"),
            (&format!("ssid=a&password={:p<65}", "swordfish"), "password"),
            ("ssid=a&password=short", "8 to 63"),
            ("ssid=a&password=swordfish&connect_timeout_ms=0", "connect_timeout_ms"),
        ] {
            let cause = node.post("/api/network/wifi/config", form).refused(400);
            assert!(cause.contains(named) && !cause.contains("swordfish"), "{form}: {cause}");
        }
    });
}
