//! `spore cluster`.

pub(crate) mod discover;
mod forget;
pub(crate) mod members;
mod top;

use crate::context::Context;

/// List, find and watch the cluster's nodes
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore cluster members --label role=lamp")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Members(members::Args),
    Discover(discover::Args),
    Top(top::Args),
    Forget(forget::Args),
}

pub(crate) async fn run(args: Args, cx: &Context) -> anyhow::Result<()> {
    match args.command {
        Command::Members(args) => members::run(args, cx).await,
        Command::Discover(args) => discover::run(args, cx).await,
        Command::Forget(args) => forget::run(args, cx).await,
        Command::Top(args) => top::run(args, cx).await,
    }
}
