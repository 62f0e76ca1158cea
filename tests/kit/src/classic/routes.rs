//! The REST routes, apart from the upload.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Instant;

use serde_json::{Map, Value, json};

use super::Generation;
use super::http::Reply;
use super::state::{Node, State, Task};

type Fields = BTreeMap<String, String>;

const FREE_HEAP: u32 = 38_912;
const FIGURES: [&str; 5] = ["freeHeap", "chipId", "sdkVersion", "cpuFreqMHz", "flashChipSize"];
/// Method, path and required fields. Older nodes have only the first four.
const ROUTES: [(&str, &str, &[&str]); 12] = [
    ("GET", "/api/node/status", &[]),
    ("GET", "/api/cluster/members", &[]),
    ("POST", "/api/node/update", &[]),
    ("POST", "/api/node/restart", &[]),
    ("GET", "/api/node/endpoints", &[]),
    ("POST", "/api/cluster/event", &["event", "payload"]),
    ("GET", "/api/tasks/status", &[]),
    ("POST", "/api/tasks/control", &["task", "action"]),
    ("GET", "/api/network/status", &[]),
    ("POST", "/api/network/wifi/scan", &[]),
    ("GET", "/api/network/wifi/scan", &[]),
    ("POST", "/api/network/wifi/config", &["ssid", "password"]),
];
const RELAY_ROUTES: [(&str, &str, &[&str]); 2] =
    [("GET", "/api/relay/status", &[]), ("POST", "/api/relay", &["state"])];

/// The routes that it says it has.
fn listed(
    node: &Node,
) -> impl Iterator<Item = (&'static str, &'static str, &'static [&'static str])> {
    let strip = node.options.lists_strip.then_some(("POST", "/api/neopattern", &[][..]));
    routes(node).copied().chain(strip)
}

fn routes(
    node: &Node,
) -> impl Iterator<Item = &'static (&'static str, &'static str, &'static [&'static str])> {
    let relay: &[_] = if node.options.has_relay { &RELAY_ROUTES } else { &[] };
    (if node.options.older { &ROUTES[..4] } else { &ROUTES }).iter().chain(relay)
}

pub(super) fn answer(node: &Node, method: &str, path: &str, fields: &Fields) -> Reply {
    let Some((.., required)) = routes(node).find(|r| (r.0, r.1) == (method, path)) else {
        return Reply::text(404, "Not found");
    };
    if let Some(missing) = required.iter().find(|name| !fields.contains_key(**name)) {
        return refuse(path, 400, &format!("Missing parameter: {missing}"));
    }
    let ok = |body| Reply::json(200, body);
    match (method, path) {
        (_, "/api/node/status") => ok(status(node)),
        (_, "/api/cluster/members") => ok(members(node)),
        (_, "/api/node/restart") => ok(json!({"status": "restarting"})).then_reboot(),
        (_, "/api/node/endpoints") => ok(endpoints(node)),
        (_, "/api/cluster/event") => {
            let envelope = json!({"event": fields["event"], "data": fields["payload"]});
            node.fire("cluster/broadcast", &envelope.to_string());
            ok(json!({"ok": true}))
        }
        (_, "/api/relay/status") => {
            ok(json!({"pin": 0, "state": if node.state().relay { "on" } else { "off" }}))
        }
        (_, "/api/relay") => {
            let relay = &mut node.state().relay;
            *relay = if fields["state"] == "toggle" { !*relay } else { fields["state"] == "on" };
            ok(json!({"success": true}))
        }
        (_, "/api/tasks/status") => ok(tasks(&node.state())),
        (_, "/api/tasks/control") => control(&mut node.state(), &fields["task"], &fields["action"]),
        (_, "/api/network/status") => ok(network(node)),
        ("POST", "/api/network/wifi/scan") => {
            node.state().scanned = true;
            ok(json!({"status": "scanning", "message": "WiFi scan started"}))
        }
        (_, "/api/network/wifi/scan") => ok(scan_results(&node.state())),
        _ => {
            node.state().ssid.clone_from(&fields["ssid"]);
            let saved = json!({
                "status": "success", "message": "WiFi configuration saved",
                "config_saved": true, "restarting": true,
            });
            ok(saved).then_reboot()
        }
    }
}

/// Each family of routes words its errors differently.
fn refuse(path: &str, status: u16, cause: &str) -> Reply {
    let body = match path.split('/').nth(2) {
        Some("network") => json!({"status": "error", "error": cause}),
        Some("tasks") => json!({"success": false, "message": cause}),
        _ => json!({"error": cause}),
    };
    Reply::json(status, body)
}

fn status(node: &Node) -> Value {
    // Older nodes give the web server's number for a method.
    let method = |name: &str| match (node.options.older, name) {
        (true, "GET") => json!(1),
        (true, _) => json!(2),
        (false, name) => json!(name),
    };
    let api: Value = listed(node).map(|r| json!({"uri": r.1, "method": method(r.0)})).collect();
    let mut status = figures(node);
    if node.options.generation != Generation::Third {
        status["api"] = api;
    }
    status
}

