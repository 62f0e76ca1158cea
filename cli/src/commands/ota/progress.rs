//! A rollout's progress on stderr: a bar for each node on a terminal, and plain lines elsewhere.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fmt::Display;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use spore_base::units;
use spore_client::Node;
use spore_rollout::{Outcome, Phase, Progress};

use crate::output::{Output, safe};

pub(super) struct ProgressDisplay {
    out: Output,
    bars: MultiProgress,
    total: ProgressBar,
    nodes: RefCell<BTreeMap<usize, Line>>,
    tenths_told: Cell<u64>,
}

#[derive(Clone)]
struct Line {
    node: Node,
    /// Counts only bytes that the node has taken.
    bar: ProgressBar,
}

impl ProgressDisplay {
    pub fn new(out: Output) -> Self {
        let target = if out.animates() {
            ProgressDrawTarget::stderr()
        } else {
            ProgressDrawTarget::hidden()
        };
        let bars = MultiProgress::with_draw_target(target);
        let total = bars.add(bar("All nodes", 0));
        Self { out, bars, total, nodes: RefCell::default(), tenths_told: Cell::new(0) }
    }

    pub fn show(&self, progress: Progress) {
        let line = |index| self.nodes.borrow()[&index].clone();
        match progress {
            Progress::Planned { index, node, size } => {
                self.total.set_length(self.total.length().unwrap_or(0) + size as u64);
                // It is not drawn until it is given a position or a phase.
                let bar = self.bars.add(bar(&node.name(), size).with_message("waiting"));
                self.nodes.borrow_mut().insert(index, Line { node, bar });
            }
            Progress::Wave { batch: Some(number), nodes } => {
                self.note(format_args!("Batch {number}: {}", units::count(nodes.len(), "node")));
            }
            Progress::Wave { batch: None, nodes } => {
                let nodes: Vec<_> = nodes.iter().map(Node::to_string).collect();
                self.note(format_args!("Canary: {}", nodes.join(", ")));
            }
            Progress::Taken { index, bytes } => self.advance(&line(index).bar, bytes as u64),
            Progress::Phase { index, phase } => self.enter(&line(index), phase),
            Progress::Note { index, text } => {
                self.note(format_args!("{}: {text}", line(index).node))
            }
            Progress::Concluded { index, outcome } => self.conclude(&line(index), outcome),
            Progress::Warning(text) => self.bars.suspend(|| self.out.warn(text)),
        }
    }

    fn advance(&self, bar: &ProgressBar, bytes: u64) {
        self.total.set_position(self.total.position() - bar.position() + bytes);
        bar.set_position(bytes);
        let (taken, size) = (self.total.position(), self.total.length().unwrap_or(0).max(1));
        let tenths = taken * 10 / size;
        if self.bars.is_hidden() && tenths > self.tenths_told.get() {
            self.tenths_told.set(tenths);
            self.note(format_args!("Uploaded {}% of {}", taken * 100 / size, units::size(size)));
        }
    }

    fn enter(&self, Line { node, bar }: &Line, phase: Phase) {
        bar.set_message(match phase {
            Phase::WaitingForCanary => "waiting for the canary",
            Phase::Staging => "staging",
            Phase::Staged => "staged",
            Phase::Uploading => "uploading",
            Phase::Restarting => "restarting",
            Phase::Rebooting => "rebooting",
            Phase::Soaking(_) => "soaking",
        });
        if let Phase::Soaking(time) = phase
            && self.bars.is_hidden()
        {
            self.note(format_args!("{node}: is back; watching it for {}", units::span(time)));
        }
    }

    /// Frees the line, since a large fleet has more bars than a terminal has room for.
    fn conclude(&self, Line { node, bar }: &Line, outcome: Outcome) {
        bar.finish_and_clear();
        let is_routine = outcome == Outcome::Updated && !self.bars.is_hidden();
        if !is_routine && outcome != Outcome::NotAttempted {
            self.note(format_args!("{node}: {}", outcome.words()));
        }
    }

    fn note(&self, message: impl Display) {
        self.bars.suspend(|| self.out.note(message));
    }
}

fn bar(name: &str, size: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix:21!} {bar:24} {percent:>3}% {wide_msg}");
    ProgressBar::with_draw_target(Some(size as u64), ProgressDrawTarget::hidden())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_prefix(safe(name).into_owned())
        .with_finish(ProgressFinish::AndClear)
}
