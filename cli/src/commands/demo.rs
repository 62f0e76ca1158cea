//! `spore demo`.

use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context as _, Result, bail, ensure};
use serde::Serialize;
use serde_json::Value;
use spore_client::Node;
use tempfile::TempDir;
use tokio::process::Command;

use crate::context::{Context, interrupted};
use crate::output::{Page, Report, Tone};
use crate::sim::{Cluster, Plan};

const NODES: usize = 5;
const PATIENCE: Duration = Duration::from_secs(30);
const EVENT: &str = "demo/hello";

/// Start five nodes on this machine, run the everyday commands on them, and clean up
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore demo")]
pub(crate) struct Args {}

pub(crate) async fn run(Args {}: Args, cx: &Context) -> Result<()> {
    let interrupted = interrupted();
    let folder = TempDir::new().context("cannot make a temporary folder for the demo")?;
    let cluster = Cluster::start(&Plan::new(NODES))?;
    tokio::select! {
        biased;
        () = interrupted => bail!("the demo was interrupted; its nodes and files are gone"),
        done = present(&cluster, &folder, cx) => done,
    }
}

async fn present(cluster: &Cluster, folder: &TempDir, cx: &Context) -> Result<()> {
    let nodes = cluster.answering(&cx.client).await?;
    let (first, last) = (&nodes[0], &nodes[NODES - 1]);
    ensure!(
        cluster.is_known_to(first, PATIENCE).await,
        "the nodes did not find each other; check that no firewall blocks UDP on 127.0.0.1"
    );
    let mut tour = Tour { cx, folder, entry: first, steps: Vec::new() };

    tour.explain(&format!("{NODES} nodes have started on this machine, and found each other."))?;
    tour.spore(&["cluster", "members"]).await?;

    tour.explain("A node's tasks can be controlled while it runs.")?;
    tour.spore(&["tasks", "disable", "heartbeat"]).await?;

    tour.explain("An event goes to one node, and crosses the cluster.")?;
    let mut listener = last.events().await.with_context(|| last.to_string())?;
    tour.spore(&["events", "send", EVENT, r#"{"text":"hello"}"#, "--cluster"]).await?;
    let heard = async {
        loop {
            let event = listener.next().await?;
            if event.name == EVENT {
                return anyhow::Ok(event.payload);
            }
        }
    };
    let payload = tokio::time::timeout(PATIENCE, heard)
        .await
        .with_context(|| format!("{last} never heard the event"))??;
    listener.close().await;
    tour.say(Tone::Good, &format!("{} heard {EVENT} {payload}", last.name()))?;

    tour.explain("An update goes to one canary, then to the rest. Each must come back.")?;
    tour.spore(&["sim", "image", "--version", "1.1.0", "-o", "new.spore"]).await?;
    tour.spore(&["ota", "all", "--image", "new.spore"]).await?;

    tour.explain("That is all. `spore sim up` runs such a cluster until you stop it.")?;
    cx.out.print(&Summary { ok: true, steps: tour.steps })
}

/// Runs commands as a reader would type them, but away from the reader's files, keys and nodes.
struct Tour<'a> {
    cx: &'a Context,
    folder: &'a TempDir,
    entry: &'a Node,
    steps: Vec<Step>,
}

impl Tour<'_> {
    fn explain(&self, text: &str) -> Result<()> {
        if !self.steps.is_empty() {
            self.say(Tone::Plain, "")?;
        }
        self.say(Tone::Faint, &format!("# {text}"))
    }

    fn say(&self, tone: Tone, text: &str) -> Result<()> {
        if self.cx.out.is_json() { Ok(()) } else { self.cx.out.item(&Line { tone, text }) }
    }

    async fn spore(&mut self, args: &[&str]) -> Result<()> {
        let quoted =
            |arg: &&str| if arg.contains('"') { format!("'{arg}'") } else { (*arg).into() };
        let command = format!("spore {}", args.iter().map(quoted).collect::<Vec<_>>().join(" "));
        self.say(Tone::Strong, &format!("$ {command}"))?;

        let json = self.cx.out.is_json();
        let run = async {
            let child = Command::new(std::env::current_exe()?)
                .args(args.iter().chain(json.then_some(&"--json")))
                .current_dir(self.folder)
                .env("SPORE_HOME", self.folder.path())
                .env("API_NODE", self.entry.label())
                .stdout(if json { Stdio::piped() } else { Stdio::inherit() })
                .kill_on_drop(true)
                .spawn()?;
            child.wait_with_output().await
        };
        let output = run.await.with_context(|| format!("cannot run `{command}`"))?;
        ensure!(output.status.success(), "`{command}` failed; the demo's nodes and files are gone");
        let output = serde_json::from_slice(&output.stdout).unwrap_or_default();
        self.steps.push(Step { command, output });
        Ok(())
    }
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(skip)]
    tone: Tone,
    text: &'a str,
}

impl Report for Line<'_> {
    fn render(&self, page: &mut Page) {
        page.line(self.tone.cell(self.text));
    }
}

#[derive(Serialize)]
struct Step {
    command: String,
    output: Value,
}

#[derive(Serialize)]
struct Summary {
    ok: bool,
    steps: Vec<Step>,
}

impl Report for Summary {
    // People have watched each step as it ran.
    fn render(&self, _: &mut Page) {}
}
