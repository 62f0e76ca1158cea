//! `spore sensor history`.

use std::time::{Duration, SystemTime};

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use spore_base::units;
use spore_client::{Node, NodeError, Reply};

use super::chart;
use crate::context::Context;
use crate::error::Usage;
use crate::output::PrintResults;
use crate::output::{Page, Tone, safe};
use crate::select::Selection;

const PATH: &str = "/api/sensor/history";
const WIDEST_CHART: usize = 100;
const CSV_HEADER: [&str; 7] = ["time", "node", "hostname", "seq", "quantity", "value", "unit"];

/// Draw a node's latest samples, or write them as CSV or JSON
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore sensor history
  spore sensor history --label role=sensor --csv > temperatures.csv
  spore sensor history --json | jq '.results[0].data.samples[-1].value'")]
pub(crate) struct Args {
    /// Write CSV, with times in UTC
    #[arg(long)]
    csv: bool,
    /// Only samples from this sequence number on: the `next` of an earlier --json
    #[arg(long, value_name = "SEQ", default_value_t = 0)]
    since: u32,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Deserialize)]
struct History {
    quantity: String,
    unit: String,
    uptime: u64,
    samples: Vec<Sample>,
}

#[derive(Deserialize)]
struct Sample {
    seq: u32,
    time: u64,
    value: f64,
}

/// A node has no calendar, so its times are placed by when it answered.
#[derive(Serialize)]
#[serde(transparent)]
struct Fetched {
    history: Reply<History>,
    #[serde(skip)]
    at: SystemTime,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    if args.csv && cx.out.is_json() {
        return Err(Usage("give either --csv or --json".into()).into());
    }
    let results =
        cx.read_nodes(&args.selection, async |node| fetch(node, args.since).await).await?;
    if args.csv {
        results.print(cx.out, write_csv)
    } else {
        results.print_sections(cx.out, |page, _, fetched| draw(page, &fetched.history))
    }
}

async fn fetch(node: &Node, since: u32) -> Result<Fetched> {
    match node.get(&format!("{PATH}?since={since}")).await {
        Err(NodeError::Unsupported(_) | NodeError::Refused { status: 404, .. }) => {
            bail!("its firmware has no sensor service; choose other nodes with --label or --host")
        }
        history => Ok(Fetched { history: history?, at: SystemTime::now() }),
    }
}

fn draw(page: &mut Page, history: &History) {
    let History { quantity, unit, uptime, samples } = history;
    let (Some(first), Some(last)) = (samples.first(), samples.last()) else {
        return page.line(format_args!("No {quantity} samples."));
    };
    page.spans([
        Tone::Strong.cell(format_args!("{quantity} {} {unit}", last.value)),
        Tone::Faint.cell(format_args!("({})", units::count(samples.len(), "sample"))),
    ]);
    let age = |sample: &Sample| match uptime.saturating_sub(sample.time) / 1000 {
        0 => "now".to_owned(),
        seconds => format!("{} ago", units::millis(seconds * 1000)),
    };
    let points: Vec<_> = samples.iter().map(|sample| (sample.time, sample.value)).collect();
    let width = page.width().unwrap_or(80).min(WIDEST_CHART);
    for line in chart::draw(&points, [&age(first), &age(last)], width) {
        page.line(line);
    }
}

fn write_csv(page: &mut Page, nodes: &[(&Node, &Fetched)]) {
    page.line(csv_line(CSV_HEADER.map(String::from)));
    for (node, Fetched { history, at }) in nodes {
        for sample in &history.samples {
            let age = Duration::from_millis(history.uptime.saturating_sub(sample.time));
            let time = at.checked_sub(age).filter(|time| *time >= SystemTime::UNIX_EPOCH);
            page.line(csv_line([
                time.map(|time| humantime::format_rfc3339_millis(time).to_string())
                    .unwrap_or_default(),
                node.label(),
                inert(&node.hostname().unwrap_or_default()),
                sample.seq.to_string(),
                inert(&history.quantity),
                sample.value.to_string(),
                inert(&history.unit),
            ]));
        }
    }
}

fn csv_line(fields: [String; 7]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Memory takes every write.
    let _ = writer.write_record(fields);
    String::from_utf8_lossy(writer.into_inner().unwrap_or_default().trim_ascii_end()).into_owned()
}

/// Keeps a spreadsheet from running a node's text as a formula, also where it splits at semicolons.
fn inert(text: &str) -> String {
    let disarm = |part: &str| {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    safe(text).split(';').map(disarm).collect::<Vec<_>>().join(";")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nodes_text_is_never_a_formula() {
        let fields = ["=1+1", " @SUM(A1)", "a;-2", "\t+1", "x\r\n=1", "a,\"b\"", "°C"].map(inert);
        let expected = r#"'=1+1,' @SUM(A1),a;'-2,\t+1,x\r\n=1,"a,""b""",°C"#;
        assert_eq!(csv_line(fields), expected);
    }
}
