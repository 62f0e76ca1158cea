//! `spore ota all` and `spore ota update`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use spore_base::firmware::{Content, FirmwareFile};
use spore_client::fleet::Purpose;
use spore_client::{Address, Node};
use spore_rollout::Scope;

use super::rollout::{Flags, members, roll_out};
use crate::context::Context;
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

pub(super) async fn all(args: All, cx: &Context) -> Result<()> {
    let files = args.images.load(cx)?;
    let (scope, fleet) = members(&args.selection, cx).await?;
    roll_out(scope, Some(fleet.coverage()), &files, None, args.flags, cx).await
}

pub(super) async fn one(args: One, cx: &Context) -> Result<()> {
    let files = args.images.load(cx)?;
    let node = match cx.client.resolve(&args.host).await {
        Ok(node) => node,
        Err(error) => member_named(cx, &args.host).await.ok_or(error)??,
    };
    roll_out(Scope::Named(node), None, &files, None, args.flags, cx).await
}

/// `None` if no cluster answers, or it has no node of that name.
async fn member_named(cx: &Context, name: &Address) -> Option<Result<Node>> {
    let selection =
        Selection { hosts: vec![format!("{}.local", name.hostname()?)], ..Selection::default() };
    let fleet = cx.fleet(&selection, Purpose::Change).await.ok()?;
    fleet.members.iter().chain(&fleet.missing).find(|peer| peer.passes(&fleet.filter))?;
    Some(fleet.chosen().map(|mut named| named.remove(0).node))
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
