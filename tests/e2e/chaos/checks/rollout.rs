//! The rules for rollouts.
//!
//! A board can fall back just after `spore` has last read it, so an outcome need not hold when the
//! command ends. It must hold at some moment after the last board has switched to its new image,
//! because `spore` has to outlive that switch, and can read every board again after it.

use std::time::Duration;

use spore_testkit::cluster::Kind;

use super::{Rule, Verdict, Violation, require};
use crate::play::Played;
use crate::report::{Entry, Report};
use crate::script::{IMAGE_SIZE, Past, Rollout};

/// A classic board that loses power with only this much of an upload unread looks just like one that
/// installed it and rebooted before it replied. It is what the sockets between the two can hold.
const UPLOAD_IN_FLIGHT: usize = 16 << 10;

pub(super) fn check(
    played: &Played,
    report: &Report,
    rollout: Rollout,
    board: usize,
    entry: &Entry,
) -> Verdict {
    let (truth, version) = (&played.truths[board], rollout.version());
    let is_native = played.script.boards[board].kind == Kind::Native;
    let last_switch = played.truths.iter().flat_map(|truth| truth.installs(version)).max();
    let late_versions = truth.versions_since(last_switch.unwrap_or_default());
    let has_switched = truth.installs(version).next().is_some();

    let outcome = entry.text("outcome");
    let is_good = matches!(outcome, "updated" | "current" | "skipped");
    require(entry.is_ok() == is_good, "`ok` does not fit the outcome")?;
    let is_said_to_stay = entry.text("error").contains("keeps its old");
    require(!(is_said_to_stay && has_switched), "it did not keep its old image")?;
    match outcome {
        "updated" if is_native => {
            require(has_switched, "it never took the image")?;
            require(!rollout.is_broken, "the image crashes")?;
            require(late_versions.contains(&version), "it fell back before the last switch")?;
            let has_soaked = truth.longest_run(version, played.end) >= rollout.soak;
            require(has_soaked || entry.json["canary"] != true, "it did not last the soak")
        }
        "updated" => {
            let was_cut_at_the_end = truth.uploaded_at_cut + UPLOAD_IN_FLIGHT >= IMAGE_SIZE;
            require(has_switched || was_cut_at_the_end, "it never took the image")
        }
        "current" => require(truth.first_version == version, "it did not run the image"),
        "rolled_back" => {
            require(is_native, "a classic board cannot roll back")?;
            require(has_switched || truth.was_disturbed, "it never took the image")?;
            require(late_versions.iter().any(|late| *late != version), "it runs the new image")
        }
        "failed" => require(truth.was_disturbed, "nothing was wrong with the board"),
        "skipped" | "refused" => {
            require(!truth.state.was_written, "it was sent an image")?;
            require(truth.was_disturbed, "nothing was wrong with the board")
        }
        "not_attempted" => {
            require(!has_switched, "it took the image")?;
            let halts = |other: &Entry| matches!(other.text("outcome"), "failed" | "rolled_back");
            require(report.results.iter().any(halts), "no board failed")?;
            require(report.document["halted"].is_string(), "the report names no halt")
        }
        _ => Err("there is no such outcome"),
    }
}

/// Until a board has kept the new bundle for a whole soak, no canary can have passed. Then only the
/// one canary may have lost its previous image.
pub(super) fn lost_ways_back(played: &Played, report: &Report, rollout: Rollout) -> Vec<Violation> {
    let boards = || played.script.boards.iter().zip(&played.truths).enumerate();
    let natives = || boards().filter(|(_, (plan, _))| plan.kind == Kind::Native);
    let runs = natives().map(|(_, (_, truth))| truth.longest_run(rollout.version(), played.end));
    if !rollout.is_broken && runs.max().unwrap_or(Duration::ZERO) >= rollout.soak {
        return Vec::new();
    }
    let written = || natives().filter(|(_, (_, truth))| truth.state.was_written);
    let is_canary = |board| report.result_of(board).is_some_and(|it| it.json["canary"] == true);
    let canary = written().map(|(board, _)| board).find(|board| is_canary(*board));
    written()
        .filter(|(board, (plan, _))| plan.past != Past::NeverUpdated && Some(*board) != canary)
        .map(|(board, _)| format!("the previous image of board {board} is overwritten"))
        .map(|what| Rule::WaysBackOutlastAFailedCanary.broken(what))
        .collect()
}
