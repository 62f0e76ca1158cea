//! All printing. Results go to stdout, as text or JSON; everything else goes to stderr.
//!
//! Whatever passes through here is made safe for a terminal, so commands need not think about what
//! a node has put in its hostname.

mod page;
mod results;
mod safe;
mod table;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result, anyhow};
use serde::Serialize;
use spore_client::fleet::Coverage;

pub(crate) use self::page::{Cell, Page, Tone};
pub(crate) use self::results::{MoreFields, NodeJson, PrintResults};
pub(crate) use self::safe::{safe, safe_lines};
pub(crate) use self::table::Table;
use crate::error::{ClosedPipe, Reported};

/// A command's result. Its JSON is its `Serialize`; its text is what it puts on the page.
pub(crate) trait Report: Serialize {
    fn render(&self, page: &mut Page);

    /// Whether the command may exit with 0.
    fn succeeded(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Output {
    json: bool,
}

impl Output {
    pub(crate) fn new(json: bool) -> Self {
        Self { json }
    }

    pub(crate) fn is_json(self) -> bool {
        self.json
    }

    /// Whether progress may be animated on stderr.
    pub(crate) fn animates(self) -> bool {
        is_capable_terminal(&io::stderr())
    }

    /// Prints a command's one result. Fails, silently, if the result is a failure.
    pub(crate) fn print(self, report: &impl Report) -> Result<()> {
        let printed = self.emit(report, serde_json::to_string_pretty);
        match printed {
            Err(error) if !error.is::<ClosedPipe>() => Err(error),
            _ if !report.succeeded() => Err(Reported.into()),
            printed => printed,
        }
    }

    /// Prints one item of a stream at once; as JSON, on one line.
    pub(crate) fn item(self, item: &impl Report) -> Result<()> {
        self.emit(item, serde_json::to_string)
    }

    /// Prints a file of our own making, such as a completion script, exactly as it is.
    pub(crate) fn raw(self, bytes: &[u8]) -> Result<()> {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
            written => written.context("cannot write the output"),
        }
    }

    /// Resolves when stdout is a pipe that has lost its reader. Where the system does not report
    /// that, the next write finds it out.
    pub(crate) async fn closed(self) {
        #[cfg(target_os = "linux")]
        {
            use tokio::io::{Interest, unix::AsyncFd};
            // SAFETY: nothing in this process closes or replaces its stdout.
            let stdout = unsafe { AsyncFd::register_with_interest(io::stdout(), Interest::ERROR) };
            if let Ok(stdout) = stdout
                && stdout.ready(Interest::ERROR).await.is_ok()
            {
                return;
            }
        }
        std::future::pending().await
    }

    /// Progress, or a remark.
    pub(crate) fn note(self, message: impl Display) {
        remark("", Tone::Plain, &message.to_string());
    }

    pub(crate) fn warn(self, message: impl Display) {
        remark("warning: ", Tone::Warning, &message.to_string());
    }

    /// Names the nodes that a command may have left out.
    pub(crate) fn warn_of_gaps(self, coverage: Option<&Coverage>) {
        let Some(coverage) = coverage else { return };
        coverage.remarks().iter().for_each(|remark| self.warn(remark));
        if let Some(peer) = coverage.missing.first() {
            self.note(format_args!(
                "If a node is gone for good: spore cluster forget {}",
                peer.name
            ));
        }
    }

    /// Whether the user answers yes. `None` unless a person is at a terminal.
    pub(crate) fn confirm(self, question: &str) -> Option<bool> {
        if self.json || !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return None;
        }
        let _ = write!(io::stderr(), "{question} [y/N] ");
        let mut line = String::new();
        let _ = io::stdin().read_line(&mut line);
        Some(matches!(line.trim().to_lowercase().as_str(), "y" | "yes"))
    }

    /// Lets the user pick one of `choices` by its number. `None` unless a person is at a terminal.
    pub(crate) fn choose(self, question: &str, choices: &[String]) -> Option<Result<usize>> {
        if self.json || !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return None;
        }
        self.note(question);
        for (number, choice) in (1..).zip(choices) {
            self.note(format_args!("{number:>4}  {}", safe(choice)));
        }
        loop {
            let _ = write!(io::stderr(), "Its number, or Enter for none: ");
            let mut line = String::new();
            if io::stdin().read_line(&mut line).is_err() || line.trim().is_empty() {
                return Some(Err(anyhow!("none was chosen, so nothing was changed")));
            }
            if let Some(number) =
                line.trim().parse().ok().filter(|it| (1..=choices.len()).contains(it))
            {
                return Some(Ok(number - 1));
            }
        }
    }

    pub(crate) fn failure(self, message: &str) {
        remark("error: ", Tone::Bad, message);
        if self.json {
            self.json_failure(message);
        }
    }

    /// On one line, because it may end a stream.
    pub(crate) fn json_failure(self, message: &str) {
        let failure = serde_json::json!({ "ok": false, "error": message });
        let _ = self.raw(format!("{}\n", safe::json(&failure.to_string())).as_bytes());
    }

    fn emit<R: Report>(self, report: &R, json: fn(&R) -> serde_json::Result<String>) -> Result<()> {
        if self.json {
            return self.raw(safe::json(&(json(report)? + "\n")).as_bytes());
        }
        let mut page = Page::new(terminal_width(), wants_colour(&io::stdout()));
        report.render(&mut page);
        let (text, errors) = page.finish();
        let printed = self.raw(text.as_bytes());
        errors.iter().for_each(|error| remark("error: ", Tone::Bad, error));
        printed
    }
}

/// A string without its quotes; anything else as compact JSON.
pub(crate) fn plain(value: &serde_json::Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn remark(label: &str, tone: Tone, message: &str) {
    let label = tone.paint(label, wants_colour(&io::stderr()));
    // With stderr gone there is nowhere left to complain.
    let _ = io::stderr().write_all(format!("{label}{}\n", safe_lines(message)).as_bytes());
}

fn is_capable_terminal(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    is_capable_terminal(stream) && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
}

/// `None` in a pipe, where nothing is cut or wrapped.
fn terminal_width() -> Option<usize> {
    comfy_table::Table::new().width().map(usize::from).filter(|&width| width > 0)
}
