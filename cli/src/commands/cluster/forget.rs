//! `spore cluster forget`.

use anyhow::Result;
use serde_json::json;
use spore_client::fleet::{self, Purpose, Results};

use crate::context::Context;
use crate::output::PrintResults;
use crate::select::Selection;

/// Stop reporting and waiting for a node that is gone for good
///
/// This changes only what this computer remembers. If the node returns, it is a member again.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore cluster forget attic-fan")]
pub(crate) struct Args {
    /// Its hostname, last address, MAC or chip id
    name: String,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    // It must work for the last node of a cluster too, when none is left to ask.
    let fleet = cx.fleet(&Selection::default(), Purpose::Read).await.ok();
    let gone = fleet::forget(&cx.client, fleet.as_ref(), &args.name).await?;
    let results = Results::of_node(gone.node).then(async |_, ()| Ok(json!({ "forgotten": true })));
    results.await.print_lines(cx.out, |_| "forgotten")
}
