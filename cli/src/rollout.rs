//! Updating nodes: a survey, a plan made from it, and an executor that carries the plan out.

mod air;
mod classic;
mod executor;
mod journal;
mod native;
mod plan;
mod poll;
mod progress;
mod reboot;
mod report;
mod rollback;
mod schedule;
mod survey;

use std::time::Duration;

use anyhow::Result;
use spore_protocol::api::MemberStatus;
use spore_protocol::image::FlashMode;

use self::journal::Journal;
pub(crate) use self::native::explain;
use self::plan::{Decision, Facts, Rules};
pub(crate) use self::poll::patiently;
use self::report::NodeReport;
pub(crate) use self::report::Report;
pub(crate) use self::rollback::roll_back;
use self::schedule::Schedule;
use self::survey::Target;
use crate::args;
use crate::context::Context;
use crate::output::Output;
use spore_base::firmware::{Content, FirmwareFile};
use spore_client::Node;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct Options {
    /// Show what would be done, and send nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Also update nodes that are current, or that run another app
    #[arg(long)]
    pub force: bool,
    /// How many nodes try each image before the others get it; 0 for none
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub canary: usize,
    /// How many uploads run at once
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = at_least_one)]
    pub parallel: usize,
    /// How many nodes reboot together after the canaries [default: all]
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    pub batch: Option<usize>,
    /// How many nodes may fail before the rollout halts
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub max_failures: usize,
    /// How long canaries, and each batch but the last, must stay up
    #[arg(long, value_name = "DURATION", default_value = "3s", value_parser = args::duration)]
    pub soak: Duration,
    /// How long a node may take to come back, after a reboot or a broken upload
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = args::duration)]
    pub boot_timeout: Duration,
}

fn at_least_one(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|number| *number > 0).ok_or("give a whole number, 1 or more")
}

/// Whom a rollout is for.
pub(crate) enum Scope {
    Named(Node),
    /// Earlier ones become canaries first.
    Fleet(Vec<(Node, MemberStatus)>),
}

pub(crate) async fn run(
    cx: &Context,
    scope: Scope,
    files: &[FirmwareFile],
    options: &Options,
) -> Result<Report> {
    let rules = Rules { force: options.force, named: matches!(scope, Scope::Named(_)) };
    let journal = Journal::new(cx.home.state("rollouts")?);
    let targets = survey::all(cx, scope, &journal).await?;
    let facts: Vec<&Facts> = targets.iter().map(|target| &target.facts).collect();
    let decisions = plan::decide_all(&facts, files, rules);
    let updates: Vec<(usize, usize)> = (decisions.iter().enumerate())
        .filter_map(|(node, decision)| match decision {
            Decision::Update(file) => Some((node, *file)),
            _ => None,
        })
        .collect();
    warn_about_flash_modes(cx.out, files, &decisions);

    let schedule = Schedule::new(updates, options.canary, options.batch);
    let mut results: Vec<NodeReport> = (targets.iter().zip(&decisions))
        .map(|(target, decision)| NodeReport::new(target, decision, files))
        .collect();
    let mut batches = 1..;
    for wave in schedule.clone().forecast() {
        let batch = if wave.canary { None } else { batches.next() };
        wave.nodes.iter().for_each(|node| results[*node].batch = batch);
    }
    if options.dry_run {
        return Ok(Report::new(results, None));
    }
    let setting = executor::Setting { out: cx.out, options, journal: &journal, files };
    let halted = executor::run(setting, &targets, schedule, &mut results).await;
    if !results.iter().any(NodeReport::is_left_to_do) {
        let mut keys = targets.iter().filter_map(Target::journal_key);
        if let Err(error) = keys.try_for_each(|key| journal.forget(&key)) {
            cx.out.warn(format_args!("cannot clear the journal: {error}"));
        }
    }
    Ok(Report::new(results, halted))
}

/// A risk that cannot be ruled out, since a classic node does not say which flash mode it needs.
fn warn_about_flash_modes(out: Output, files: &[FirmwareFile], decisions: &[Decision]) {
    for (index, file) in files.iter().enumerate() {
        let Content::Image(image, _) = &file.content else { continue };
        let is_sent = decisions.contains(&Decision::Update(index));
        if is_sent && image.gzip && image.flash.mode != FlashMode::Dout {
            out.warn(format_args!(
                "a node cannot adapt the flash mode of {}, which is compressed; an ESP-01S boots \
                 only DOUT images",
                file.path.display()
            ));
        }
    }
}
