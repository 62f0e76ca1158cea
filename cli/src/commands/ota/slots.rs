//! `spore ota status`, `confirm` and `rollback`.

use std::time::Duration;

use anyhow::Result;
use spore_base::units;
use spore_protocol::api::{Firmware, IdleState, UpdateStatus, path};
use spore_rollout::{explain, roll_back};

use crate::args;
use crate::context::Context;
use crate::output::PrintResults;
use crate::output::{Cell, Table, Tone};
use crate::select::Selection;

/// Show what each slot holds, and whether the running image is on trial
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore ota status --all")]
pub(crate) struct Status {
    #[command(flatten)]
    selection: Selection,
}

/// End the trial of a new image, so that a crash no longer rolls it back
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore ota confirm --all")]
pub(crate) struct Confirm {
    #[command(flatten)]
    selection: Selection,
}

/// Return to the previous image
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore ota rollback --label role=lamp")]
pub(crate) struct Rollback {
    /// How long a node may take to come back
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = args::duration)]
    boot_timeout: Duration,
    #[command(flatten)]
    selection: Selection,
}

pub(super) async fn status(args: Status, cx: &Context) -> Result<()> {
    let ask =
        async |node: &spore_client::Node| Ok(node.get::<UpdateStatus>(path::OTA_STATUS).await?);
    let table = || {
        Table::new(&["NODE", "BOARD", "RUNNING", "STATE", "OTHER SLOT", "NOTE"])
            .optional(&["BOARD"])
    };
    cx.read_nodes(&args.selection, ask).await?.print_table(cx.out, table, |status| cells(status))
}

pub(super) async fn confirm(args: Confirm, cx: &Context) -> Result<()> {
    let confirmed = cx.change_nodes(&args.selection, async |node| {
        Ok(node.post::<UpdateStatus>(path::OTA_CONFIRM, &[]).await?)
    });
    let describe =
        |status: &UpdateStatus| format!("{} is confirmed", name(&status.running.firmware));
    confirmed.await?.print_lines(cx.out, |status| describe(status))
}

pub(super) async fn rollback(args: Rollback, cx: &Context) -> Result<()> {
    let done =
        cx.change_nodes(&args.selection, async |node| roll_back(node, args.boot_timeout).await);
    done.await?.print_lines(cx.out, |done| format!("is back on {}", name(&done.firmware)))
}

fn cells(status: &UpdateStatus) -> Vec<Cell> {
    let state = match &status.trial {
        Some(trial) => {
            Tone::Warning.cell(format!("trial, {} left", units::millis(trial.remaining_ms.into())))
        }
        None => Tone::Good.cell("confirmed"),
    };
    let idle = &status.idle;
    let held = idle.firmware.as_ref().map(name).unwrap_or_default();
    let other = match (idle.state, idle.received, idle.size) {
        (IdleState::Staging, Some(received), Some(size @ 1..)) => {
            format!("staging {held}, {}%", u64::from(received) * 100 / u64::from(size))
        }
        (state, ..) => format!("{state} {held}").trim_end().to_owned(),
    };
    let rollback = status.last_rollback.as_ref().map(|rollback| explain(rollback.reason));
    vec![
        (&status.board).into(),
        name(&status.running.firmware).into(),
        state,
        other.into(),
        Cell::maybe(status.blocked.as_deref().or(rollback)),
    ]
}

fn name(firmware: &Firmware) -> String {
    format!("{} {}", firmware.app, firmware.version)
}
