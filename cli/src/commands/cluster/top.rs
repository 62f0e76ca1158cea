//! `spore cluster top`.

use std::time::Duration;

use anyhow::{Result, bail};

use crate::args;
use crate::context::Context;
use crate::error::Usage;
use crate::select::Selection;
use crate::top;

/// Watch members, their health and their events on a live dashboard
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore cluster top
  spore cluster top --label role=lamp --interval 5s")]
pub(crate) struct Args {
    /// How often each node is asked for its figures
    #[arg(long, value_name = "DURATION", default_value = "2s", value_parser = args::interval)]
    interval: Duration,
    #[command(flatten)]
    selection: Selection,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    if cx.out.is_json() || !top::has_terminal() {
        let cause = "the dashboard needs a terminal; a script can use `spore cluster members --json` \
                     and `spore events watch --json`";
        bail!(Usage(cause.to_owned()));
    }
    let mut roster = cx.roster(&args.selection)?;
    roster.refresh().await?;
    top::run(roster, args.interval).await
}
