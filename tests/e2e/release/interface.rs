//! What a program may rely on, as statements that two versions can be compared by.

use std::collections::{BTreeMap, BTreeSet};

/// The statements about each command, route or document.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interface(pub BTreeMap<String, BTreeSet<String>>);

/// Starts a statement of something that the caller must give. These may go, and none may be added.
/// With all others it is the other way round.
pub const NEEDS: &str = "needs:";

impl Interface {
    pub fn add(&mut self, subject: &str, statement: impl Into<String>) {
        self.0.entry(subject.to_owned()).or_default().insert(statement.into());
    }

    /// What would stop a program that was written for `self` from working with `later`.
    pub fn breaks_in(&self, later: &Self) -> Vec<String> {
        let mut breaks = Vec::new();
        for (subject, before) in &self.0 {
            let Some(after) = later.0.get(subject) else {
                breaks.push(format!("{subject} is gone"));
                continue;
            };
            let lost = before.difference(after).filter(|it| !it.starts_with(NEEDS));
            breaks.extend(lost.map(|statement| format!("{subject} lost {statement}")));
            let needed = after.difference(before).filter(|it| it.starts_with(NEEDS));
            breaks.extend(needed.map(|statement| format!("{subject} now {statement}")));
        }
        breaks
    }

    #[track_caller]
    pub fn assert_kept_in(&self, later: &Self) {
        assert!(!self.0.is_empty(), "there is nothing to compare");
        let breaks = self.breaks_in(later);
        assert!(breaks.is_empty(), "this breaks the release's users:\n{}", breaks.join("\n"));
    }
}
