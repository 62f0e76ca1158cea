//! The three stock services, by route and by event.

use serde_json::{Value, json};

use crate::harness::{Board, Request, Watcher, wait_for, wait_until};

pub fn the_relay_switches_and_reports_each_change(board: Board) {
    let node = board.start();
    let mut watcher = Watcher::open(&node);
    let mut expect = |state: &str| {
        assert_eq!(watcher.event("relay/state"), json!({"state": state}).to_string());
        assert_eq!(node.get("/api/relay/status")["state"], state);
    };
    assert_eq!(node.post("/api/relay", "state=on").ok(), json!({"success": true, "state": "on"}));
    expect("on");
    node.post("/api/relay", "state=toggle").ok();
    expect("off");
    let mut client = Watcher::open(&node);
    client.fire("api/relay", json!({"state": "toggle"}));
    expect("on");
    client.fire("api/relay", json!("status"));
    expect("on");
    node.unchanged_by(|| {
        node.post("/api/relay", "state=ajar").refused_naming(400, &["state", "toggle"]);
        client.fire("api/relay", json!("ajar"));
    });
}

pub fn the_relay_starts_in_its_chosen_state(board: Board) {
    let node = board.start();
    let after_restart = || {
        node.restart();
        node.get("/api/relay/status")["state"].clone()
    };
    node.post("/api/relay", "state=on").ok();
    assert_eq!(after_restart(), "off");
    node.post("/api/config", "relay.power_on=last").ok();
    node.post("/api/relay", "state=on").ok();
    wait_until("the state to be saved", || node.get("/api/config")["relay"]["last"] == "on");
    assert_eq!(after_restart(), "on");
}

pub fn the_relay_saves_its_last_state_before_a_restart_or_an_update(board: Board) {
    let node = board.start();
    node.post("/api/config", "relay.power_on=last").ok();
    // The relay saves ten changes at once, and puts off further ones for half a minute.
    let unsaved_state = || {
        let toggle = || node.post("/api/relay", "state=toggle").ok()["state"].take();
        (0..10).for_each(|_| _ = toggle());
        let mut states = std::iter::repeat_with(toggle).take(10);
        states.find(|state| node.get("/api/config")["relay"]["last"] != *state).expect("a delay")
    };
    let state = unsaved_state();
    node.restart();
    assert_eq!(node.get("/api/relay/status")["state"], state);

    let state = unsaved_state();
    node.restart_by(&Request::multipart("/api/node/update", board.other_app().as_bytes()));
    if board == Board::Emulated {
        // It runs the new app, which has no relay to ask.
        node.restart_by(&Request::form("/api/ota/rollback", ""));
    }
    assert_eq!(node.get("/api/relay/status")["state"], state);
}

pub fn the_strip_draws_each_pattern(board: Board) {
    let node = board.start();
    let frames = || node.task("neopattern")["runCount"].as_u64();
    for pattern in ["wipe", "rainbow", "rainbow_cycle", "chase", "fade", "fire", "scanner"] {
        let reply = node.post("/api/neopattern", &format!("pattern={pattern}&brightness=100")).ok();
        assert_eq!((&reply["pattern"], &reply["brightness"]), (&json!(pattern), &json!(100)));
        let before = frames();
        wait_until(pattern, || frames() > before);
    }
    let classic = "pattern=color_wipe&color2=0xFF&total_steps=9&direction=reverse&interval=25";
    let reply = node.post("/api/neopattern", &format!("{classic}&broadcast=true")).ok();
    assert_eq!((&reply["color2"], &reply["total_steps"]), (&json!("#0000FF"), &json!(9)));
    assert_eq!(node.task("neopattern")["interval"], 25);
    node.unchanged_by(|| {
        node.post("/api/neopattern", "pattern=plaid").refused_naming(400, &["pattern"]);
        node.post("/api/neopattern", "pattern=solid&color=%23GG0000")
            .refused_naming(400, &["color"]);
    });
}

pub fn a_stream_of_colours_ends_on_the_last_one(board: Board) {
    let node = board.start();
    let mut client = Watcher::open(&node);
    client.fire("api/neopattern", json!({"pattern": "fire"}));
    for color in 0..300 {
        client.write(
            &json!({"event": "api/neopattern/color", "payload": {"color": color}}).to_string(),
        );
    }
    (0..300).for_each(|_| assert_eq!(client.answer(), json!({"ok": true})));
    client.fire("api/neopattern/color", json!({"color": "#FF8000", "brightness": 300}));
    let last = json!({
        "pattern": "solid", "color": "#FF8000", "brightness": 255, "pixels": 16,
        "color2": "#000000", "total_steps": 128, "direction": "forward",
    });
    while serde_json::from_str::<Value>(&client.event("neopattern/state")).unwrap() != last {}
    assert_eq!(node.get("/api/neopattern/status"), last);
}

pub fn each_reader_of_the_sensor_keeps_its_own_cursor(board: Board) {
    let node = board.start();
    node.post("/api/config", "sensor.interval_ms=100").ok();
    let history = |since: &Value, count: usize| {
        wait_for("samples", || {
            let history = node.get(&format!("/api/sensor/history?since={since}"));
            (history["samples"].as_array().unwrap().len() >= count).then_some(history)
        })
    };
    let first = history(&json!(0), 3);
    assert_eq!((&first["quantity"], &first["unit"]), (&json!("temperature"), &json!("°C")));
    assert_eq!(history(&first["next"], 1)["samples"][0]["seq"], first["next"]);
    assert_eq!(history(&json!(0), 3)["samples"][2], first["samples"][2]);
    let value = node.get("/api/sensor/status")["value"].as_f64().unwrap();
    assert!((-40.0..=125.0).contains(&value), "{value} is outside a TMP36's range");
    node.send(&Request::get("/api/sensor/history?since=-1")).refused_naming(400, &["since"]);
}
