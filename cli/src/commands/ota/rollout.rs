//! What the commands that roll an image out have in common.

use std::time::Duration;

use anyhow::{Context as _, Result};
use spore_base::firmware::FirmwareFile;
use spore_client::fleet::{self, Coverage, Fleet, Purpose};
use spore_rollout::{Conversion, Options, Rollout, Scope, patiently};

use super::progress::ProgressDisplay;
use crate::args;
use crate::context::{Context, interrupted};
use crate::select::Selection;

#[derive(Clone, Debug, clap::Args)]
pub(super) struct Flags {
    /// Show what would be done, and send nothing
    #[arg(long)]
    pub dry_run: bool,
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

/// The chosen members, in the order in which they become canaries.
pub(super) async fn members(selection: &Selection, cx: &Context) -> Result<(Scope, Fleet)> {
    let entry = cx.cluster_entry(Purpose::Change).await?;
    // The entry node may still be restarting from the last rollout.
    let (client, filter) = (&cx.client, selection.filter());
    let survey = async || fleet::survey(client, &entry.node, &filter, Purpose::Change).await;
    let fleet = patiently(&entry.node, survey).await.with_context(|| entry.describe())?;
    fleet.warning.iter().for_each(|warning| cx.out.warn(warning));
    let mut peers = fleet.chosen()?;
    // A bad image should not take down the one address that the user knows.
    peers.sort_by_key(|peer| peer.node.is(&entry.node));
    let nodes = peers.into_iter().map(|peer| (peer.node, peer.member.status)).collect();
    Ok((Scope::Fleet(nodes), fleet))
}

pub(super) async fn roll_out(
    scope: Scope,
    coverage: Option<Coverage>,
    files: &[FirmwareFile],
    conversion: Option<&Conversion<'_>>,
    flags: Flags,
    cx: &Context,
) -> Result<()> {
    let Flags { dry_run, force, canary, parallel, batch, max_failures, soak, boot_timeout } = flags;
    let options =
        Options { dry_run, force, canary, parallel, batch, max_failures, soak, boot_timeout };
    let report = {
        let display = ProgressDisplay::new(cx.out);
        let tell = |progress| display.show(progress);
        let rollout = Rollout {
            files,
            conversion,
            options: &options,
            keys: &cx.keys,
            home: &cx.home,
            tell: &tell,
        };
        rollout.run(scope, coverage, interrupted).await?
    };
    let printed = cx.out.print(&report);
    cx.out.warn_of_gaps(report.coverage.as_ref());
    report.warning.iter().for_each(|warning| cx.out.warn(warning));
    printed
}
