//! `cluster members` beside `serf members`, on an idle machine and on a busy one.

use std::hint::black_box;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::fleet::{Fleet, addresses, count, wait_until_settled};
use super::lan::Lan;
use super::process::{SPORE, command, timed};
use super::serf::Serf;
use super::{NODES, Row, cores, percentile};

const LISTINGS: usize = 201;
/// How many times faster than Serf.
const TARGET: f64 = 1.3;
/// The threads that keep the cores busy end by themselves after this, even if a command hangs.
const LONGEST_LOAD: Duration = Duration::from_secs(120);

pub fn members() -> Result<Vec<Row>> {
    let (lan, home) = (Lan::new(NODES)?, tempfile::tempdir()?);
    let _running = (Fleet::start(&lan, &[])?, Serf::start(&lan)?);
    let ip = lan.nodes[0].ip.to_string();
    let mut commands = [SPORE, "serf", "sh"].map(|program| command(program, home.path()));
    commands[0].args(["cluster", "members", "--json", "--node", &ip]);
    commands[1].args(["members", "-format=json", &format!("-rpc-addr={ip}:7373")]);
    commands[2].args(["-c", &format!("curl -s http://{ip}/api/cluster/members | jq .")]);

    lan.operator.enter(|| {
        wait_until_settled(&addresses(&lan))?;
        let idle = medians(&mut commands)?;
        let busy = with_busy_cores(|| medians(&mut commands))?;
        Ok(vec![row("idle machine", idle), row("every core busy", busy)])
    })
}

fn row(machine: &str, [spore, serf, curl]: [f64; 3]) -> Row {
    Row {
        work: format!("`cluster members --json`, {NODES} nodes, {machine}"),
        spore: format!("{spore:.1} ms, {:.2}× faster than Serf", serf / spore),
        peer: format!("`serf members`: {serf:.1} ms; `curl` with `jq`: {curl:.1} ms"),
        target: format!("{TARGET}×"),
        met: Some(serf / spore >= TARGET && spore <= curl),
    }
}

/// In milliseconds. The commands take turns, so that each meets the same conditions.
fn medians(commands: &mut [Command; 3]) -> Result<[f64; 3]> {
    let mut samples = [const { Vec::new() }; 3];
    for _ in 0..LISTINGS {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            let (seconds, json) = timed(command)?;
            ensure!(count(&json, "members")? == NODES, "{command:?} left members out");
            samples.push(seconds * 1000.0);
        }
    }
    Ok(samples.map(|mut samples| percentile(&mut samples, 50)))
}

/// Does the work beside one spinning thread for each core.
fn with_busy_cores<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (is_done, deadline) = (AtomicBool::new(false), Instant::now() + LONGEST_LOAD);
    let spin = || {
        while !is_done.load(Ordering::Relaxed) && Instant::now() < deadline {
            (0..10_000).for_each(|number| _ = black_box(number));
        }
    };
    thread::scope(|scope| {
        (0..cores()).for_each(|_| _ = scope.spawn(spin));
        let result = work();
        is_done.store(true, Ordering::Relaxed);
        ensure!(Instant::now() < deadline, "the load ended before the measurement did");
        result
    })
}
