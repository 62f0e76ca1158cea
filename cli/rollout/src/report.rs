//! What came of a rollout.

use serde::Serialize;
use spore_base::firmware::{Content, FirmwareFile, identity};
use spore_client::Node;
use spore_client::fleet::Coverage;
use spore_protocol::api::Firmware;

use crate::plan::{Decision, Facts, idle_slot};
use crate::survey::Target;
use crate::verdict::{Outcome, Verdict};

pub struct NodeReport {
    pub node: Node,
    pub verdict: Verdict,
    pub from: Option<Firmware>,
    pub to: Option<Firmware>,
    /// This and what follows are known only for a node that is to be updated.
    pub image: Option<String>,
    pub size: Option<usize>,
    pub bytes_sent: usize,
    /// `None` for a canary.
    pub batch: Option<usize>,
}

impl NodeReport {
    pub(crate) fn new(target: &Target, decision: &Decision, files: &[FirmwareFile]) -> Self {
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
        let bundle = file.and_then(|file| match &file.content {
            Content::Bundle(bundle) => Some(bundle),
            Content::Image(..) => None,
        });
        report.to = bundle.map(|bundle| identity(bundle.manifest().identity));
        if let Facts::Native(facts) = &target.facts {
            report.from = Some(facts.status.running.firmware.clone());
            report.size = bundle.map(|bundle| bundle.image(idle_slot(&facts.status)).len());
        }
        report
    }

    /// Whether the same command, run again, could do better.
    pub(crate) fn is_left_to_do(&self) -> bool {
        !self.verdict.outcome.is_ok() && self.verdict.outcome != Outcome::Refused
    }
}

impl Serialize for NodeReport {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Verdict { outcome, why } = &self.verdict;
        let (reason, error) =
            if outcome.is_ok() { (why.as_ref(), None) } else { (None, why.as_ref()) };
        let plan = self.image.as_ref().map(|image| PlanJson {
            image,
            bytes_sent: self.bytes_sent,
            canary: self.batch.is_none(),
            batch: self.batch,
        });
        let (node, from, to) = (&self.node, self.from.as_ref(), self.to.as_ref());
        NodeJson { node, ok: outcome.is_ok(), outcome: *outcome, reason, error, from, to, plan }
            .serialize(serializer)
    }
}

#[derive(Serialize)]
struct NodeJson<'a> {
    #[serde(flatten)]
    node: &'a Node,
    ok: bool,
    outcome: Outcome,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<&'a Firmware>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<&'a Firmware>,
    #[serde(flatten)]
    plan: Option<PlanJson<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PlanJson<'a> {
    image: &'a str,
    bytes_sent: usize,
    canary: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    batch: Option<usize>,
}

#[derive(Serialize)]
pub struct Report {
    pub ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    pub results: Vec<NodeReport>,
    /// Why the rollout ended early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub halted: Option<String>,
    /// Why a rollout that is `ok` has still done nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
    /// `None` for a single named node.
    #[serde(flatten)]
    pub coverage: Option<Coverage>,
}

impl Report {
    pub(crate) fn new(
        mut results: Vec<NodeReport>,
        halted: Option<String>,
        coverage: Option<Coverage>,
    ) -> Self {
        results.sort_by_cached_key(|result| (result.node.name(), result.node.address()));
        let failures = results.iter().filter(|result| !result.verdict.outcome.is_ok());
        // A node that was not attempted says less than the one that caused the halt.
        let error =
            failures.min_by_key(|it| it.verdict.outcome == Outcome::NotAttempted).map(|it| {
                let Verdict { outcome, why } = &it.verdict;
                format!("{}: {}", it.node, why.as_deref().unwrap_or(outcome.words()))
            });
        let is_skipped = |result: &NodeReport| result.verdict.outcome == Outcome::Skipped;
        let warning = results.first().filter(|_| results.iter().all(is_skipped)).map(|first| {
            let why = first.verdict.why.as_deref().unwrap_or_default();
            format!(
                "nothing was updated, because every node was skipped. {}: {why}",
                first.node.name()
            )
        });
        Self { ok: error.is_none(), error, results, halted, warning, coverage }
    }
}
