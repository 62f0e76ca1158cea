//! The peak memory of each bridge with a large cluster.

use std::collections::BTreeSet;
use std::fs;
use std::net::SocketAddr;
use std::path::Path;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result};
use spore_testkit::mosquitto::Mosquitto;

use super::Row;
use super::fleet::get_text;
use super::process::{Daemon, SPORE, command, wait_for_each};
use super::scale::{MOST_MB, SIZES, start};

/// Each switches every relay, and scrapes once. They span several polls of the member list.
const ROUNDS: usize = 30;
/// Free, because the benchmark has a network of its own.
const LISTEN: &str = "127.0.0.1:9420";

pub fn memory() -> Result<Vec<Row>> {
    let [few, many] = SIZES;
    let row = |((small, large), name): ((f64, f64), &str)| Row {
        work: format!("`bridge {name}`, {many} nodes, peak memory"),
        spore: format!("{large:.1} MB"),
        peer: format!("{few} nodes: {small:.1} MB"),
        target: format!("under {MOST_MB} MB"),
        met: Some(large < MOST_MB),
    };
    let names = ["mqtt --home-assistant", "prometheus"];
    Ok(peaks(few)?.into_iter().zip(peaks(many)?).zip(names).map(row).collect())
}

fn peaks(size: usize) -> Result<[f64; 2]> {
    let home = tempfile::tempdir()?;
    let (_cluster, nodes) = start(size, home.path())?;
    let broker = Mosquitto::start();
    let states = broker.subscribe("spore/+/state/relay");
    let mqtt = bridge(home.path(), &["mqtt", "--home-assistant", "--broker", &broker.url()])?;
    let prometheus = bridge(home.path(), &["prometheus", "--listen", LISTEN])?;
    let exporter: SocketAddr = LISTEN.parse()?;

    for (round, state) in ["off", "on"].into_iter().cycle().take(ROUNDS + 1).enumerate() {
        broker.publish("spore/all/send/api/relay", state);
        wait_for_each("every relay's state", &[()], |()| {
            let messages = states.messages();
            let this_round = messages.iter().filter(|(topic, _)| topic.starts_with("spore/"));
            let this_round = this_round.skip(round * size).filter(|(_, payload)| payload == state);
            this_round.map(|(topic, _)| topic).collect::<BTreeSet<_>>().len() == size
        })?;
        wait_for_each("every node's metrics", &[exporter], |exporter| {
            let metrics = get_text(*exporter, "/metrics").unwrap_or_default();
            let up = |line: &&str| line.starts_with("spore_node_up{") && line.ends_with(" 1");
            metrics.lines().filter(up).count() == nodes.len()
        })?;
        sleep(Duration::from_secs(1));
    }
    Ok([peak_mb(&mqtt)?, peak_mb(&prometheus)?])
}

fn bridge(home: &Path, arguments: &[&str]) -> Result<Daemon> {
    let mut bridge = command(SPORE, home);
    Ok(Daemon(bridge.arg("bridge").args(arguments).stdout(Stdio::null()).spawn()?))
}

/// The high-water mark of its resident set.
fn peak_mb(process: &Daemon) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{}/status", process.0.id()))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("it ended")?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
}
