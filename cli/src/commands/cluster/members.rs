//! `spore cluster members`.

use anyhow::Result;
use serde::Serialize;
use spore_base::units;
use spore_client::fleet::{Coverage, Purpose};
use spore_protocol::api::{Firmware, FirmwareState, Member, MemberStatus};

use crate::context::Context;
use crate::output::{Cell, Page, Report, Table, Tone};
use crate::select::Selection;
use crate::version::{self, Labels};

/// List the cluster's members, and the nodes that are missing from it
#[derive(Debug, Default, clap::Args)]
#[command(after_help = "Examples:
  spore cluster members --status active --label role=lamp
  spore cluster members --json | jq -r '.members[].ip'")]
pub(crate) struct Args {
    /// Only members with this status
    #[arg(long, ignore_case = true, value_parser = ["active", "inactive", "dead", "missing"])]
    status: Option<String>,
    #[command(flatten)]
    selection: Selection,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    // Only the JSON shows each member's routes.
    let purpose = if cx.out.is_json() { Purpose::List } else { Purpose::Read };
    let fleet = cx.fleet(&args.selection, purpose).await?;
    let coverage = fleet.coverage();
    let wants =
        |status: &str| args.status.as_ref().is_none_or(|it| it.eq_ignore_ascii_case(status));
    let filter = &fleet.filter;
    let listed =
        fleet.members.into_iter().filter(|peer| peer.passes(filter)).map(|peer| peer.member);
    let listed =
        listed.chain(fleet.unaddressed.into_iter().filter(|member| filter.matches(member)));
    let members = listed.filter(|member| wants(member.status.as_str())).collect();
    if let Some(doubt) = coverage.completeness.doubt() {
        cx.out.warn(format_args!("the list may be incomplete: {doubt}"));
    }
    cx.out.print(&MemberList {
        members,
        coverage,
        now: fleet.clock,
        shows_missing: wants("missing"),
    })
}

#[derive(Serialize)]
struct MemberList {
    members: Vec<Member>,
    #[serde(flatten)]
    coverage: Coverage,
    /// On the clock of each member's `last_seen`.
    #[serde(skip)]
    now: u64,
    #[serde(skip)]
    shows_missing: bool,
}

impl Report for MemberList {
    fn render(&self, page: &mut Page) {
        let missing = if self.shows_missing { &self.coverage.missing[..] } else { &[] };
        let mut rows: Vec<_> = self.members.iter().map(|member| (member, None)).collect();
        rows.extend(missing.iter().map(|peer| (&peer.member, peer.last_seen_in_words())));
        if rows.is_empty() {
            return page.line("No member matches.");
        }
        let headers =
            ["HOSTNAME", "ADDRESS", "STATUS", "FIRMWARE", "HEAP", "UPTIME", "SEEN", "LABELS"];
        let mut table = Table::new(&headers)
            .right(&["HEAP", "UPTIME", "SEEN"])
            .optional(&["SEEN", "UPTIME", "LABELS", "HEAP"]);
        rows.sort_by_key(|(member, _)| (&member.hostname, member.address()));
        for (member, missing_since) in rows {
            let heap = member.resources.as_ref().map(|it| it.free_heap).filter(|bytes| *bytes > 0);
            table.row([
                (&member.hostname).into(),
                member
                    .port
                    .map_or(member.ip.clone(), |port| format!("{}:{port}", member.ip))
                    .into(),
                if missing_since.is_some() {
                    Tone::Bad.cell("missing")
                } else {
                    status(member.status)
                },
                match member.incomplete && member.firmware.is_none() {
                    true => Tone::Faint.cell("unknown"),
                    false => firmware(member.firmware.as_ref(), &member.labels),
                },
                Cell::maybe(heap.map(|bytes| units::size(bytes.into()))),
                Cell::maybe(member.uptime.map(units::millis)),
                match (&missing_since, self.now.saturating_sub(member.last_seen)) {
                    (Some(when), _) => when.into(),
                    (None, 0..1000) => "now".into(),
                    (None, age) => format!("{} ago", units::millis(age / 1000 * 1000)).into(),
                },
                version::other_labels(member.firmware.as_ref(), &member.labels).into(),
            ]);
        }
        page.table(table);
        // A narrow terminal has no column for the time.
        for peer in missing {
            let (name, when) = (&peer.name, peer.last_seen_in_words().unwrap_or_default());
            page.line(format_args!(
                "{name} was last seen {when}. If it is gone for good: spore cluster forget {name}"
            ));
        }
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

pub(crate) fn firmware(firmware: Option<&Firmware>, labels: &Labels) -> Cell {
    let name = version::in_words(firmware, labels);
    match firmware {
        Some(Firmware { state: Some(FirmwareState::Trial), .. }) => {
            Tone::Warning.cell(format_args!("{name} (trial)"))
        }
        Some(_) => name.into(),
        None => Tone::Faint.cell(name),
    }
}
