//! Carries a plan out. Staging runs for every native node from the start, while waves of nodes
//! switch over one after another. Each node is spoken to directly, so none is needed for the rest.

use std::cell::{Cell, OnceCell};
use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;

use super::air::{Air, Turn};
use super::journal::Journal;
use super::plan::Facts;
use super::progress::{Bar, Progress};
use super::report::{NodeReport, Outcome, Verdict};
use super::schedule::Schedule;
use super::survey::Target;
use super::{Options, classic, native};
use crate::context::interrupted;
use crate::output::Output;
use spore_base::firmware::{Content, FirmwareFile};
use spore_base::units;
use spore_client::Node;

#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub out: Output,
    pub options: &'a Options,
    pub journal: &'a Journal,
    pub files: &'a [FirmwareFile],
}

/// What the jobs of a rollout share.
pub(super) struct Run<'a> {
    pub options: &'a Options,
    pub journal: &'a Journal,
    pub air: Air,
    progress: Progress,
    failures: Cell<usize>,
    journal_failed: Cell<bool>,
}

/// One node's part.
pub(super) struct Job<'a> {
    pub run: &'a Run<'a>,
    pub index: usize,
    pub node: &'a Node,
    pub file: &'a FirmwareFile,
    pub bar: Bar<'a>,
    /// Of the image, repeats included.
    pub bytes_sent: Cell<usize>,
    target: &'a Target,
    file_index: usize,
    /// `None` for a canary.
    batch: Cell<Option<usize>>,
    staged: tokio::sync::OnceCell<()>,
    /// The node may no longer be on its old image.
    committed: Cell<bool>,
    verdict: OnceCell<Verdict>,
}

enum Update<'a> {
    Native(native::Update<'a>),
    Classic(classic::Update<'a>),
}

/// Fills in the results of the planned nodes. Returns why the rollout ended early, if it did.
pub(super) async fn run(
    setting: Setting<'_>,
    targets: &[Target],
    schedule: Schedule,
    results: &mut [NodeReport],
) -> Option<String> {
    let Setting { out, options, journal, files } = setting;
    let is_native = |node: &usize| matches!(targets[*node].facts, Facts::Native(_));
    let planned = schedule.waiting().iter().map(|(node, _)| *node);
    let canaries: Vec<usize> =
        planned.filter(|n| results[*n].batch.is_none()).filter(is_native).collect();
    let run = Run {
        options,
        journal,
        air: Air::new(options.parallel, &canaries),
        progress: Progress::new(out),
        failures: Cell::new(0),
        journal_failed: Cell::new(false),
    };
    let job = |&(index, file_index): &(usize, usize)| {
        let (target, result) = (&targets[index], &results[index]);
        let job = Job {
            run: &run,
            index,
            node: &target.node,
            file: &files[file_index],
            bar: run.progress.add(&target.node, result.size.unwrap_or_default()),
            bytes_sent: Cell::new(0),
            target,
            file_index,
            batch: Cell::new(result.batch),
            staged: tokio::sync::OnceCell::new(),
            committed: Cell::new(false),
            verdict: OnceCell::new(),
        };
        (index, job)
    };
    let jobs: BTreeMap<usize, Job<'_>> = schedule.waiting().iter().map(job).collect();

    let staging = async {
        together(jobs.values().map(Job::stage)).await;
        std::future::pending().await
    };
    let was_interrupted = tokio::select! {
        () = run.conduct(schedule, &jobs) => false,
        () = interrupted() => true,
        never = staging => never,
    };
    for (index, job) in &jobs {
        results[*index].bytes_sent = job.bytes_sent.get();
        results[*index].batch = job.batch.get();
        results[*index].verdict = job.verdict.get().cloned().unwrap_or_else(|| job.cut_short());
    }
    let unattempted = results.iter().any(|result| result.verdict.outcome == Outcome::NotAttempted);
    match was_interrupted {
        true => Some("it was interrupted".into()),
        false => {
            unattempted.then(|| format!("{} failed", units::count(run.failures.get(), "node")))
        }
    }
}

async fn together(work: impl Iterator<Item = impl Future<Output = ()>>) {
    work.collect::<FuturesUnordered<_>>().collect().await
}

impl Run<'_> {
    async fn conduct(&self, mut schedule: Schedule, jobs: &BTreeMap<usize, Job<'_>>) {
        let mut batches = 1..;
        while !self.is_halted()
            && let Some(wave) = schedule.next_wave()
        {
            let batch = if wave.canary { None } else { batches.next() };
            let members: Vec<&Job<'_>> = wave.nodes.iter().map(|node| &jobs[node]).collect();
            members.iter().for_each(|job| job.batch.set(batch));
            self.progress.wave(batch, members.iter().map(|job| job.node));
            let is_watched = wave.canary || !schedule.is_finished();
            let soak = if is_watched { self.options.soak } else { Duration::ZERO };
            if !wave.canary {
                together(members.iter().map(|job| job.stage())).await;
            }
            together(members.iter().map(|job| job.install(soak))).await;
            let passed =
                members.iter().filter(|job| job.verdict.get() == Some(&Verdict::updated()));
            passed.for_each(|job| schedule.passed(job.file_index));
        }
    }

    fn is_halted(&self) -> bool {
        self.failures.get() > self.options.max_failures
    }

    /// Without the journal a rerun only does too much, which is no reason to stop.
    pub fn check_journal(&self, result: io::Result<()>) {
        if let Err(error) = result
            && !self.journal_failed.replace(true)
        {
            self.progress.warn(format_args!(
                "cannot keep the journal ({error}), so a rerun would update classic nodes again; \
                 check SPORE_HOME"
            ));
        }
    }
}

