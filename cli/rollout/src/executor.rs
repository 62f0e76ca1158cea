//! Carries a plan out. Staging runs beside the waves of nodes that switch over one after another,
//! and each node that has passed is watched until the end. Each node is spoken to directly, so none
//! is needed for the rest.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use spore_base::firmware::{Content, FirmwareFile};
use tokio::sync::{OnceCell, SetOnce};
use tokio::time::sleep;

use crate::convert::Prepared;
use crate::job::{Job, Moment, Run};
use crate::plan::Facts;
use crate::progress::{Phase, Progress};
use crate::report::NodeReport;
use crate::schedule::Schedule;
use crate::survey::Target;
use crate::verdict::{Outcome, Verdict};
use crate::{classic, convert, native};

/// Between two looks at a node that soaks, or at a canary.
const CLOSE_WATCH: Duration = Duration::from_millis(500);
/// The others that have passed may be many, and share the network with the uploads.
const LOOSE_WATCH: Duration = Duration::from_secs(3);

enum Updater<'a> {
    Native(Box<native::Updater<'a>>),
    Classic(classic::Updater<'a>),
    Conversion(convert::Updater<'a>),
}

/// A job, and how far it has come.
struct Task<'a> {
    job: &'a Job<'a>,
    file_index: usize,
    updater: Updater<'a>,
    staged: OnceCell<()>,
    passed: SetOnce<()>,
    verdict: RefCell<Option<Verdict>>,
}

/// Fills in the results of the planned nodes. Returns why the rollout ended early, if it did.
pub(crate) async fn execute(
    run: &Run<'_>,
    files: &[FirmwareFile],
    targets: &[Target],
    conversions: &[Option<Prepared>],
    schedule: Schedule,
    results: &mut [NodeReport],
    stop: impl Future<Output = ()>,
) -> Option<String> {
    let planned = schedule.waiting().to_vec();
    let job = |&(index, file): &(usize, usize)| {
        let (node, size) = (&targets[index].node, results[index].size.unwrap_or_default());
        (run.tell)(Progress::Planned { index, node: node.clone(), size });
        Job::new(run, index, node, &files[file], results[index].batch)
    };
    let jobs: Vec<_> = planned.iter().map(job).collect();
    let tasks: BTreeMap<_, _> = (jobs.iter().zip(&planned))
        .map(|(job, &(index, file))| {
            let conversion = conversions.get(index).and_then(Option::as_ref);
            (index, Task::new(job, &targets[index], conversion, file))
        })
        .collect();

    let background = async {
        together(tasks.values().map(Task::stage_and_watch)).await;
        std::future::pending().await
    };
    let rollout = async {
        // The waves go first, so that the first canaries do not wait to be cleared.
        tokio::select! {
            biased;
            () = conduct(run, schedule, &tasks) => {}
            never = background => never,
        }
        together(tasks.values().map(Task::read_last)).await;
    };
    let was_stopped = tokio::select! {
        () = rollout => false,
        () = stop => true,
    };
    for (index, task) in &tasks {
        results[*index].bytes_sent = task.job.bytes_sent.get();
        results[*index].batch = task.job.batch.get();
        results[*index].verdict = task.verdict.take().unwrap_or_else(|| task.cut_short());
    }
    let unattempted = results.iter().any(|result| result.verdict.outcome == Outcome::NotAttempted);
    match was_stopped {
        true => Some("it was interrupted".into()),
        false => unattempted.then(|| run.why_halted()),
    }
}

async fn conduct(run: &Run<'_>, mut schedule: Schedule, tasks: &BTreeMap<usize, Task<'_>>) {
    let mut batches = 1..;
    let (mut canaries, mut last_batch) = (Vec::new(), Vec::new());
    while !run.is_halted()
        && let Some(wave) = schedule.next_wave()
    {
        let batch = if wave.canary { None } else { batches.next() };
        let members: Vec<&Task<'_>> = wave.nodes.iter().map(|node| &tasks[node]).collect();
        members.iter().for_each(|task| task.job.batch.set(batch));
        let nodes = members.iter().map(|task| task.job.node.clone()).collect();
        (run.tell)(Progress::Wave { batch, nodes });
        if wave.canary {
            members.iter().for_each(|task| task.job.clear());
        } else {
            tasks.values().for_each(|task| task.job.clear());
            together(members.iter().map(|task| task.stage())).await;
            // Staging takes a while, and what these nodes showed before it no longer counts.
            together(canaries.iter().chain(&last_batch).map(|task: &&Task<'_>| task.recheck()))
                .await;
        }
        let is_watched = wave.canary || !schedule.is_finished();
        let soak = if is_watched { run.options.soak } else { Duration::ZERO };
        together(members.iter().map(|task| task.install(soak))).await;
        let passed = members.iter().filter(|task| task.outcome() == Some(Outcome::Updated));
        passed.for_each(|task| schedule.passed(task.file_index));
        if wave.canary { canaries.extend(members) } else { last_batch = members }
    }
}

async fn together(work: impl Iterator<Item = impl Future<Output = ()>>) {
    work.collect::<FuturesUnordered<_>>().collect().await
}

impl<'a> Task<'a> {
    fn new(
        job: &'a Job<'a>,
        target: &'a Target,
        conversion: Option<&'a Prepared>,
        file_index: usize,
    ) -> Self {
        let updater = match (&target.facts, &job.file.content, conversion) {
            (Facts::Native(facts), Content::Bundle(bundle), _) => Updater::Native(Box::new(
                native::Updater::new(job, bundle, &facts.status, target.key.as_ref()),
            )),
            (Facts::Classic(facts), Content::Bundle(bundle), Some(prepared)) => {
                Updater::Conversion(convert::Updater::new(job, bundle, facts, prepared))
            }
            (Facts::Classic(facts), Content::Image(..), _) => {
                Updater::Classic(classic::Updater::new(job, facts))
            }
            _ => unreachable!("the plan gives a node only a file of its kind"),
        };
        let (staged, passed, verdict) = Default::default();
        Self { job, file_index, updater, staged, passed, verdict }
    }

    fn outcome(&self) -> Option<Outcome> {
        self.verdict.borrow().as_ref().map(|verdict| verdict.outcome)
    }

    async fn stage_and_watch(&self) {
        self.stage().await;
        self.passed.wait().await;
        while self.outcome() == Some(Outcome::Updated) {
            sleep(if self.job.batch.get().is_none() { CLOSE_WATCH } else { LOOSE_WATCH }).await;
            self.recheck().await;
        }
    }

    /// Stages once, however many wait for it.
    async fn stage(&self) {
        let stage = async || {
            if let Updater::Native(updater) = &self.updater {
                let staged = updater.stage_as_surveyed().await;
                staged.unwrap_or_else(|verdict| self.conclude(verdict));
                self.job.run.slots.finished(self.job.index);
            }
        };
        self.staged.get_or_init(stage).await;
    }

    async fn install(&self, soak: Duration) {
        self.stage().await;
        if self.outcome().is_some() || self.job.run.is_halted() {
            return;
        }
        let installed = match &self.updater {
            Updater::Native(updater) => updater.activate().await,
            Updater::Classic(updater) => updater.install().await,
            Updater::Conversion(updater) => updater.install().await,
        };
        let result = match installed {
            Ok(()) if !soak.is_zero() => self.soak(soak).await,
            installed => installed,
        };
        self.conclude(result.err().unwrap_or_else(Verdict::updated));
        let _ = self.passed.set(());
    }

    async fn soak(&self, time: Duration) -> Result<(), Verdict> {
        let start = Instant::now();
        self.job.enter(Phase::Soaking(time));
        loop {
            let is_last = start.elapsed() >= time;
            self.check(Moment::Soak).await?;
            if is_last {
                return Ok(());
            }
            sleep(time.saturating_sub(start.elapsed()).min(CLOSE_WATCH)).await;
        }
    }

    async fn check(&self, moment: Moment) -> Result<(), Verdict> {
        match &self.updater {
            Updater::Native(updater) => updater.check(moment).await,
            Updater::Classic(updater) => updater.check(moment).await,
            Updater::Conversion(updater) => updater.check(moment).await,
        }
    }

    /// Looks again at a node that has passed.
    async fn recheck(&self) {
        if self.outcome() == Some(Outcome::Updated)
            && let Err(verdict) = self.check(Moment::Passed).await
        {
            if self.job.batch.get().is_none() {
                let node = self.job.node;
                self.job.run.halt(format!("the canary {node} failed after it had passed"));
            }
            self.conclude(verdict);
        }
    }

    /// The report says how things stand at the end, for better or worse.
    async fn read_last(&self) {
        match (self.outcome(), &self.updater) {
            (Some(Outcome::Updated), _) => self.recheck().await,
            (Some(Outcome::Failed | Outcome::RolledBack), Updater::Native(updater)) => {
                let Some(verdict) = updater.reconsider().await else { return };
                if verdict.outcome == Outcome::Updated {
                    let node = self.job.node;
                    self.job.run.halt(format!("{node} was too late with the new image"));
                }
                self.conclude(verdict);
            }
            _ => {}
        }
    }

    fn conclude(&self, verdict: Verdict) {
        let (outcome, earlier) = (verdict.outcome, self.outcome());
        if outcome.counts_towards_a_halt() && !earlier.is_some_and(Outcome::counts_towards_a_halt) {
            self.job.run.count_failure();
        }
        self.verdict.replace(Some(verdict));
        if earlier != Some(outcome) {
            (self.job.run.tell)(Progress::Concluded { index: self.job.index, outcome });
        }
    }

    fn cut_short(&self) -> Verdict {
        match self.job.is_committed() {
            true => {
                Verdict::failed("the rollout was interrupted before the node was checked".into())
            }
            false => Verdict::not_attempted(),
        }
    }
}
