//! `spore ota all` and `spore ota update`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use spore_protocol::api::{Member, MemberStatus};

use crate::context::Context;
use crate::rollout::{self, Options, Scope, patiently};
use crate::select::Selection;
use spore_base::firmware::{Content, FirmwareFile, last_build};
use spore_client::{Address, Node, NodeError};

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
    options: Options,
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
    options: Options,
}

#[derive(Debug, clap::Args)]
struct Images {
    /// The board, or PlatformIO environment, whose last build to install
    target: Option<String>,
    /// A bundle or Arduino image; repeat it for a mixed fleet [default: the last build]
    #[arg(long = "image", value_name = "FILE")]
    paths: Vec<PathBuf>,
}

pub(super) async fn all(args: All, cx: &Context) -> Result<()> {
    let files = args.images.load(cx)?;
    let entry = cx.entry().await?;
    wait_for_full_list(&entry).await.with_context(|| cx.describe(&entry))?;
    let mut members = cx.members_of(&entry, &args.selection).await?;
    // A bad image should not take down the one address that the user knows.
    members.sort_by_key(|(_, member)| entry.is(member));
    let nodes = members.into_iter().map(|(node, member)| (node, member.status)).collect();
    cx.out.print(&rollout::run(cx, Scope::Fleet(nodes), &files, &args.options).await?)
}

pub(super) async fn one(args: One, cx: &Context) -> Result<()> {
    let files = args.images.load(cx)?;
    let node = match cx.client.resolve(&args.host).await {
        Ok(node) => node,
        Err(error) => member_named(cx, args.host.host()).await.ok_or(error)?,
    };
    cx.out.print(&rollout::run(cx, Scope::Named(node), &files, &args.options).await?)
}

async fn member_named(cx: &Context, hostname: &str) -> Option<Node> {
    let members = cx.entry().await.ok()?.members().await.ok()?;
    let mut named = members.iter().filter(|member| member.hostname.eq_ignore_ascii_case(hostname));
    cx.client.member(named.next().filter(|_| named.next().is_none())?)
}

/// A node that has just booted, as after the last rollout, is still meeting its peers.
async fn wait_for_full_list(entry: &Node) -> Result<(), NodeError> {
    const SETTLED_UPTIME_MS: u64 = 10_000;
    const MOST_LOOKS: usize = 10;
    let active = |list: &[Member]| list.iter().filter(|m| m.status == MemberStatus::Active).count();
    let mut known = None;
    for _ in 0..MOST_LOOKS {
        let members = patiently(entry, async || entry.members().await).await?;
        let uptime = members.iter().map(|member| member.last_seen).max().unwrap_or(0);
        if uptime > SETTLED_UPTIME_MS || known.replace(active(&members)) == known {
            break;
        }
        // Classic nodes look for each other once a second; native ones answer a newcomer at once.
        let is_native = members.iter().any(|m| entry.is(m) && m.firmware.is_some());
        tokio::time::sleep(Duration::from_millis(if is_native { 300 } else { 1200 })).await;
    }
    Ok(())
}

impl Images {
    /// Every file is checked before any node is contacted.
    fn load(&self, cx: &Context) -> Result<Vec<FirmwareFile>> {
        if self.paths.is_empty() {
            let path = last_build(&std::env::current_dir()?, self.target.as_deref(), |_| true)?;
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
