//! A rollout's report, for people.

use std::collections::BTreeMap;

use spore_client::Node;
use spore_protocol::api::Firmware;
use spore_rollout::{NodeReport, Outcome, Verdict};

use crate::output::{Cell, Page, Report, Table, Tone};

impl Report for spore_rollout::Report {
    fn render(&self, page: &mut Page) {
        let headers = ["NODE", "ADDRESS", "OUTCOME", "FROM", "TO", "WAVE"];
        let mut table = Table::new(&headers).optional(&["WAVE", "FROM", "ADDRESS"]);
        let mut counts = BTreeMap::<Outcome, usize>::new();
        // A whole fleet often has one and the same problem.
        let mut reasons = BTreeMap::<(Outcome, &str), Vec<&Node>>::new();
        for result in &self.results {
            let Verdict { outcome, why } = &result.verdict;
            table.row(cells(result));
            *counts.entry(*outcome).or_default() += 1;
            if let Some(why) = why.as_ref().filter(|_| *outcome != Outcome::NotAttempted) {
                reasons.entry((*outcome, why)).or_default().push(&result.node);
            }
        }
        page.table(table);
        for ((outcome, why), nodes) in reasons {
            let who = match nodes[..] {
                [only] => only.to_string(),
                _ => format!("{} and {} more", nodes[0].name(), nodes.len() - 1),
            };
            match outcome.is_ok() {
                true => page.line(format_args!("Skipped {who}: {why}")),
                false => page.error(format_args!("{who}: {why}")),
            }
        }
        let counts = counts.iter().map(|(outcome, count)| format!("{count} {}", outcome.words()));
        page.line(Tone::Strong.cell(counts.collect::<Vec<_>>().join(", ")));
        if let Some(why) = &self.halted {
            page.error(format_args!(
                "the rollout halted, because {why}; once that is fixed, a rerun does only what is left"
            ));
        }
    }

    fn succeeded(&self) -> bool {
        self.ok
    }
}

fn cells(result: &NodeReport) -> [Cell; 6] {
    let name = |firmware: &Firmware| format!("{} {}", firmware.app, firmware.version);
    let wave = result.batch.map_or("canary".into(), |batch| format!("batch {batch}"));
    let outcome = result.verdict.outcome;
    [
        result.node.name().into(),
        result.node.label().into(),
        tone(outcome).cell(outcome.words()),
        Cell::maybe(result.from.as_ref().map(name)),
        Cell::maybe(result.to.as_ref().map(name).or(result.image.clone())),
        Cell::maybe(result.image.as_ref().map(|_| wave)),
    ]
}

fn tone(outcome: Outcome) -> Tone {
    match outcome {
        Outcome::Updated => Tone::Good,
        Outcome::Current | Outcome::Planned => Tone::Plain,
        Outcome::Skipped | Outcome::NotAttempted => Tone::Warning,
        Outcome::Refused | Outcome::Failed | Outcome::RolledBack => Tone::Bad,
    }
}
