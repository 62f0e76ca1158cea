//! `spore config`.

mod backup;
mod change;
pub(crate) mod document;
mod get;
mod import;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use spore_base::text_file;
use spore_protocol::config::may_be_secret;

use crate::args;
use crate::context::Context;
use crate::error::Usage;
use crate::select::Selection;

/// Read and change a node's stored settings
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore config set labels.room=attic")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Show every setting, a section or one value; never a password
    #[command(after_help = "Examples:\n  spore config get\n  spore config get labels.room --all")]
    Get {
        /// Such as cluster.heartbeat_interval_ms, or cluster
        key: Option<String>,
    },
    /// Change settings: all of those given, or none
    #[command(after_help = "Examples:
  spore config set labels.room=attic network.hostname=attic-lamp
  spore config set --stdin wifi.fallback_password --all < password.txt")]
    Set {
        /// An empty value restores the default, or removes a label
        #[arg(value_name = "KEY=VALUE", value_parser = args::key_value, required_unless_present = "stdin")]
        changes: Vec<(String, String)>,
        /// Also set this key from stdin, which keeps a password out of the process list
        #[arg(long, value_name = "KEY")]
        stdin: Option<String>,
        /// With --all, go ahead though some nodes are away and would be cut off
        #[arg(long)]
        force: bool,
    },
    /// Print a node's settings as a file for `config import`
    #[command(after_help = "Examples:
  spore config export > lamp.json
  spore config export --all --json > backup.json")]
    Export,
    /// Apply an exported file, or a classic config.json; other settings stay
    ///
    /// From a backup of several nodes, each node gets its own settings and labels back.
    #[command(after_help = "Examples:
  spore config import data/config.json --all
  spore config import backup.json --all --dry-run")]
    Import {
        /// Or - for stdin
        file: PathBuf,
        /// Show what would change, and change nothing
        #[arg(long)]
        dry_run: bool,
        /// With --all, go ahead though some nodes are away and would be cut off
        #[arg(long)]
        force: bool,
    },
    /// Restore the defaults, apart from the Wi-Fi credentials and the lock
    #[command(after_help = "Example:\n  spore config reset --node lamp.local")]
    Reset {
        /// With --all, go ahead though some nodes are away and would be cut off
        #[arg(long)]
        force: bool,
    },
}

pub(crate) async fn run(Args { command, selection }: Args, cx: &Context) -> Result<()> {
    match command {
        Command::Get { key } => get::get(key.as_deref().unwrap_or_default(), &selection, cx).await,
        Command::Set { mut changes, stdin, force } => {
            let is_exposed =
                |(key, value): &&(String, String)| may_be_secret(key) && !value.is_empty();
            if let Some((key, _)) = changes.iter().find(is_exposed) {
                cx.out
                    .warn(format_args!("other users can see a command line; prefer --stdin {key}"));
            }
            if let Some(key) = stdin {
                changes.push((key, text_file::read_secret(Path::new("-"))?));
            }
            if let Some(key) = document::repeated_key(&changes) {
                bail!(Usage(format!("{key} is given twice; keep one")));
            }
            change::set(changes, force, &selection, cx).await
        }
        Command::Export => get::export(&selection, cx).await,
        Command::Import { file, dry_run, force } => {
            import::run(&file, dry_run, force, &selection, cx).await
        }
        Command::Reset { force } => change::reset(force, &selection, cx).await,
    }
}
