//! What a node says about itself, its log, and its tasks.

use serde_json::{Value, json};

use crate::harness::{Board, Request, item, operations, wait_for, wait_until};

pub fn status_gives_the_classic_figures_and_the_firmware(board: Board) {
    let status = board.start().status();
    for figure in ["freeHeap", "chipId", "cpuFreqMHz"] {
        assert!(status[figure].as_u64() > Some(0), "{figure} in {status}");
    }
    assert_eq!(status["flashChipSize"], 1 << 20);
    let mac = status["hostname"].as_str().unwrap().strip_prefix("esp-").unwrap();
    assert_eq!(format!("{:012X}", u64::from_str_radix(mac, 16).unwrap()), mac);
    assert_eq!(status["firmware"]["board"], board.name());
    assert_eq!(status["firmware"]["state"], "confirmed");
    assert_eq!(status["firmware"]["id"].as_str().unwrap().len(), 16);
    assert_eq!(status["lock"]["locked"], false);
    assert!(status["health"]["minFreeHeap"].as_u64() > Some(0));
}

pub fn monitoring_gives_what_the_board_can_measure(board: Board) {
    let node = board.start();
    let figures = wait_for("two measurements", || {
        let figures = node.get("/api/monitoring/resources");
        (figures["cpu"]["measurement_count"].as_u64() >= Some(2)).then_some(figures)
    });
    let number = |group: &str, name: &str| figures[group][name].as_u64().unwrap();
    for usage in ["current_usage", "average_usage"] {
        assert!(
            ["min_usage", usage, "max_usage"].map(|it| number("cpu", it)).is_sorted(),
            "{figures}"
        );
    }
    let (uptime, seconds) = (number("system", "uptime_ms"), number("system", "uptime_seconds"));
    assert!((2000..=node.status()["uptime"].as_u64().unwrap()).contains(&uptime));
    assert_eq!(seconds, uptime / 1000);
    assert_eq!(
        figures["system"]["uptime_formatted"],
        format!("0h {}m {}s", seconds / 60, seconds % 60)
    );
    let free = number("memory", "free_heap");
    assert!((1..=free).contains(&number("memory", "min_free_heap")));
    if board == Board::Emulated {
        let (total, largest) = (number("memory", "total_heap"), number("memory", "max_alloc_heap"));
        assert!(4096 < largest && largest < free && free < total && total < 81_920, "{figures}");
        assert_eq!(number("memory", "heap_usage_percent"), (total - free) * 100 / total);
        assert_eq!(number("memory", "heap_fragmentation"), (free - largest) * 100 / free);
    } else {
        assert_eq!(figures["memory"].as_object().unwrap().len(), 2, "{figures}");
    }
}

pub fn the_routes_are_those_of_the_openapi_document(board: Board) {
    let node = board.start();
    let routes = |list: &Value| -> Vec<String> {
        let services = ["/api/relay", "/api/neopattern", "/api/sensor"];
        let mut routes: Vec<_> = (list.as_array().unwrap().iter())
            .map(|route| (route["method"].as_str().unwrap(), route["uri"].as_str().unwrap()))
            .filter(|(_, uri)| !services.iter().any(|service| uri.starts_with(service)))
            .map(|(method, uri)| format!("{method} {uri}"))
            .collect();
        routes.sort();
        routes
    };
    let api = operations().into_iter().filter(|(_, path, _)| path.starts_with("/api/"));
    let documented = api.map(|(method, uri, _)| json!({"method": method, "uri": uri})).collect();
    let endpoints = &node.get("/api/node/endpoints")["endpoints"];
    assert_eq!(routes(endpoints), routes(&documented));
    assert_eq!(routes(&node.status()["api"]), routes(&documented));

    // The fields of a config change are settings, which a node does not list as parameters.
    for (method, path, operation) in operations().into_iter().filter(|it| it.1 != "/api/config") {
        let mut listed = endpoints.as_array().unwrap().iter();
        if let Some(live) = listed.find(|live| live["uri"] == path && live["method"] == method) {
            let params = live["params"].as_array().unwrap().iter();
            let params = params.map(|it| json!([it["name"], it["required"], it["values"]]));
            assert_eq!(params.collect::<Vec<_>>(), fields_of(operation), "{method} {path}");
        }
    }
}

/// Each field's name, whether it is required, and its values.
fn fields_of(operation: &Value) -> Vec<Value> {
    let query = operation["parameters"].as_array().into_iter().flatten();
    let query = query.map(|it| json!([it["name"], it["required"], it["schema"]["enum"]]));
    let form = &operation["requestBody"]["content"]["application/json"]["schema"];
    let fields = form["properties"].as_object().into_iter().flatten().map(|(name, schema)| {
        json!([name, form["required"].as_array().unwrap().contains(&json!(name)), schema["enum"]])
    });
    query.chain(fields).collect()
}

