//! Something that `doctor` has found.

use serde::Serialize;

/// The kind of the one warning that never changes the exit code.
pub(super) const MISSING: &str = "missing";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Debug, Serialize)]
pub(super) struct Problem {
    pub severity: Severity,
    pub kind: &'static str,
    pub message: String,
    pub nodes: Vec<String>,
    pub advice: String,
}

impl Problem {
    pub fn new(
        severity: Severity,
        kind: &'static str,
        message: impl ToString,
        advice: &str,
    ) -> Self {
        Self {
            severity,
            kind,
            message: message.to_string(),
            nodes: Vec::new(),
            advice: advice.to_owned(),
        }
    }

    /// It is a problem only if it concerns some node.
    pub fn on(self, nodes: impl IntoIterator<Item = String>) -> Option<Self> {
        Some(Self { nodes: nodes.into_iter().collect(), ..self }).filter(|it| !it.nodes.is_empty())
    }
}
