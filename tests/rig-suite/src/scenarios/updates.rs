//! Updates of one node, by `spore ota`.

use std::fs;
use std::time::Duration;

use serde_json::Value;

use crate::http;
use crate::node::Node;
use crate::site::{IN_STEP, Site};
use crate::target::App;
use crate::workshop::{AT_HOME, finish};

/// A nested interrupt that traps takes about this much, and may come during the deepest call.
const STACK_TO_SPARE: u64 = 1040;

pub fn both_slots(site: &Site<'_>) {
    let node = site.node(IN_STEP);
    measured_update(site, &node, "2.0.0", "Longest turn: in an upload, ms");
    assert_eq!(node.call("GET /api/ota/status")["running"]["slot"], 1);

    site.run("key new");
    site.run("key install");
    measured_update(site, &node, "3.0.0", "Longest turn: in a signed upload, ms");
    assert_eq!(node.call("GET /api/ota/status")["running"]["slot"], 0);

    site.run("ota rollback");
    assert_eq!(node.status()["firmware"]["version"], "2.0.0");
}

fn measured_update(site: &Site<'_>, node: &Node, version: &str, figure: &'static str) {
    let (release, figures) = (site.release(App::Full, version), &site.workshop.figures);
    node.rig.stats();
    let since = node.rig.now();
    let update = site.start(&format!("ota update {} --image {version} --soak 0s", node.ip));
    node.rig.line(since, "an image is staged", Duration::from_secs(120));
    let stats = node.rig.stats();
    assert_eq!(finish(update).ok().json()["results"][0]["outcome"], "updated");
    assert_eq!(node.status()["firmware"]["id"], release.manifest().identity.id_hex());

    figures.most(figure, stats.longest_turn_ms);
    figures.least("Stack: least to spare, B", stats.stack_to_spare);
    figures.most("Stack: most that an interrupt took, B", stats.interrupt_stack);
    let report = node.rig.line(Duration::ZERO, "stack: at most", Duration::from_secs(120));
    figures.most("Stack: size, B", report.number_after(" of "));
    assert!(stats.stack_to_spare >= STACK_TO_SPARE, "{} B of stack left", stats.stack_to_spare);
}

pub fn from_the_release(site: &Site<'_>) {
    let [released, today] = [App::Released, App::Full].map(|app| site.workshop.bundle(app));
    let [released, today] = [&released, &today].map(|it| it.manifest().identity.id_hex());
    assert_ne!(released, today, "the released bundle is today's");
    site.run("key new");
    let settings = [&AT_HOME[..], &["--set", "network.hostname=attic-lamp"]].concat();
    let node = site.node_with(&site.workshop.flash(&site.spore, App::Released, &settings), IN_STEP);
    // The released firmware then has written a copy of the config itself.
    site.run("config set cluster.heartbeat_interval_ms=4000");
    let config = || site.run("node call GET /api/config");
    let (key, before) = (node.status()["lock"]["keyId"].take(), config());
    assert!(key.is_string() && before.to_string().contains("attic-lamp"), "{key}, {before}");
    let assert_runs = |id: &str| {
        let status = node.status();
        assert_eq!(status["firmware"]["id"], id);
        assert_eq!(status["lock"]["keyId"], key);
        assert_eq!(http::exchange(node.ip, "GET /api/config", b"").unwrap().status, 401);
        let now = config();
        assert!(keeps(&now, &before), "the config was {before}, and is {now}");
    };
    assert_runs(&released);

    fs::copy(site.workshop.file(App::Full), site.spore.folder().join("today")).unwrap();
    site.run(&format!("ota update {} --image today", node.ip));
    assert_runs(&today);
    // And today's has written the copy that the released one goes back to.
    site.run("config set labels.shelf=top");
    site.run("ota confirm");
    site.run("ota rollback");
    assert_runs(&released);
    assert_eq!(node.status()["labels"]["shelf"], "top");
}

/// Newer firmware may have more settings.
fn keeps(now: &Value, before: &Value) -> bool {
    match before {
        Value::Object(fields) => fields.iter().all(|(name, value)| keeps(&now[name], value)),
        Value::Array(items) => items.iter().enumerate().all(|(at, item)| keeps(&now[at], item)),
        _ => now == before,
    }
}
