//! Progress on stderr: a bar for each node on a terminal, and plain lines elsewhere.

use std::cell::Cell;
use std::fmt::Display;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::report::Outcome;
use crate::output::{Output, safe};
use spore_base::units;
use spore_client::Node;

pub(super) struct Progress {
    out: Output,
    bars: MultiProgress,
    total: ProgressBar,
    tenths_told: Cell<u64>,
}

/// Counts only bytes that the node has taken.
pub(super) struct Bar<'a> {
    progress: &'a Progress,
    node: &'a Node,
    bar: ProgressBar,
}

impl Progress {
    pub fn new(out: Output) -> Self {
        let target = if out.animates() {
            ProgressDrawTarget::stderr()
        } else {
            ProgressDrawTarget::hidden()
        };
        let bars = MultiProgress::with_draw_target(target);
        let total = bars.add(bar("All nodes", 0));
        Self { out, bars, total, tenths_told: Cell::new(0) }
    }

    /// The bar is not drawn until it is given a position or a phase.
    pub fn add<'a>(&'a self, node: &'a Node, size: usize) -> Bar<'a> {
        self.total.set_length(self.total.length().unwrap_or(0) + size as u64);
        let bar = self.bars.add(bar(&node.name(), size).with_message("waiting"));
        Bar { progress: self, node, bar }
    }

    pub fn wave<'a>(&self, batch: Option<usize>, nodes: impl ExactSizeIterator<Item = &'a Node>) {
        self.note(match batch {
            Some(number) => format!("Batch {number}: {}", units::count(nodes.len(), "node")),
            None => {
                format!("Canary: {}", nodes.map(Node::to_string).collect::<Vec<_>>().join(", "))
            }
        });
    }

    pub fn warn(&self, message: impl Display) {
        self.bars.suspend(|| self.out.warn(message));
    }

    fn note(&self, message: impl Display) {
        self.bars.suspend(|| self.out.note(message));
    }

    fn tell_total(&self) {
        let (taken, size) = (self.total.position(), self.total.length().unwrap_or(0).max(1));
        let tenths = taken * 10 / size;
        if self.bars.is_hidden() && tenths > self.tenths_told.get() {
            self.tenths_told.set(tenths);
            let percent = taken * 100 / size;
            self.note(format_args!("Uploaded {percent}% of {}", units::size(size)));
        }
    }
}

fn bar(name: &str, size: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix:21!} {bar:24} {percent:>3}% {wide_msg}");
    ProgressBar::with_draw_target(Some(size as u64), ProgressDrawTarget::hidden())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_prefix(safe(name).into_owned())
        .with_finish(ProgressFinish::AndClear)
}

impl Bar<'_> {
    pub fn taken(&self, bytes: usize) {
        let total = &self.progress.total;
        total.set_position(total.position() - self.bar.position() + bytes as u64);
        self.bar.set_position(bytes as u64);
        self.progress.tell_total();
    }

    pub fn position(&self) -> u64 {
        self.bar.position()
    }

    pub fn phase(&self, phase: &'static str) {
        self.bar.set_message(phase);
    }

    pub fn soak(&self, time: Duration) {
        self.phase("soaking");
        if self.progress.bars.is_hidden() {
            self.note(format_args!("is back; watching it for {}", units::span(time)));
        }
    }

    pub fn note(&self, what: impl Display) {
        self.progress.note(format_args!("{}: {what}", self.node));
    }

    /// Frees the line, since a large fleet has more bars than a terminal has room for.
    pub fn conclude(&self, outcome: Outcome) {
        self.bar.finish_and_clear();
        let is_routine = outcome == Outcome::Updated && !self.progress.bars.is_hidden();
        if !is_routine && outcome != Outcome::NotAttempted {
            self.note(outcome.words());
        }
    }
}
