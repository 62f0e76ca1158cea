//! `spore events watch`.

use std::cell::Cell;
use std::num::NonZeroU64;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use serde::Serialize;
use serde_json::Value;
use spore_base::units;
use spore_client::fleet::Results;
use spore_client::follow::RepeatFilter;
use spore_client::{Event, EventSocket, Node, NodeError};
use tokio::sync::Notify;
use wildmatch::WildMatch;

use crate::context::Context;
use crate::output::{Page, Report, Tone};
use crate::select::Selection;
use crate::stream::{self, Follower};

const FIRST_RETRY: Duration = Duration::from_millis(100);
const SLOWEST_RETRY: Duration = Duration::from_secs(1);
/// After so many connections in a row that were shorter than this pause, the pause is taken.
const BRIEF_VISITS: u32 = 5;
const CROWDED_PAUSE: Duration = Duration::from_secs(5);

/// Print events as they fire, following nodes that restart, move or join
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
        news: Notify::new(),
        repeats: RepeatFilter::default(),
    };
    tokio::select! {
        () = cx.stopped() => Ok(()),
        () = watcher.done.notified() => Ok(()),
        failure = stream::run(&watcher, selection, &watcher.news, cx) => failure,
    }
}

struct Watcher<'a> {
    cx: &'a Context,
    glob: WildMatch,
    left: Cell<u64>,
    done: Notify,
    /// A node has told of a change in its member list.
    news: Notify,
    repeats: RepeatFilter,
}

impl Follower for Watcher<'_> {
    type Start = EventSocket;

    async fn open(&self, node: &Node) -> Result<EventSocket, NodeError> {
        node.events().await
    }

    fn begin(&self, opened: &Results<EventSocket>) {
        let subject = match &opened.nodes[..] {
            [only] => only.node.to_string(),
            _ => units::count(opened.succeeded().count(), "node"),
        };
        self.cx.out.note(format_args!("Watching {subject}; Ctrl-C stops"));
    }

    async fn follow(&self, node: &Node, start: Option<EventSocket>) -> Result<()> {
        let mut socket = match start {
            Some(socket) => socket,
            None => {
                let socket = self.connect(node).await?;
                self.cx.out.note(format_args!("Connected to {node}"));
                socket
            }
        };
        let mut brief_visits = 0_u32;
        loop {
            let connected = Instant::now();
            let reporter = self.repeats.reporter();
            while let Ok(event) = socket.next().await {
                if event.name == "cluster_updated" {
                    self.news.notify_one();
                }
                if reporter.is_news(&event) {
                    self.show(node, event)?;
                }
            }
            drop(reporter);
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
            tokio::time::sleep(FIRST_RETRY).await;
            socket = self.connect(node).await?;
            self.cx.out.note(format_args!("Reconnected to {node}"));
        }
    }
}

impl Watcher<'_> {
    /// Waits for as long as the node is away.
    async fn connect(&self, node: &Node) -> Result<EventSocket, NodeError> {
        let (mut pause, mut has_told) = (FIRST_RETRY, false);
        loop {
            match node.events().await {
                Ok(socket) => return Ok(socket),
                Err(error) if is_final(&error) => return Err(error),
                Err(NodeError::WrongNode) if !std::mem::replace(&mut has_told, true) => {
                    self.cx.out.note(format_args!(
                        "Another node has the address of {node}; looking for it"
                    ));
                }
                Err(_) => {}
            }
            pause = (pause * 2).min(SLOWEST_RETRY);
            tokio::time::sleep(pause).await;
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
    #[serde(flatten)]
    node: &'a Node,
    event: String,
    payload: Value,
}

impl<'a> Line<'a> {
    fn new(node: &'a Node, Event { name, payload }: Event) -> Self {
        Self {
            time: humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
            node,
            event: name,
            payload: serde_json::from_str(&payload).unwrap_or(Value::String(payload)),
        }
    }
}

impl Report for Line<'_> {
    fn render(&self, page: &mut Page) {
        page.spans([
            Tone::Faint.cell(self.time.split_once('T').map_or("", |(_, time)| time)),
            self.node.name().into(),
            Tone::Strong.cell(&self.event),
            crate::output::plain(&self.payload).into(),
        ]);
    }
}
