//! What came of a rollout.

use std::collections::BTreeMap;

use serde::ser::{Serialize, SerializeMap, Serializer};
use spore_protocol::api::Firmware;

use super::plan::{Decision, Facts, idle_slot};
use super::survey::Target;
use crate::output::{self, Cell, Page, Table, Tone};
use spore_base::firmware::{Content, FirmwareFile};
use spore_client::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Outcome {
    Updated,
    Current,
    Planned,
    Skipped,
    Refused,
    Failed,
    RolledBack,
    NotAttempted,
}

impl Outcome {
    pub fn words(self) -> &'static str {
        match self {
            Self::Updated => "updated",
            Self::Current => "current",
            Self::Planned => "planned",
            Self::Skipped => "skipped",
            Self::Refused => "refused",
            Self::Failed => "failed",
            Self::RolledBack => "rolled back",
            Self::NotAttempted => "not attempted",
        }
    }

    fn is_ok(self) -> bool {
        matches!(self, Self::Updated | Self::Current | Self::Planned | Self::Skipped)
    }

    fn tone(self) -> Tone {
        match self {
            Self::Updated => Tone::Good,
            Self::Current | Self::Planned => Tone::Plain,
            Self::Skipped | Self::NotAttempted => Tone::Warning,
            Self::Refused | Self::Failed | Self::RolledBack => Tone::Bad,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Verdict {
    pub outcome: Outcome,
    why: Option<String>,
}

impl Verdict {
    pub fn new(outcome: Outcome, why: String) -> Self {
        Self { outcome, why: Some(why) }
    }

    pub fn updated() -> Self {
        Self { outcome: Outcome::Updated, why: None }
    }

    pub fn failed(why: String) -> Self {
        Self::new(Outcome::Failed, why)
    }

    pub fn not_attempted() -> Self {
        Self::new(Outcome::NotAttempted, "the rollout halted first; it keeps its old image".into())
    }
}

pub(super) struct NodeReport {
    node: Node,
    pub verdict: Verdict,
    from: Option<Firmware>,
    to: Option<Firmware>,
    /// This and what follows are known only for a node that is to be updated.
    image: Option<String>,
    pub size: Option<usize>,
    pub bytes_sent: usize,
    /// `None` for a canary.
    pub batch: Option<usize>,
}

impl NodeReport {
    pub fn new(target: &Target, decision: &Decision, files: &[FirmwareFile]) -> Self {
        let (outcome, why, file) = match decision {
            Decision::Update(file) => (Outcome::Planned, None, Some(&files[*file])),
            Decision::Current => (Outcome::Current, None, None),
            Decision::Skip(why) => (Outcome::Skipped, Some(why.clone()), None),
            Decision::Refuse(why) => {
                (Outcome::Refused, Some(format!("nothing was sent: {why}")), None)
            }
            Decision::Fail(why) => {
                (Outcome::Failed, Some(format!("nothing was sent: {why}")), None)
            }
        };
        let mut report = Self {
            node: target.node.clone(),
            verdict: Verdict { outcome, why },
            from: None,
            to: None,
            image: file.map(|file| file.path.display().to_string()),
            size: file.map(|file| file.bytes().len()),
            bytes_sent: 0,
            batch: None,
        };
        if let Facts::Native(facts) = &target.facts {
            report.from = Some(facts.status.running.firmware.clone());
            if let Some(Content::Bundle(bundle)) = file.map(|file| &file.content) {
                report.to = Some(spore_base::firmware::identity(bundle.manifest().identity));
                report.size = Some(bundle.image(idle_slot(&facts.status)).len());
            }
        }
        report
    }

    /// Whether the same command, run again, could do better.
    pub fn is_left_to_do(&self) -> bool {
        !self.verdict.outcome.is_ok() && self.verdict.outcome != Outcome::Refused
    }

    fn cells(&self) -> [Cell; 6] {
        let name = |firmware: &Firmware| format!("{} {}", firmware.app, firmware.version);
        let wave = self.batch.map_or("canary".into(), |batch| format!("batch {batch}"));
        let outcome = self.verdict.outcome;
        [
            self.node.name().into(),
            self.node.label().into(),
            outcome.tone().cell(outcome.words()),
            Cell::maybe(self.from.as_ref().map(name)),
            Cell::maybe(self.to.as_ref().map(name).or(self.image.clone())),
            Cell::maybe(self.image.as_ref().map(|_| wave)),
        ]
    }
}

impl Serialize for NodeReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Verdict { outcome, why } = &self.verdict;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("node", &self.node.label())?;
        map.serialize_entry("hostname", &self.node.hostname())?;
        map.serialize_entry("ok", &outcome.is_ok())?;
        map.serialize_entry("outcome", outcome)?;
        if let Some(why) = why {
            map.serialize_entry(if outcome.is_ok() { "reason" } else { "error" }, why)?;
        }
        for (name, firmware) in [("from", &self.from), ("to", &self.to)] {
            firmware.iter().try_for_each(|firmware| map.serialize_entry(name, firmware))?;
        }
        if let Some(image) = &self.image {
            map.serialize_entry("image", image)?;
            map.serialize_entry("bytesSent", &self.bytes_sent)?;
            map.serialize_entry("canary", &self.batch.is_none())?;
            self.batch.iter().try_for_each(|batch| map.serialize_entry("batch", batch))?;
        }
        map.end()
    }
}

#[derive(serde::Serialize)]
pub(crate) struct Report {
    ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    results: Vec<NodeReport>,
    /// Why the rollout ended early.
    #[serde(skip_serializing_if = "Option::is_none")]
    halted: Option<String>,
}

impl Report {
    pub(super) fn new(mut results: Vec<NodeReport>, halted: Option<String>) -> Self {
        results.sort_by_cached_key(|result| (result.node.name(), result.node.address()));
        let failures = results.iter().filter(|result| !result.verdict.outcome.is_ok());
        // A node that was not attempted says less than the one that caused the halt.
        let error =
            failures.min_by_key(|it| it.verdict.outcome == Outcome::NotAttempted).map(|it| {
                let Verdict { outcome, why } = &it.verdict;
                format!("{}: {}", it.node, why.as_deref().unwrap_or(outcome.words()))
            });
        Self { ok: error.is_none(), error, results, halted }
    }
}

impl output::Report for Report {
    fn render(&self, page: &mut Page) {
        let headers = ["NODE", "ADDRESS", "OUTCOME", "FROM", "TO", "WAVE"];
        let mut table = Table::new(&headers).optional(&["WAVE", "FROM", "ADDRESS"]);
        let mut counts = BTreeMap::<Outcome, usize>::new();
        // A whole fleet often has one and the same problem.
        let mut reasons = BTreeMap::<(Outcome, &str), Vec<&Node>>::new();
        for result in &self.results {
            let Verdict { outcome, why } = &result.verdict;
            table.row(result.cells());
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
                "the rollout halted, because {why}; once that is mended, a rerun does only what is left"
            ));
        }
    }

    fn succeeded(&self) -> bool {
        self.ok
    }
}
