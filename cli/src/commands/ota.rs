//! `spore ota`.

mod convert;
mod progress;
mod report;
mod rollout;
mod slots;
mod update;

use crate::context::Context;

/// Update nodes over the network
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore ota all --image app.spore")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    All(update::All),
    Update(update::One),
    Convert(convert::Args),
    Status(slots::Status),
    Confirm(slots::Confirm),
    Rollback(slots::Rollback),
}

pub(crate) async fn run(args: Args, cx: &Context) -> anyhow::Result<()> {
    match args.command {
        Command::All(args) => update::all(args, cx).await,
        Command::Update(args) => update::one(args, cx).await,
        Command::Convert(args) => convert::run(args, cx).await,
        Command::Status(args) => slots::status(args, cx).await,
        Command::Confirm(args) => slots::confirm(args, cx).await,
        Command::Rollback(args) => slots::rollback(args, cx).await,
    }
}
