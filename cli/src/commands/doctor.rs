//! `spore doctor`.

mod checks;
mod problem;
mod survey;

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use spore_base::units;
use spore_client::Reply;
use spore_client::fleet::Coverage;
use spore_protocol::api::NodeStatus;
use spore_toolchain::{platformio, tools};

use self::problem::{MISSING, Problem, Severity};
use crate::context::Context;
use crate::output::{NodeJson, Page, Report, Tone};
use crate::select::Selection;

/// A long list of names would bury the advice. The JSON has them all.
const NAMES_SHOWN: usize = 6;

/// Ask every member for its view, and report what is wrong and what to do about it
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  spore doctor\n  spore doctor --strict --json")]
pub(crate) struct Args {
    /// Exit with 1 on a warning too, unless it is about a missing node
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    selection: Selection,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let (statuses, mut problems) = match survey::take(&args.selection, cx).await {
        Ok(survey) => {
            let problems = checks::all(&survey, &cx.keys);
            (Some(survey.into_statuses().await), problems)
        }
        Err(error) => {
            (None, vec![Problem::new(Severity::Error, "no_cluster", format!("{error:#}"), "")])
        }
    };
    if let Err(error) = cx.keys.current() {
        problems.push(Problem::new(Severity::Error, "key_file", format!("{error:#}"), ""));
    }
    let advice = "Only `spore build` needs it.";
    let tools = match platformio::locate(Path::new(".")) {
        Some(_) => Vec::from_iter(platformio::missing_tool()).into_iter(),
        None => tools::missing_tools().into_iter(),
    };
    problems
        .extend(tools.map(|missing| Problem::new(Severity::Note, "build_tool", missing, advice)));
    problems.sort_by_key(|problem| problem.severity);

    let failing = if args.strict { Severity::Warning } else { Severity::Error };
    let worst = problems.iter().find(|it| it.severity <= failing && it.kind != MISSING);
    let error = worst.map(|problem| problem.message.clone());
    let results = statuses.iter().flat_map(|it| &it.nodes).map(NodeJson::new).collect();
    let coverage = statuses.as_ref().and_then(|it| it.coverage.as_ref());
    cx.out.print(&Diagnosis { ok: error.is_none(), error, problems, results, coverage })
}

#[derive(Serialize)]
struct Diagnosis<'a> {
    ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    problems: Vec<Problem>,
    results: Vec<NodeJson<'a, Reply<NodeStatus>>>,
    #[serde(flatten)]
    coverage: Option<&'a Coverage>,
}

impl Report for Diagnosis<'_> {
    fn render(&self, page: &mut Page) {
        for problem in &self.problems {
            let label = match problem.severity {
                Severity::Error => Tone::Bad.cell("error:"),
                Severity::Warning => Tone::Warning.cell("warning:"),
                Severity::Note => Tone::Faint.cell("note:"),
            };
            page.spans([label, Tone::Strong.cell(&problem.message)]);
            for node in problem.nodes.iter().take(NAMES_SHOWN) {
                page.line(format_args!("  {node}"));
            }
            if problem.nodes.len() > NAMES_SHOWN {
                page.line(format_args!("  and {} more", problem.nodes.len() - NAMES_SHOWN));
            }
            page.paragraph("  ", &problem.advice);
            page.gap();
        }
        let count = |severity, noun| {
            units::count(self.problems.iter().filter(|it| it.severity == severity).count(), noun)
        };
        let missing = match self.coverage.map_or(0, |coverage| coverage.missing.len()) {
            0 => String::new(),
            count => format!("; {} missing", units::count(count, "node")),
        };
        page.line(format_args!(
            "Checked {}: {}, {}{missing}",
            units::count(self.results.len(), "node"),
            count(Severity::Error, "error"),
            count(Severity::Warning, "warning"),
        ));
    }

    fn succeeded(&self) -> bool {
        self.ok
    }
}
