//! What became of one node.

use spore_protocol::api::RollbackReason;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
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

    pub fn is_ok(self) -> bool {
        matches!(self, Self::Updated | Self::Current | Self::Planned | Self::Skipped)
    }

    pub(crate) fn counts_towards_a_halt(self) -> bool {
        matches!(self, Self::Failed | Self::RolledBack)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub outcome: Outcome,
    pub why: Option<String>,
}

impl Verdict {
    pub(crate) fn new(outcome: Outcome, why: String) -> Self {
        Self { outcome, why: Some(why) }
    }

    pub(crate) fn updated() -> Self {
        Self { outcome: Outcome::Updated, why: None }
    }

    pub(crate) fn failed(why: String) -> Self {
        Self::new(Outcome::Failed, why)
    }

    pub(crate) fn not_attempted() -> Self {
        Self::new(Outcome::NotAttempted, "the rollout halted before it switched this node".into())
    }
}

pub fn explain(reason: RollbackReason) -> &'static str {
    match reason {
        RollbackReason::Crashed => "the new image crashed",
        RollbackReason::Hung => "the new image hung",
        RollbackReason::NoNetwork => "the new image could not join the network",
        RollbackReason::DidNotStart => "the new image did not start",
        RollbackReason::LowMemory => "the new image left too little memory",
        RollbackReason::Requested => "a rollback was requested",
        _ => "the new image was given up",
    }
}
