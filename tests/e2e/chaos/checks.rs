//! Compares a report with the truth. Here are the rules for every command.

mod changes;
mod rollout;

use std::fmt;

use crate::play::Played;
use crate::report::{Entry, Report};
use crate::script::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    OnlyChosenBoardsChange,
    EachChosenBoardIsReported,
    EachOutcomeIsTrue,
    TheExitCodeFitsTheResults,
    WaysBackOutlastAFailedCanary,
    NoBoardIsCutOff,
}

pub struct Violation {
    pub rule: Rule,
    what: String,
}

impl Rule {
    fn broken(self, what: impl Into<String>) -> Violation {
        Violation { rule: self, what: what.into() }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} is broken: {}", self.rule, self.what)
    }
}

pub fn violations(played: &Played) -> Vec<Violation> {
    let report = Report::of(played);
    let mut found = Vec::new();
    for (board, truth) in played.truths.iter().enumerate() {
        let is_chosen = played.script.chooses(board);
        if !is_chosen && truth.has_changed() {
            found.push(Rule::OnlyChosenBoardsChange.broken(format!("board {board} has changed")));
        }
        let is_reported = report.entries().any(|entry| entry.board == Some(board));
        if is_chosen && !is_reported && !could_not_begin(played, &report) {
            found.push(Rule::EachChosenBoardIsReported.broken(format!("board {board} is not")));
        }
    }
    let results = report.results.iter().map(|entry| (entry, check_result(played, &report, entry)));
    let missing = report.missing.iter().map(|entry| (entry, check_missing(played, entry)));
    for (entry, verdict) in results.chain(missing) {
        if let Err(why) = verdict.and(check_identity(played, &report, entry)) {
            found.push(Rule::EachOutcomeIsTrue.broken(format!("{why}: {}", entry.json)));
        }
    }
    let exit_code = check_exit_code(played, &report).err();
    found.extend(exit_code.map(|why| Rule::TheExitCodeFitsTheResults.broken(why)));
    found.extend(match played.script.command {
        Command::Rollout(rollout) => rollout::lost_ways_back(played, &report, rollout),
        Command::RotateKey { force: false } => changes::boards_cut_off(played),
        _ => Vec::new(),
    });
    found
}

/// The violations and all that is needed to understand them, if there are any.
pub fn complaint(played: &Played) -> Option<String> {
    let lines: String = violations(played).iter().map(|found| format!("{found}\n")).collect();
    (!lines.is_empty()).then(|| format!("{lines}{played}"))
}

/// The error says why a claim is untrue.
type Verdict = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// A command may fail as a whole if it has changed nothing, and had lost its entry node or every
/// board that it chose.
fn could_not_begin(played: &Played, report: &Report) -> bool {
    let Played { script, truths, finished, .. } = played;
    let mut chosen = truths.iter().enumerate().filter(|(board, _)| script.chooses(*board));
    (truths[0].was_disturbed || chosen.all(|(_, truth)| truth.was_disturbed))
        && finished.code == Some(1)
        && report.results.is_empty()
        && report.document["error"].is_string()
        && !truths.iter().any(|truth| truth.has_changed())
}

fn check_result(played: &Played, report: &Report, entry: &Entry) -> Verdict {
    let board = entry.board.ok_or("there is no such board")?;
    if !played.script.chooses(board) {
        // The labels of a board that is away may be unknown, and then it is right to mention it.
        let claims_success = entry.is_ok() && entry.text("outcome") != "skipped";
        let is_in_doubt = played.truths[board].was_disturbed && !claims_success;
        return require(is_in_doubt, "it was not chosen");
    }
    match played.script.command {
        Command::Rollout(rollout) => rollout::check(played, report, rollout, board, entry),
        _ => changes::check(played, board, entry),
    }
}

fn check_missing(played: &Played, entry: &Entry) -> Verdict {
    let truth = &played.truths[entry.board.ok_or("there is no such board")?];
    require(truth.was_disturbed, "it is called missing, but never went away")?;
    require(!truth.has_changed(), "it is called missing, but the command changed it")
}

fn check_identity(played: &Played, report: &Report, entry: &Entry) -> Verdict {
    let Some(truth) = entry.board.map(|board| &played.truths[board]) else { return Ok(()) };
    // Without an id, the entry was traced by the very fields that are checked here.
    if entry.json["chipId"].is_null() {
        return Ok(());
    }
    require(entry.json["chipId"] == truth.chip_id, "the MAC and chip id are of two boards")?;
    let is_its_address = truth.addresses.iter().any(|at| at.to_string() == entry.text("node"));
    require(is_its_address, "the board never had that address")?;
    let is_its_name = truth.hostnames.iter().any(|name| name == entry.text("hostname"));
    require(is_its_name || entry.json["hostname"].is_null(), "the board never had that name")?;
    // It may be in both lists: a rotation tries a missing board, and reports how that went.
    let is_same = |other: &&Entry| other.json["chipId"] == truth.chip_id;
    let mentions = [&report.results, &report.missing].map(|it| it.iter().filter(is_same).count());
    require(mentions.iter().all(|count| *count <= 1), "the board is reported twice")
}

fn check_exit_code(played: &Played, report: &Report) -> Verdict {
    let all_ok = report.results.iter().all(Entry::is_ok);
    match played.finished.code {
        Some(0) => {
            require(all_ok, "it is 0, but a result is not ok")?;
            require(report.document["ok"] == true, "it is 0, but the report is not ok")
        }
        Some(1) => {
            let may_wait = played.script.command == Command::RotateKey { force: false }
                && !report.missing.is_empty();
            let has_cause = !all_ok || may_wait || could_not_begin(played, report);
            require(has_cause, "it is 1, but nothing failed")?;
            require(report.document["ok"] == false, "it is 1, but the report does not say so")
        }
        _ => Err("it is neither 0 nor 1"),
    }
}
