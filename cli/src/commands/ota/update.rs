//! `spore ota all` and `spore ota update`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use spore_base::firmware::{Content, FirmwareFile};
use spore_client::fleet::{self, Coverage, Purpose};
use spore_client::{Address, Node};
use spore_rollout::{Options, Rollout, Scope, patiently};

use super::progress::ProgressDisplay;
use crate::args;
use crate::context::{Context, interrupted};
use crate::last_build::last_build;
use crate::select::Selection;

/// Update every node: a canary first, then the rest together
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore ota all                                         Install the last build
  spore ota all --label role=lamp --batch 5 --dry-run   Show a plan
  spore ota all --image app.spore --image firmware.bin  Native and classic nodes")]
pub(crate) struct All {
    #[command(flatten)]
    images: Images,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    selection: Selection,
}

/// Update one node
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore ota update lamp.local d1_mini")]
pub(crate) struct One {
    /// The node's address, or its hostname in the cluster
    #[arg(value_name = "HOST[:PORT]")]
    host: Address,
    #[command(flatten)]
    images: Images,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Debug, clap::Args)]
struct Images {
    /// The board, or PlatformIO environment, whose last build to install
    target: Option<String>,
    /// A bundle or Arduino image; repeat it for a mixed fleet [default: the last build]
    #[arg(long = "image", value_name = "FILE")]
    paths: Vec<PathBuf>,
}

#[derive(Clone, Debug, clap::Args)]
struct Flags {
    /// Show what would be done, and send nothing
    #[arg(long)]
    dry_run: bool,
    /// Also update nodes that are current, or that run another app
    #[arg(long)]
    force: bool,
    /// How many nodes try each image before the others get it; 0 for none
    #[arg(long, value_name = "N", default_value_t = 1)]
    canary: usize,
    /// How many uploads run at once
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = at_least_one)]
    parallel: usize,
    /// How many nodes reboot together after the canaries [default: all]
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    batch: Option<usize>,
    /// How many nodes may fail before the rollout halts
    #[arg(long, value_name = "N", default_value_t = 0)]
    max_failures: usize,
    /// How long canaries, and each batch but the last, must stay up
    #[arg(long, value_name = "DURATION", default_value = "3s", value_parser = args::duration)]
    soak: Duration,
    /// How long a node may take to come back, after a reboot or a broken upload
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = args::duration)]
    boot_timeout: Duration,
}

fn at_least_one(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|number| *number > 0).ok_or("give a whole number, 1 or more")
}

pub(super) async fn all(args: All, cx: &Context) -> Result<()> {
    let files = args.images.load(cx)?;
    let entry = cx.cluster_entry(Purpose::Change).await?;
    // The entry node may still be restarting from the last rollout.
    let (client, filter) = (&cx.client, args.selection.filter());
    let survey = async || fleet::survey(client, &entry.node, &filter, Purpose::Change).await;
    let fleet = patiently(&entry.node, survey).await.with_context(|| entry.describe())?;
    fleet.warning.iter().for_each(|warning| cx.out.warn(warning));
    let mut peers = fleet.chosen()?;
    // A bad image should not take down the one address that the user knows.
    peers.sort_by_key(|peer| peer.node.is(&entry.node));
    let nodes = peers.into_iter().map(|peer| (peer.node, peer.member.status)).collect();
    roll_out(Scope::Fleet(nodes), Some(fleet.coverage()), &files, args.flags, cx).await
}

pub(super) async fn one(args: One, cx: &Context) -> Result<()> {
    let files = args.images.load(cx)?;
    let node = match cx.client.resolve(&args.host).await {
        Ok(node) => node,
        Err(error) => member_named(cx, &args.host).await.ok_or(error)??,
    };
    roll_out(Scope::Named(node), None, &files, args.flags, cx).await
}

/// `None` if no cluster answers, or it has no node of that name.
async fn member_named(cx: &Context, name: &Address) -> Option<Result<Node>> {
    let selection =
        Selection { hosts: vec![format!("{}.local", name.hostname()?)], ..Selection::default() };
    let fleet = cx.fleet(&selection, Purpose::Change).await.ok()?;
    fleet.members.iter().chain(&fleet.missing).find(|peer| peer.passes(&fleet.filter))?;
    Some(fleet.chosen().map(|mut named| named.remove(0).node))
}

async fn roll_out(
    scope: Scope,
    coverage: Option<Coverage>,
    files: &[FirmwareFile],
    flags: Flags,
    cx: &Context,
) -> Result<()> {
    let Flags { dry_run, force, canary, parallel, batch, max_failures, soak, boot_timeout } = flags;
    let options =
        Options { dry_run, force, canary, parallel, batch, max_failures, soak, boot_timeout };
    let report = {
        let display = ProgressDisplay::new(cx.out);
        let tell = |progress| display.show(progress);
        let rollout =
            Rollout { files, options: &options, keys: &cx.keys, home: &cx.home, tell: &tell };
        rollout.run(scope, coverage, interrupted).await?
    };
    let printed = cx.out.print(&report);
    cx.out.warn_of_gaps(report.coverage.as_ref());
    report.warning.iter().for_each(|warning| cx.out.warn(warning));
    printed
}

impl Images {
    /// Every file is checked before any node is contacted.
    fn load(&self, cx: &Context) -> Result<Vec<FirmwareFile>> {
        if self.paths.is_empty() {
            let path = last_build(cx.out, self.target.as_deref(), |_| true)?;
            cx.out.note(format_args!("Using {}", path.display()));
            return Ok(vec![FirmwareFile::load(&path)?]);
        }
        let mut files = Vec::<FirmwareFile>::new();
        for path in &self.paths {
            let file = FirmwareFile::load(path)?;
            if let (Content::Bundle(bundle), Some(target)) = (&file.content, &self.target) {
                let board = bundle.manifest().identity.board;
                if board != target {
                    bail!("{} is for {board}, not {target}; nothing was sent", path.display());
                }
            }
            if files.iter().all(|other| other.sha256 != file.sha256) {
                files.push(file);
            }
        }
        Ok(files)
    }
}
