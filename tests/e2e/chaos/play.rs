//! Sets a script's cluster up, and runs its command while the faults strike.

use std::fmt;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use spore_testkit::classic::arduino_image;
use spore_testkit::cluster::{Cluster, Spec, bundle};
use spore_testkit::process::{Finished, Process};
use spore_testkit::spore::Spore;
use spore_testkit::wait::{PATIENCE, wait_until};

use crate::faults::Injector;
use crate::script::{BoardPlan, Command, GOOD_VERSION, IMAGE_SIZE, Moment, Past, Script, TASK};
use crate::truth::Truth;

/// Short and steady, so that a fault strikes close to its moment.
const POLL: Duration = Duration::from_millis(10);
/// `spore` doubts the list of a node that started less than 10 s ago, and asks other nodes too. By
/// this time a classic node has also just polled its members again, and next does so at about 20 s.
const MATURE_UPTIME_MS: u64 = 12_000;

/// All that is known once the command has ended.
pub struct Played {
    pub script: Script,
    pub finished: Finished,
    /// One for each board of the script.
    pub truths: Vec<Truth>,
    /// When each step that came to pass began. All times count from the end of the setup.
    pub step_times: Vec<Duration>,
    pub end: Duration,
}

pub fn play(script: &Script, binary: impl AsRef<Path>) -> Played {
    let (mut cluster, spore) = set_up(script, binary.as_ref());
    let started = Instant::now();
    let mut truths: Vec<_> = cluster.iter().map(|board| Truth::begin(board, started)).collect();
    let mut step_times = Vec::new();

    let mut steps = script.steps.iter().peekable();
    while let Some(step) = steps.next_if(|step| step.moment == Moment::BeforeStart) {
        step_times.push(started.elapsed());
        Injector { script, cluster: &mut cluster, truths: &mut truths, command: None }.inject(step);
        thread::sleep(step.delay);
    }
    let mut process = spore.spawn(&script.command_line().split(' ').collect::<Vec<_>>());
    for step in steps {
        await_moment(step.moment, script, &mut process, &cluster, &mut truths);
        thread::sleep(step.delay);
        if process.has_ended() {
            break;
        }
        step_times.push(started.elapsed());
        let command = Some(&process);
        Injector { script, cluster: &mut cluster, truths: &mut truths, command }.inject(step);
    }
    let finished = process.finish();
    let end = started.elapsed();

    for (board, truth) in cluster.iter_mut().zip(&mut truths) {
        board.set_lag(Duration::ZERO);
        truth.had_task_disabled |= board.is_on() && !board.is_task_enabled(TASK);
        board.power_off();
        truth.refresh(board);
    }
    Played { script: script.clone(), finished, truths, step_times, end }
}

fn set_up(script: &Script, binary: &Path) -> (Cluster, Spore) {
    let spec = |plan: &BoardPlan| {
        let spec = Spec::new(plan.kind, &plan.hostname).label("role", plan.role);
        spec.flash_speed(plan.flash_speed).reboot_time(plan.reboot_time)
    };
    let mut cluster = Cluster::start(script.boards.iter().map(spec));
    for (board, plan) in cluster.iter().zip(&script.boards) {
        match plan.past {
            Past::NeverUpdated => {}
            Past::OnTrial | Past::Confirmed => board.install("1.5.0"),
            Past::Current => board.install_bundle(&bundle(GOOD_VERSION, IMAGE_SIZE, false)),
        }
        if plan.past == Past::Confirmed {
            board.confirm();
        }
    }
    cluster.settle();

    let spore = Spore::new(binary).entry(cluster[0].address());
    match script.command {
        Command::Rollout(rollout) => {
            spore.write("new.spore", bundle(rollout.version(), IMAGE_SIZE, rollout.is_broken));
            spore.write("firmware.bin", arduino_image(IMAGE_SIZE, 4 << 20, 1));
        }
        Command::RotateKey { .. } => {
            spore.run(&["key", "new"]).ok();
            spore.run(&["key", "install", "--all", "--admit-classic"]).ok();
            cluster.settle();
        }
        _ => {}
    }
    // From here on this user knows every board, so none may go unmentioned.
    spore.wait_for_members(cluster[0].address(), cluster.len());

    if script.boards.iter().any(|plan| plan.is_away) {
        // After a power cut, boards list only those that have come back.
        cluster.iter_mut().for_each(|board| board.power_off());
        let staying = cluster.iter_mut().zip(&script.boards).filter(|(_, plan)| !plan.is_away);
        staying.for_each(|(board, _)| board.power_on());
        cluster.settle();
    }
    for board in cluster.iter().filter(|board| script.is_mature && board.is_on()) {
        wait_until("the cluster to mature", || {
            let status = board.get("/api/tasks/status").unwrap_or_default();
            status["system"]["uptime"].as_u64() > Some(MATURE_UPTIME_MS)
        });
    }
    cluster.iter().zip(&script.boards).for_each(|(board, plan)| board.set_lag(plan.lag));
    (cluster, spore)
}

/// Also returns when the command has ended.
fn await_moment(
    moment: Moment,
    script: &Script,
    process: &mut Process,
    cluster: &Cluster,
    truths: &mut [Truth],
) {
    let has_changed = |truth: &&Truth| match script.command {
        Command::Rollout(rollout) => truth.installs(rollout.version()).next().is_some(),
        _ => truth.has_obeyed(),
    };
    let waiting_since = Instant::now();
    while !process.has_ended() {
        let has_come = match moment {
            Moment::BeforeStart | Moment::Started => true,
            Moment::Said(text) => process.stderr().contains(text),
            Moment::Changed(count) => {
                truths.iter_mut().zip(&cluster[..]).for_each(|(truth, board)| truth.refresh(board));
                truths.iter().filter(has_changed).count() >= count
            }
        };
        if has_come {
            return;
        }
        assert!(waiting_since.elapsed() < PATIENCE, "the command hangs:\n{}", process.stderr());
        thread::sleep(POLL);
    }
}

impl fmt::Display for Played {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { script, finished, truths, step_times, end } = self;
        let Finished { code, stdout, stderr, .. } = finished;
        write!(formatter, "--- script\n{script}")?;
        writeln!(formatter, "--- truth\nsteps at {step_times:.2?}; the end at {end:.2?}")?;
        for (index, truth) in truths.iter().enumerate() {
            writeln!(formatter, "board {index}: {truth}")?;
        }
        let report = serde_json::from_str(stdout).map(|json: serde_json::Value| json.to_string());
        let report = report.as_ref().unwrap_or(stdout);
        write!(formatter, "--- report, with exit code {code:?}\n{report}\n--- stderr\n{stderr}")
    }
}
