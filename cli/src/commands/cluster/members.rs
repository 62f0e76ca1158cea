//! `spore cluster members`.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result};
use serde::Serialize;
use spore_protocol::api::{Firmware, FirmwareState, Member, MemberStatus};

use crate::context::Context;
use crate::output::{Cell, Page, Report, Table, Tone};
use crate::select::Selection;
use spore_base::units;

/// List the members that the entry node knows
#[derive(Debug, Default, clap::Args)]
#[command(after_help = "Examples:
  spore cluster members --status active --label role=lamp
  spore cluster members --json | jq -r '.members[].ip'")]
pub(crate) struct Args {
    /// Only members with this status
    #[arg(long, ignore_case = true, value_parser = ["active", "inactive", "dead"])]
    status: Option<String>,
    #[command(flatten)]
    selection: Selection,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let entry = cx.entry().await?;
    let mut members = entry.members().await.with_context(|| cx.describe(&entry))?;
    // `lastSeen` is on the entry node's clock, and nobody was heard later than itself.
    let now = members.iter().map(|member| member.last_seen).max().unwrap_or(0);
    members.retain(|member| {
        let wanted = |status: &String| status.eq_ignore_ascii_case(&member.status.to_string());
        args.selection.matches(member) && args.status.as_ref().is_none_or(wanted)
    });
    cx.out.print(&MemberList { members, now })
}

#[derive(Serialize)]
struct MemberList {
    members: Vec<Member>,
    #[serde(skip)]
    now: u64,
}

impl Report for MemberList {
    fn render(&self, page: &mut Page) {
        if self.members.is_empty() {
            return page.line("No member matches.");
        }
        let headers =
            ["HOSTNAME", "ADDRESS", "STATUS", "FIRMWARE", "HEAP", "UPTIME", "SEEN", "LABELS"];
        let mut table = Table::new(&headers)
            .right(&["HEAP", "UPTIME", "SEEN"])
            .optional(&["SEEN", "UPTIME", "LABELS", "HEAP"]);
        let mut members: Vec<_> = self.members.iter().collect();
        members.sort_by_key(|member| (&member.hostname, member.address()));
        for member in members {
            table.row([
                (&member.hostname).into(),
                member
                    .port
                    .map_or(member.ip.clone(), |port| format!("{}:{port}", member.ip))
                    .into(),
                status(member.status),
                firmware(member.firmware.as_ref()),
                Cell::maybe(member.resources.as_ref().map(|it| units::size(it.free_heap.into()))),
                Cell::maybe(member.uptime.map(units::millis)),
                match self.now - member.last_seen {
                    0..1000 => "now".into(),
                    age => format!("{} ago", units::millis(age / 1000 * 1000)).into(),
                },
                labels(&member.labels).into(),
            ]);
        }
        page.table(table);
    }
}

fn status(status: MemberStatus) -> Cell {
    let tone = match status {
        MemberStatus::Active => Tone::Good,
        MemberStatus::Dead => Tone::Bad,
        _ => Tone::Warning,
    };
    tone.cell(status)
}

pub(crate) fn firmware(firmware: Option<&Firmware>) -> Cell {
    match firmware {
        Some(Firmware { app, version, state: Some(FirmwareState::Trial), .. }) => {
            Tone::Warning.cell(format_args!("{app} {version} (trial)"))
        }
        Some(Firmware { app, version, .. }) => format!("{app} {version}").into(),
        None => Tone::Faint.cell("classic"),
    }
}

pub(crate) fn labels(labels: &BTreeMap<String, String>) -> String {
    labels.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" ")
}
