//! `spore node logs`.

use std::time::Duration;

use anyhow::Result;
use futures_util::future::try_join_all;
use serde::Serialize;
use spore_protocol::api::{LogEntry, LogLevel, Logs, path};

use crate::context::Context;
use crate::output::{Cell, NodeResult, Page, Report, Tone};
use crate::select::Selection;
use spore_client::{Node, NodeError, Reply};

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
        return tokio::select! {
            () = cx.stopped() => Ok(()),
            failure = follow_all(selection, cx) => failure,
        };
    }
    let results = cx.on_nodes(selection, async |node| Ok(fetch(node, None).await?)).await?;
    results.print_sections(cx.out, |page, _, logs| {
        logs.entries.iter().for_each(|entry| page.spans(cells(entry)));
    })
}

async fn fetch(node: &Node, since: Option<u32>) -> Result<Reply<Logs>, NodeError> {
    let query = since.map(|since| format!("?since={since}")).unwrap_or_default();
    node.get(&format!("{}{query}", path::NODE_LOGS)).await
}

async fn follow_all(selection: &Selection, cx: &Context) -> Result<()> {
    let first = cx.on_nodes(selection, async |node| Ok(fetch(node, None).await?.value)).await?;
    let first = first.any_ok()?.0;
    let several = first.len() > 1;
    let followers = first.into_iter().filter_map(|NodeResult { node, outcome }| {
        let logs = outcome.inspect_err(|error| cx.out.warn(format_args!("{node}: {error:#}")));
        Some(follow(node, logs.ok()?, several, cx))
    });
    try_join_all(followers).await.map(drop)
}

async fn follow(node: Node, mut logs: Logs, several: bool, cx: &Context) -> Result<()> {
    loop {
        for entry in &logs.entries {
            let (hostname, boot_count) = (node.hostname(), logs.boot_count);
            cx.out.item(&Line { node: node.label(), hostname, boot_count, entry, several })?;
        }
        let later = next(&node, &logs, cx).await;
        logs = later.map_err(|error| anyhow::anyhow!("{node}: {error}"))?;
    }
}

/// The lines after `seen`. Waits for as long as the node is away.
async fn next(node: &Node, seen: &Logs, cx: &Context) -> Result<Logs, NodeError> {
    let (mut since, mut lost) = (Some(seen.next), false);
    loop {
        tokio::time::sleep(POLL).await;
        match fetch(node, since).await {
            // The numbering has started again, so that reply may lack the first lines.
            Ok(logs) if since.is_some() && logs.boot_count != seen.boot_count => {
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
            Err(error) if !error.is_transient() => return Err(error),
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
    node: String,
    hostname: Option<&'a str>,
    boot_count: u32,
    #[serde(flatten)]
    entry: &'a LogEntry,
    #[serde(skip)]
    several: bool,
}

impl Report for Line<'_> {
    fn render(&self, page: &mut Page) {
        let name = self.several.then(|| Cell::from(self.hostname.unwrap_or(&self.node)));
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
