//! `spore doctor`.

mod checks;
mod survey;

use anyhow::Result;
use serde::Serialize;
use spore_protocol::api::NodeStatus;

use crate::context::Context;
use crate::output::{NodeResult, Page, Report, Tone};
use crate::select::Selection;
use spore_base::units;
use spore_client::Reply;

/// A long list of names would bury the advice. The JSON has them all.
const NAMES_SHOWN: usize = 6;

/// Ask every member for its view, and report what is wrong and what to do about it
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  spore doctor\n  spore doctor --strict --json")]
pub(crate) struct Args {
    /// Exit with 1 on a warning too, not only on an error
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Debug, Serialize)]
struct Problem {
    severity: Severity,
    kind: &'static str,
    message: String,
    nodes: Vec<String>,
    advice: String,
}

impl Problem {
    fn new(severity: Severity, kind: &'static str, message: impl ToString, advice: &str) -> Self {
        Self {
            severity,
            kind,
            message: message.to_string(),
            nodes: Vec::new(),
            advice: advice.to_owned(),
        }
    }

    /// It is a problem only if it concerns some node.
    fn on(self, nodes: impl IntoIterator<Item = String>) -> Option<Self> {
        Some(Self { nodes: nodes.into_iter().collect(), ..self }).filter(|it| !it.nodes.is_empty())
    }
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let (results, mut problems) = match survey::take(&args.selection, cx).await {
        Ok(survey) => {
            let problems = checks::all(&survey, &cx.keys);
            (survey.into_statuses(), problems)
        }
        Err(error) => (
            Vec::new(),
            vec![Problem::new(Severity::Error, "no_cluster", format!("{error:#}"), "")],
        ),
    };
    if let Err(error) = cx.keys.current() {
        problems.push(Problem::new(Severity::Error, "key_file", format!("{error:#}"), ""));
    }
    let advice = "Only `spore build` needs it.";
    let tools = spore_toolchain::tools::missing_tools().into_iter();
    problems
        .extend(tools.map(|missing| Problem::new(Severity::Note, "build_tool", missing, advice)));
    problems.sort_by_key(|problem| problem.severity);

    let failing = if args.strict { Severity::Warning } else { Severity::Error };
    let worst = problems.first().filter(|problem| problem.severity <= failing);
    let error = worst.map(|problem| problem.message.clone());
    cx.out.print(&Diagnosis { ok: error.is_none(), error, problems, results })
}

#[derive(Serialize)]
struct Diagnosis {
    ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    problems: Vec<Problem>,
    results: Vec<NodeResult<Reply<NodeStatus>>>,
}

impl Report for Diagnosis {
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
        page.line(format_args!(
            "Checked {}: {}, {}",
            units::count(self.results.len(), "node"),
            count(Severity::Error, "error"),
            count(Severity::Warning, "warning"),
        ));
    }

    fn succeeded(&self) -> bool {
        self.ok
    }
}
