//! One node's part in a rollout, and what all of them share.

use std::cell::{Cell, OnceCell};
use std::io;

use spore_base::firmware::FirmwareFile;
use spore_base::units;
use spore_client::Node;
use tokio::sync::SetOnce;

use crate::journal::Journal;
use crate::options::Options;
use crate::progress::{Phase, Progress};
use crate::upload_slots::{UploadSlots, UploadTurn};
use crate::verdict::Verdict;

pub(crate) struct Run<'a> {
    pub options: &'a Options,
    pub journal: &'a Journal,
    pub slots: UploadSlots,
    pub tell: &'a dyn Fn(Progress),
    failures: Cell<usize>,
    /// Why the rollout halts however many failures are tolerated.
    halt: OnceCell<String>,
    journal_failed: Cell<bool>,
}

impl<'a> Run<'a> {
    pub fn new(
        options: &'a Options,
        journal: &'a Journal,
        slots: UploadSlots,
        tell: &'a dyn Fn(Progress),
    ) -> Self {
        let (failures, halt, journal_failed) = Default::default();
        Self { options, journal, slots, tell, failures, halt, journal_failed }
    }

    pub fn count_failure(&self) {
        self.failures.update(|failures| failures + 1);
    }

    pub fn halt(&self, why: String) {
        self.halt.get_or_init(|| why);
    }

    pub fn is_halted(&self) -> bool {
        self.halt.get().is_some() || self.failures.get() > self.options.max_failures
    }

    pub fn why_halted(&self) -> String {
        let failures = || format!("{} failed", units::count(self.failures.get(), "node"));
        self.halt.get().cloned().unwrap_or_else(failures)
    }

    /// Without the journal a rerun only does too much, which is no reason to stop.
    pub fn check_journal(&self, result: io::Result<()>) {
        if let Err(error) = result
            && !self.journal_failed.replace(true)
        {
            (self.tell)(Progress::Warning(format!(
                "cannot keep the journal ({error}), so a rerun would update classic nodes again; \
                 check SPORE_HOME"
            )));
        }
    }
}

pub(crate) struct Job<'a> {
    pub run: &'a Run<'a>,
    pub index: usize,
    pub node: &'a Node,
    pub file: &'a FirmwareFile,
    /// `None` for a canary.
    pub batch: Cell<Option<usize>>,
    /// Of the image, repeats included.
    pub bytes_sent: Cell<usize>,
    taken: Cell<usize>,
    /// The node may no longer be on its old image.
    committed: Cell<bool>,
    /// The node is a canary, or the canaries have passed.
    cleared: SetOnce<()>,
}

impl<'a> Job<'a> {
    pub fn new(
        run: &'a Run<'a>,
        index: usize,
        node: &'a Node,
        file: &'a FirmwareFile,
        batch: Option<usize>,
    ) -> Self {
        let (bytes_sent, taken, committed, cleared) = Default::default();
        Self {
            run,
            index,
            node,
            file,
            batch: Cell::new(batch),
            bytes_sent,
            taken,
            committed,
            cleared,
        }
    }

    /// Waits for the right to upload, which a halt withdraws.
    pub async fn turn(&self) -> Result<UploadTurn<'_>, Verdict> {
        let turn = self.run.slots.turn(self.batch.get().unwrap_or(0)).await;
        self.check_halt().map(|()| turn)
    }

    pub fn check_halt(&self) -> Result<(), Verdict> {
        if self.run.is_halted() { Err(Verdict::not_attempted()) } else { Ok(()) }
    }

    /// Allows the node's previous image to be overwritten.
    pub fn clear(&self) {
        let _ = self.cleared.set(());
    }

    pub fn is_cleared(&self) -> bool {
        self.cleared.initialized()
    }

    pub async fn wait_until_cleared(&self) {
        self.cleared.wait().await;
    }

    /// Marks the point from which the node may leave its old image.
    pub fn commit(&self, phase: Phase) {
        self.committed.set(true);
        self.enter(phase);
    }

    pub fn is_committed(&self) -> bool {
        self.committed.get()
    }

    pub fn enter(&self, phase: Phase) {
        (self.run.tell)(Progress::Phase { index: self.index, phase });
    }

    pub fn note(&self, text: impl ToString) {
        (self.run.tell)(Progress::Note { index: self.index, text: text.to_string() });
    }

    /// How much of the image the node has.
    pub fn taken(&self) -> usize {
        self.taken.get()
    }

    pub fn set_taken(&self, bytes: usize) {
        self.taken.set(bytes);
        (self.run.tell)(Progress::Taken { index: self.index, bytes });
    }
}

/// How far a node has come when it is looked at again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    Soak,
    Passed,
}

impl Moment {
    pub fn words(self) -> &'static str {
        match self {
            Self::Soak => "during the soak",
            Self::Passed => "after it had passed",
        }
    }
}