impl Job<'_> {
    /// Waits for the right to upload, which a halt withdraws.
    pub async fn turn(&self) -> Result<Turn<'_>, Verdict> {
        let turn = self.run.air.turn(self.batch.get().unwrap_or(0)).await;
        if self.run.is_halted() { Err(Verdict::not_attempted()) } else { Ok(turn) }
    }

    /// Marks the point from which the node may leave its old image.
    pub fn commit(&self, phase: &'static str) {
        self.committed.set(true);
        self.bar.phase(phase);
    }

    fn update(&self) -> Update<'_> {
        match (&self.target.facts, &self.file.content) {
            (Facts::Native(facts), Content::Bundle(bundle)) => {
                let (before, key) = (&facts.status, self.target.key.as_ref());
                Update::Native(native::Update { job: self, bundle, before, key })
            }
            (Facts::Classic(facts), Content::Image(..)) => {
                Update::Classic(classic::Update { job: self, facts })
            }
            _ => unreachable!("the plan gives a node only a file of its kind"),
        }
    }

    /// Stages once, however many wait for it.
    async fn stage(&self) {
        let stage = async || {
            if let Update::Native(update) = self.update() {
                let staged = update.stage().await;
                staged.unwrap_or_else(|verdict| self.conclude(verdict));
                self.run.air.finished(self.index);
            }
        };
        self.staged.get_or_init(stage).await;
    }

    async fn install(&self, soak: Duration) {
        self.stage().await;
        if self.verdict.get().is_some() || self.run.is_halted() {
            return;
        }
        let update = self.update();
        let mut result = match &update {
            Update::Native(update) => update.activate().await,
            Update::Classic(update) => update.install().await,
        };
        if result.is_ok() && !soak.is_zero() {
            result = match &update {
                Update::Native(update) => update.soak(soak).await,
                Update::Classic(update) => update.soak(soak).await,
            };
        }
        self.conclude(result.err().unwrap_or_else(Verdict::updated));
    }

    fn conclude(&self, verdict: Verdict) {
        if matches!(verdict.outcome, Outcome::Failed | Outcome::RolledBack) {
            self.run.failures.set(self.run.failures.get() + 1);
        }
        self.bar.conclude(verdict.outcome);
        self.verdict.get_or_init(|| verdict);
    }

    fn cut_short(&self) -> Verdict {
        match self.committed.get() {
            true => {
                Verdict::failed("the rollout was interrupted before the node was checked".into())
            }
            false => Verdict::not_attempted(),
        }
    }
}
