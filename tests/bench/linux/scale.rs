//! How the command's time and memory grow with the cluster.

use std::fs;
use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::fleet::{count, wait_for_full_lists, wait_until_settled};
use super::process::{Daemon, SPORE, command, timed};
use super::rollout::bundle;
use super::{Row, percentile};

pub const SIZES: [usize; 2] = [25, 250];
pub const MOST_MB: f64 = 50.0;
/// The arguments, the array that has an entry for each node, and how often to run it.
const COMMANDS: [(&str, &str, usize); 4] = [
    ("cluster members", "members", 11),
    ("node status --all", "results", 11),
    ("doctor", "results", 11),
    ("ota all --image new.spore", "results", 1),
];

struct Cost {
    ms: f64,
    mb: f64,
}

pub fn commands() -> Result<Vec<Row>> {
    let [few, many] = SIZES;
    let row = |((small, large), (name, ..)): ((Cost, Cost), (&str, _, _))| Row {
        work: format!("`{name}`, {many} nodes"),
        spore: format!("{:.0} ms, {:.1} MB", large.ms, large.mb),
        peer: format!("{few} nodes: {:.0} ms, {:.1} MB", small.ms, small.mb),
        target: format!("linear; under {MOST_MB} MB"),
        met: Some(large.ms / small.ms <= (many / few) as f64 && large.mb < MOST_MB),
    };
    Ok(costs(few)?.into_iter().zip(costs(many)?).zip(COMMANDS).map(row).collect())
}

fn costs(size: usize) -> Result<Vec<Cost>> {
    let home = tempfile::tempdir()?;
    fs::write(home.path().join("new.spore"), bundle("2.0.0")?)?;
    let (_cluster, nodes) = start(size, home.path())?;
    let cost = |(arguments, array, runs): (&str, &str, usize)| {
        let mut time = command("time", home.path());
        time.args(["--format=%M", "--output=peak", SPORE]).args(arguments.split(' '));
        time.args(["--json", "--node", &nodes[0].to_string()]);
        let (mut samples, mut mb) = (Vec::new(), 0.0_f64);
        for _ in 0..runs {
            let (seconds, json) = timed(&mut time)?;
            ensure!(count(&json, array)? == size, "{arguments} left nodes out");
            samples.push(seconds * 1000.0);
            let kilobytes: f64 = fs::read_to_string(home.path().join("peak"))?.trim().parse()?;
            mb = mb.max(kilobytes * 1024.0 / 1e6);
        }
        Ok(Cost { ms: percentile(&mut samples, 50), mb })
    };
    COMMANDS.into_iter().map(cost).collect()
}

pub fn start(size: usize, home: &Path) -> Result<(Daemon, Vec<SocketAddr>)> {
    let mut up = command(SPORE, home);
    up.args(["sim", "up", "--json", "--nodes", &size.to_string()]);
    let mut cluster = Daemon(up.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?);
    let mut line = String::new();
    BufReader::new(cluster.0.stdout.as_mut().context("no stdout")?).read_line(&mut line)?;
    let mut announcement: Value = serde_json::from_str(&line).context("sim up did not start")?;
    let nodes: Vec<SocketAddr> = serde_json::from_value(announcement["nodes"].take())?;
    wait_for_full_lists(&nodes)?;
    wait_until_settled(&nodes)?;
    Ok((cluster, nodes))
}