/// What a status and a node info have in common.
pub(super) fn figures(node: &Node) -> Value {
    let mut status = json!({
        "freeHeap": FREE_HEAP, "chipId": node.chip_id, "sdkVersion": "2.2.2-dev(38a443e)",
        "cpuFreqMHz": 80, "flashChipSize": node.options.flash_size,
    });
    if !node.options.older {
        status["labels"] = node.options.labels.iter().cloned().collect();
    }
    status
}

fn members(node: &Node) -> Value {
    let state = node.state();
    let describe = |hostname: &str,
                    address: SocketAddr,
                    heard,
                    latency: u64,
                    health: &str,
                    polled: &Value| {
        let figure = |name: &str| polled.get(name).cloned().map(|value| (name.to_owned(), value));
        let mut member = json!({
            "hostname": hostname, "ip": address.ip(), "lastSeen": state.uptime_at(heard),
            "latency": latency,
            "status": if node.options.older { health.to_uppercase() } else { health.to_owned() },
            "resources": FIGURES.into_iter().filter_map(figure).collect::<Map<_, _>>(),
            "api": polled.get("api").unwrap_or(&json!([])),
        });
        if address.port() != 80 {
            member["port"] = address.port().into();
        }
        if let Some(labels) = polled.get("labels").filter(|_| !node.options.older) {
            member["labels"] = labels.clone();
        }
        member
    };
    let mut list: Vec<Value> = (state.members.iter())
        .map(|(at, m)| describe(&m.hostname, *at, m.heard, m.latency_ms, m.status(), &m.figures))
        .collect();
    list.push(describe(
        &node.hostname,
        node.address.into(),
        Instant::now(),
        0,
        "active",
        &status(node),
    ));
    list.sort_by(|a, b| a["hostname"].as_str().cmp(&b["hostname"].as_str()));
    json!({"members": list})
}

fn endpoints(node: &Node) -> Value {
    let param = |name: &&str| {
        let mut param =
            json!({"name": name, "location": "body", "required": true, "type": "string"});
        if *name == "action" {
            param["values"] = json!(["enable", "disable", "start", "stop", "status"]);
        }
        param
    };
    let endpoints = listed(node).map(|(method, uri, required)| {
        json!({"uri": uri, "method": method, "params": required.iter().map(param).collect::<Value>()})
    });
    json!({"endpoints": endpoints.collect::<Value>()})
}

fn system(state: &State) -> Value {
    json!({"freeHeap": FREE_HEAP, "uptime": state.uptime_at(Instant::now())})
}

fn describe_task(task: &Task) -> Value {
    json!({
        "name": task.name, "interval": task.interval_ms,
        "enabled": task.enabled, "running": task.enabled,
    })
}

fn tasks(state: &State) -> Value {
    let mut tasks: Vec<Value> = state.tasks.iter().map(describe_task).collect();
    tasks.iter_mut().for_each(|task| task["autoStart"] = true.into());
    let active = state.tasks.iter().filter(|task| task.enabled).count();
    json!({
        "summary": {"totalTasks": tasks.len(), "activeTasks": active},
        "tasks": tasks, "system": system(state),
    })
}

fn control(state: &mut State, name: &str, action: &str) -> Reply {
    let system = system(state);
    let Some(task) = state.tasks.iter_mut().find(|task| task.name == name) else {
        return refuse("/api/tasks/control", 400, "Task not found");
    };
    let mut reply = json!({"success": true, "message": "Done", "task": name, "action": action});
    match action {
        "enable" | "start" => task.enabled = true,
        "disable" | "stop" => task.enabled = false,
        "status" => {
            reply["taskDetails"] = describe_task(task);
            reply["taskDetails"]["system"] = system;
        }
        _ => return refuse("/api/tasks/control", 400, "Invalid action"),
    }
    Reply::json(200, reply)
}

fn network(node: &Node) -> Value {
    let [_, a, b, c] = node.chip_id.to_be_bytes();
    let mode = if node.options.is_access_point { "AP" } else { "STA" };
    json!({"wifi": {
        "connected": mode == "STA", "mode": mode, "ssid": node.state().ssid, "ip": node.address.ip(),
        "mac": format!("5C:CF:7F:{a:02X}:{b:02X}:{c:02X}"), "hostname": node.hostname, "rssi": -67,
    }})
}

fn scan_results(state: &State) -> Value {
    let found = state.scanned.then(|| {
        json!({
            "ssid": state.ssid, "rssi": -67, "channel": 6, "encryption_type": 4,
            "hidden": false, "bssid": "02:00:00:00:00:01",
        })
    });
    json!({"access_points": Vec::from_iter(found)})
}
