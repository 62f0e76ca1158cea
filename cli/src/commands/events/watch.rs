//! `spore events watch`.

use std::cell::Cell;
use std::num::NonZeroU64;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context as _, Result};
use futures_util::future::try_join_all;
use serde::Serialize;
use serde_json::Value;
use tokio::sync::Notify;
use wildmatch::WildMatch;

use crate::context::Context;
use crate::output::{NodeResult, Page, Report, Tone};
use crate::select::Selection;
use spore_base::units;
use spore_client::{Event, EventSocket, Node, NodeError};

const FIRST_RETRY: Duration = Duration::from_millis(100);
const SLOWEST_RETRY: Duration = Duration::from_secs(1);
/// After so many connections in a row that were shorter than this pause, the pause is taken.
const BRIEF_VISITS: u32 = 5;
const CROWDED_PAUSE: Duration = Duration::from_secs(5);

/// Print events as they fire, reconnecting when a node restarts
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore events watch
  spore events watch 'relay/*' --all --count 1 --json")]
pub(crate) struct Args {
    /// Only events whose name matches
    #[arg(default_value = "*")]
    glob: String,
    /// End after this many events
    #[arg(long, value_name = "N")]
    count: Option<NonZeroU64>,
}

pub(crate) async fn run(args: Args, selection: &Selection, cx: &Context) -> Result<()> {
    let watcher = Watcher {
        cx,
        glob: WildMatch::new(&args.glob),
        left: Cell::new(args.count.map_or(u64::MAX, NonZeroU64::get)),
        done: Notify::new(),
    };
    tokio::select! {
        () = cx.stopped() => Ok(()),
        () = watcher.done.notified() => Ok(()),
        failure = watcher.watch(selection) => failure,
    }
}

struct Watcher<'a> {
    cx: &'a Context,
    glob: WildMatch,
    left: Cell<u64>,
    done: Notify,
}

impl Watcher<'_> {
    async fn watch(&self, selection: &Selection) -> Result<()> {
        let opened = self.cx.on_nodes(selection, async |node| Ok(node.events().await?)).await?;
        let opened = opened.any_ok()?;
        let connected = opened.0.iter().filter(|result| result.outcome.is_ok()).count();
        let mut followers = Vec::new();
        let subject = match &opened.0[..] {
            [only] => only.node.to_string(),
            _ => units::count(connected, "node"),
        };
        for NodeResult { node, outcome } in opened.0 {
            if let Err(error) = &outcome {
                self.cx.out.warn(format_args!("{node}: {error:#}"));
                if error.downcast_ref().is_some_and(is_final) {
                    continue;
                }
            }
            followers.push(self.follow(node, outcome.ok()));
        }
        self.cx.out.note(format_args!("Watching {subject}; Ctrl-C stops"));
        try_join_all(followers).await.map(drop)
    }

    async fn follow(&self, node: Node, mut open: Option<EventSocket>) -> Result<()> {
        let mut brief_visits = 0_u32;
        loop {
            let mut socket = match open.take() {
                Some(socket) => socket,
                None => self.reconnect(&node).await.with_context(|| node.to_string())?,
            };
            let connected = Instant::now();
            while let Ok(event) = socket.next().await {
                self.show(&node, event)?;
            }
            self.cx.out.note(format_args!("Lost {node}; reconnecting"));
            // Watchers beyond a node's connections would evict each other without end.
            let is_brief = connected.elapsed() < CROWDED_PAUSE;
            brief_visits = if is_brief { brief_visits.saturating_add(1) } else { 0 };
            if brief_visits >= BRIEF_VISITS {
                self.cx.out.warn(format_args!(
                    "{node} keeps dropping the connection; a chip serves only three watchers, \
                     dashboards and MQTT bridges at once"
                ));
                tokio::time::sleep(CROWDED_PAUSE).await;
            }
        }
    }

    async fn reconnect(&self, node: &Node) -> Result<EventSocket, NodeError> {
        let mut pause = FIRST_RETRY;
        loop {
            tokio::time::sleep(pause).await;
            match node.events().await {
                Ok(socket) => {
                    self.cx.out.note(format_args!("Reconnected to {node}"));
                    return Ok(socket);
                }
                Err(error) if is_final(&error) => return Err(error),
                Err(_) => pause = (pause * 2).min(SLOWEST_RETRY),
            }
        }
    }

    fn show(&self, node: &Node, event: Event) -> Result<()> {
        if self.left.get() == 0 || !self.glob.matches(&event.name) {
            return Ok(());
        }
        self.cx.out.item(&Line::new(node, event))?;
        self.left.set(self.left.get() - 1);
        if self.left.get() == 0 {
            self.done.notify_one();
        }
        Ok(())
    }
}

fn is_final(error: &NodeError) -> bool {
    matches!(error, NodeError::Locked(_) | NodeError::Unsupported(_))
}

#[derive(Serialize)]
struct Line<'a> {
    time: String,
    node: String,
    hostname: Option<&'a str>,
    event: String,
    payload: Value,
}

impl<'a> Line<'a> {
    fn new(node: &'a Node, Event { name, payload }: Event) -> Self {
        Self {
            time: humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
            node: node.label(),
            hostname: node.hostname(),
            event: name,
            payload: serde_json::from_str(&payload).unwrap_or(Value::String(payload)),
        }
    }
}

impl Report for Line<'_> {
    fn render(&self, page: &mut Page) {
        page.spans([
            Tone::Faint.cell(self.time.split_once('T').map_or("", |(_, time)| time)),
            self.hostname.unwrap_or(&self.node).into(),
            Tone::Strong.cell(&self.event),
            crate::output::plain(&self.payload).into(),
        ]);
    }
}
