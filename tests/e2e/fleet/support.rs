use std::net::SocketAddr;

use serde_json::Value;
use spore_testkit::cluster::{Board, Cluster, Spec};
use spore_testkit::process::Finished;
use spore_testkit::spore::Spore;
use spore_testkit::wait::{wait_for, wait_until};

pub fn user(entry: SocketAddr) -> Spore {
    Spore::new(env!("CARGO_BIN_EXE_spore")).entry(entry)
}

#[track_caller]
pub fn run(spore: &Spore, line: &str) -> Finished {
    spore.run(&Vec::from_iter(line.split_whitespace()))
}

/// One field of each item of a JSON array, as sorted text.
pub fn column(list: &Value, field: &str) -> Vec<String> {
    let text = |item: &Value| item[field].as_str().map_or(item[field].to_string(), Into::into);
    let mut column: Vec<_> = list.as_array().into_iter().flatten().map(text).collect();
    column.sort();
    column
}

/// A text setting or a label, read past `spore`. It is empty if the board has none.
pub fn setting(board: &Board, key: &str) -> String {
    let config = wait_for("the board's config", || board.get("/api/config").ok());
    let value = config.pointer(&format!("/{}", key.replace('.', "/")));
    value.and_then(Value::as_str).unwrap_or_default().to_owned()
}

/// A board that forgets a silent peer after two seconds.
pub fn forgetful(hostname: &str) -> Spec {
    let thresholds =
        ["active", "inactive", "dead"].map(|it| format!("thresholds.node_{it}_threshold_ms"));
    thresholds.iter().fold(Spec::native(hostname), |spec, key| spec.setting(key, "2000"))
}

/// Switches a board off once `spore` has seen it, and waits until its peers have forgotten it.
pub fn lose(cluster: &mut Cluster, index: usize, spore: &Spore) {
    let chip_id = cluster[index].chip_id().to_string();
    wait_until("the board to be seen", || {
        run(spore, "cluster members --json").stdout.contains(&chip_id)
    });
    cluster[index].power_off();
    for board in cluster.iter().filter(|board| board.is_on()) {
        wait_until("the board to be forgotten", || {
            board.get("/api/cluster/members").is_ok_and(|list| !list.to_string().contains(&chip_id))
        });
    }
}
