//! Chooses the benchmarks, runs them and prints the table.

mod bridges;
mod events;
mod fleet;
mod lan;
mod listing;
mod membership;
mod process;
mod rollout;
mod scale;
mod serf;

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{env, fs, thread};

use anyhow::{Context, Result, anyhow, bail, ensure};
use spore_testkit::lan::Namespace;

const NODES: usize = 50;

struct Row {
    work: String,
    spore: String,
    peer: String,
    target: String,
    /// `None` for a figure that has no target.
    met: Option<bool>,
}

struct Benchmark {
    name: &'static str,
    run: fn() -> Result<Vec<Row>>,
    /// It waits for shaped links and timers rather than the CPU, so others may run beside it.
    mostly_idle: bool,
    tools: &'static [&'static str],
}

const BENCHMARKS: [Benchmark; 9] = [
    Benchmark { name: "rollout", run: rollout::native, mostly_idle: true, tools: &["tc", "curl"] },
    Benchmark { name: "classic", run: rollout::classic, mostly_idle: true, tools: &["tc", "curl"] },
    Benchmark { name: "idle", run: membership::idle, mostly_idle: true, tools: &["serf"] },
    Benchmark { name: "start", run: membership::start, mostly_idle: false, tools: &["serf"] },
    Benchmark { name: "converge", run: membership::converge, mostly_idle: false, tools: &["serf"] },
    Benchmark {
        name: "members",
        run: listing::members,
        mostly_idle: false,
        tools: &["serf", "curl", "jq"],
    },
    Benchmark { name: "events", run: events::flood, mostly_idle: false, tools: &[] },
    Benchmark { name: "scale", run: scale::commands, mostly_idle: false, tools: &["time"] },
    Benchmark {
        name: "bridges",
        run: bridges::memory,
        mostly_idle: false,
        tools: &["mosquitto", "mosquitto_pub"],
    },
];

pub fn main() -> Result<()> {
    let chosen = choose()?;
    become_root()?;
    let run = |benchmark: &Benchmark| {
        eprintln!("{}: started", benchmark.name);
        let rows =
            Namespace::new().context("cannot make a network namespace")?.enter(benchmark.run);
        eprintln!("{}: finished", benchmark.name);
        rows.context(benchmark.name)
    };
    let (together, alone): (Vec<&Benchmark>, _) = chosen.iter().partition(|b| b.mostly_idle);
    let mut results: Vec<Result<Vec<Row>>> = thread::scope(|scope| {
        let threads: Vec<_> = together.iter().map(|b| scope.spawn(|| run(b))).collect();
        threads.into_iter().map(|t| t.join().unwrap_or_else(|_| Err(anyhow!("a panic")))).collect()
    });
    results.extend(alone.into_iter().map(run));

    println!("{}\n", machine());
    println!("| Work | SPORE | Beside | Target | Met |\n|---|---|---|---|---|");
    let rows: Vec<&Row> = results.iter().flatten().flatten().collect();
    for Row { work, spore, peer, target, met } in &rows {
        let met = met.map_or("", |met| if met { "yes" } else { "NO" });
        println!("| {work} | {spore} | {peer} | {target} | {met} |");
    }
    let errors: Vec<String> =
        results.iter().filter_map(|r| r.as_ref().err()).map(|e| format!("{e:#}")).collect();
    ensure!(errors.is_empty(), "{}", errors.join("\n"));
    ensure!(rows.iter().all(|row| row.met != Some(false)), "a target was missed");
    Ok(())
}

fn choose() -> Result<Vec<&'static Benchmark>> {
    let names: Vec<String> = env::args().skip(1).filter(|name| name != "--bench").collect();
    let known = BENCHMARKS.map(|benchmark| benchmark.name);
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("there is no benchmark {name}; choose from {}", known.join(", "));
    }
    let is_chosen = |b: &&Benchmark| names.is_empty() || names.iter().any(|name| name == b.name);
    let chosen: Vec<_> = BENCHMARKS.iter().filter(is_chosen).collect();
    for tool in chosen.iter().flat_map(|benchmark| benchmark.tools).chain(&["ip"]) {
        ensure!(
            env::split_paths(&process::search_path()).any(|folder| folder.join(tool).exists()),
            "{tool} is missing; on Debian: apt-get install iproute2 serf curl jq time mosquitto mosquitto-clients"
        );
    }
    Ok(chosen)
}

/// An ordinary user may make network namespaces inside a user namespace.
fn become_root() -> Result<()> {
    const MARK: &str = "SPORE_BENCH_UNSHARED";
    if Namespace::new().is_ok() || env::var_os(MARK).is_some() {
        return Ok(());
    }
    let mut again = Command::new("unshare");
    again.args(["--map-root-user", "--net"]).arg(env::current_exe()?).args(env::args().skip(1));
    Err(again.env(MARK, "1").env("PATH", process::search_path()).exec())
        .context("cannot run unshare; run the benchmarks as root")
}

fn machine() -> String {
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = cores();
    let build = if cfg!(debug_assertions) { "debug" } else { "release" };
    format!("{cores} cores of {}, {build} build.", model.map_or("an unknown CPU", |(_, name)| name))
}

fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// # Panics
/// If there are no samples.
fn percentile(samples: &mut [f64], percent: usize) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[(samples.len() - 1) * percent / 100]
}
