//! The command's JSON, with each entry traced to the board that it speaks of.

use serde_json::Value;

use crate::play::Played;
use crate::truth::Truth;

pub struct Report {
    pub document: Value,
    pub results: Vec<Entry>,
    pub missing: Vec<Entry>,
}

pub struct Entry {
    /// `None` if it fits no board.
    pub board: Option<usize>,
    pub json: Value,
}

impl Report {
    pub fn of(played: &Played) -> Self {
        let document: Value = serde_json::from_str(&played.finished.stdout).unwrap_or_default();
        let entries = |field: &str| {
            let list = document[field].as_array().into_iter().flatten();
            list.map(|json| Entry { board: trace(json, &played.truths), json: json.clone() })
                .collect()
        };
        Self { results: entries("results"), missing: entries("missing"), document }
    }

    pub fn result_of(&self, board: usize) -> Option<&Entry> {
        self.results.iter().find(|entry| entry.board == Some(board))
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.results.iter().chain(&self.missing)
    }
}

impl Entry {
    pub fn is_ok(&self) -> bool {
        self.json["ok"] == true
    }

    /// Empty where the field is absent.
    pub fn text(&self, field: &str) -> &str {
        self.json[field].as_str().unwrap_or_default()
    }
}

/// Goes by the MAC or the chip id. An entry that has neither, as all of the release's, is read as a
/// person would read it: by its name, and among namesakes by its address.
fn trace(entry: &Value, truths: &[Truth]) -> Option<usize> {
    if let Some(mac) = entry["mac"].as_str() {
        return truths.iter().position(|truth| truth.mac.eq_ignore_ascii_case(mac));
    }
    if entry["chipId"].is_number() {
        return truths.iter().position(|truth| entry["chipId"] == truth.chip_id);
    }
    let likeness = |(index, truth): (usize, &Truth)| {
        let has_name = truth.hostnames.iter().any(|name| entry["hostname"] == *name);
        let visit = truth.addresses.iter().position(|at| entry["node"] == at.to_string());
        let was_there_first = visit == Some(0);
        (has_name || visit.is_some()).then_some((has_name, visit.is_some(), was_there_first, index))
    };
    truths.iter().enumerate().filter_map(likeness).max().map(|(.., index)| index)
}
