//! `spore node logs`.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use spore_client::{Node, NodeError, Reply};
use spore_protocol::api::{LogEntry, LogLevel, Logs, path};
use tokio::sync::Notify;

use crate::context::Context;
use crate::output::PrintResults;
use crate::output::{Cell, Page, Report, Tone};
use crate::select::Selection;
use crate::stream::{self, Follower};

const POLL: Duration = Duration::from_millis(500);

/// Print a node's recent log; times are seconds since its boot
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore node logs --follow --all")]
pub(crate) struct Args {
    /// Keep printing new lines, across restarts
    #[arg(long, short)]
    follow: bool,
}

pub(super) async fn run(args: Args, selection: &Selection, cx: &Context) -> Result<()> {
    if args.follow {
        let (follower, news) =
            (LogFollower { cx, several: selection.selects_members() }, Notify::new());
        return tokio::select! {
            () = cx.stopped() => Ok(()),
            failure = stream::run(&follower, selection, &news, cx) => failure,
        };
    }
    let results = cx.read_nodes(selection, async |node| Ok(fetch(node, None).await?)).await?;
    results.print_sections(cx.out, |page, _, logs| {
        logs.entries.iter().for_each(|entry| page.spans(cells(entry)));
    })
}

async fn fetch(node: &Node, since: Option<u32>) -> Result<Reply<Logs>, NodeError> {
    let query = since.map(|since| format!("?since={since}")).unwrap_or_default();
    node.get(&format!("{}{query}", path::NODE_LOGS)).await
}

struct LogFollower<'a> {
    cx: &'a Context,
    /// Whether each line needs its node's name.
    several: bool,
}

impl Follower for LogFollower<'_> {
    type Start = Logs;

    async fn open(&self, node: &Node) -> Result<Logs, NodeError> {
        Ok(fetch(node, None).await?.value)
    }

    async fn follow(&self, node: &Node, mut logs: Option<Logs>) -> Result<()> {
        let Self { cx, several } = *self;
        loop {
            if let Some(Logs { entries, boot_count, .. }) = &logs {
                let line = |entry| Line { node, boot_count: *boot_count, entry, several };
                entries.iter().try_for_each(|entry| cx.out.item(&line(entry)))?;
            }
            logs = Some(next(node, logs.as_ref(), cx).await?);
        }
    }
}

/// The lines after `seen`. Waits for as long as the node is away.
async fn next(node: &Node, seen: Option<&Logs>, cx: &Context) -> Result<Logs, NodeError> {
    let (mut since, mut lost) = (seen.map(|seen| seen.next), false);
    loop {
        tokio::time::sleep(POLL).await;
        match fetch(node, since).await {
            // The numbering has started again, so that reply may lack the first lines.
            Ok(logs)
                if since.is_some()
                    && seen.is_some_and(|seen| seen.boot_count != logs.boot_count) =>
            {
                cx.out.note(format_args!("{node} has restarted"));
                since = None;
            }
            Ok(logs) => {
                let first = logs.entries.first().map(|entry| entry.seq);
                if since.zip(first).is_some_and(|(since, first)| first > since) {
                    cx.out.warn(format_args!("{node} overwrote some lines before they were read"));
                }
                return Ok(logs.value);
            }
            Err(error @ (NodeError::Locked(_) | NodeError::Unsupported(_))) => return Err(error),
            Err(_) if lost => {}
            Err(_) => {
                cx.out.note(format_args!("Lost {node}; reconnecting"));
                lost = true;
            }
        }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Line<'a> {
    #[serde(flatten)]
    node: &'a Node,
    boot_count: u32,
    #[serde(flatten)]
    entry: &'a LogEntry,
    #[serde(skip)]
    several: bool,
}

impl Report for Line<'_> {
    fn render(&self, page: &mut Page) {
        let name = self.several.then(|| Cell::from(self.node.name()));
        page.spans(name.into_iter().chain(cells(self.entry)));
    }
}

fn cells(entry: &LogEntry) -> [Cell; 3] {
    let tone = match entry.level {
        LogLevel::Error => Tone::Bad,
        LogLevel::Warn => Tone::Warning,
        _ => Tone::Faint,
    };
    [
        Tone::Faint.cell(format_args!("{:>6}.{:03}", entry.time / 1000, entry.time % 1000)),
        tone.cell(format_args!("{:5}", entry.level)),
        (&entry.message).into(),
    ]
}