pub fn a_restart_is_answered_and_counted(board: Board) {
    let node = board.start();
    let before = node.status();
    assert_eq!(node.restart_by(&Request::form("/api/node/restart", ""))["status"], "restarting");
    let after = node.status();
    assert_eq!(after["health"]["resetReason"], "restart");
    assert_eq!(after["health"]["bootCount"], before["health"]["bootCount"].as_u64().unwrap() + 1);
    assert_eq!((&after["chipId"], &after["firmware"]), (&before["chipId"], &before["firmware"]));
}

pub fn the_log_is_read_by_cursor_and_forgets_its_oldest_lines(board: Board) {
    let node = board.start();
    let first = node.get("/api/node/logs");
    assert_eq!(first["bootCount"], node.status()["health"]["bootCount"]);
    node.post("/api/tasks/control", "task=heartbeat&action=stop").ok();
    let later = node.get(&format!("/api/node/logs?since={}", first["next"]));
    assert_eq!(later["entries"][0]["seq"], first["next"]);
    assert!(later["entries"].to_string().contains("127.0.0.1"), "a change is logged: {later}");

    let oldest = || node.get("/api/node/logs")["entries"][0]["seq"].as_u64();
    wait_until("the ring to turn", || {
        for _ in 0..20 {
            node.post("/api/tasks/control", "task=heartbeat&action=stop").ok();
        }
        oldest() > first["next"].as_u64()
    });
    node.send(&Request::get("/api/node/logs?since=soon")).refused_naming(400, &["since"]);
}

pub fn each_task_action_sets_the_documented_flags(board: Board) {
    let node = board.start();
    for (action, enabled, running) in [
        ("stop", true, false),
        ("start", true, true),
        ("disable", false, false),
        ("status", false, false),
        ("enable", true, true),
    ] {
        let reply =
            node.post("/api/tasks/control", &format!("task=heartbeat&action={action}")).ok();
        assert_eq!((&reply["success"], &reply["action"]), (&json!(true), &json!(action)));
        assert_eq!(reply["taskDetails"]["name"] == "heartbeat", action == "status");
        let task = node.task("heartbeat");
        assert_eq!((&task["enabled"], &task["running"]), (&json!(enabled), &json!(running)));
    }
}

pub fn tasks_run_at_their_interval_until_switched_off(board: Board) {
    let node = board.start();
    let tasks = node.get("/api/tasks/status");
    for name in ["discovery_send", "cluster_listen", "status_update", "member_info_update"] {
        assert_eq!(item(&tasks["tasks"], "name", name).expect(name)["autoStart"], true);
    }
    assert_eq!(tasks["summary"]["totalTasks"], tasks["tasks"].as_array().unwrap().len());

    let runs = |name| node.task(name)["runCount"].as_u64().unwrap();
    let active = || node.get("/api/tasks/status")["summary"]["activeTasks"].clone();
    node.post("/api/tasks/all", "action=disable").ok();
    assert_eq!(active(), 0);
    let (stopped, started) = (runs("status_update"), runs("heartbeat"));
    for task in ["status_update", "heartbeat"] {
        node.post("/api/tasks/interval", &format!("task={task}&interval=100")).ok();
        assert_eq!(node.task(task)["interval"], 100);
    }
    node.post("/api/tasks/control", "task=heartbeat&action=start").ok();
    wait_until("four heartbeats", || runs("heartbeat") >= started + 4);
    assert_eq!(runs("status_update"), stopped);
    node.post("/api/tasks/all", "action=enable").ok();
    wait_until("the stopped task to run again", || runs("status_update") > stopped);
}

pub fn a_bad_task_request_names_its_fault(board: Board) {
    let node = board.start();
    node.unchanged_by(|| {
        for (route, form, status, named) in [
            ("control", "task=nap&action=stop", 404, &["heartbeat", "sensor_sample"][..]),
            ("control", "task=heartbeat&action=pause", 400, &["action", "disable"]),
            ("control", "action=stop", 400, &["task"]),
            ("interval", "task=heartbeat&interval=0", 400, &["interval"]),
            ("interval", "task=heartbeat&interval=-5", 400, &["interval"]),
            ("interval", "task=heartbeat&interval=4294967297", 400, &["interval"]),
            ("all", "action=stop", 400, &["action"]),
        ] {
            let reply = node.post(&format!("/api/tasks/{route}"), form);
            reply.refused_naming(status, named);
            assert_eq!(reply.json()["success"], false, "{form}");
        }
    });
}
