//! The rules for key rotations, and for commands that send one request to each board.

use spore_testkit::cluster::Kind;

use super::{Rule, Verdict, Violation, require};
use crate::play::Played;
use crate::report::Entry;
use crate::script::Command;
use crate::truth::Truth;

/// A failure says nothing of whether the board obeyed, since it may be the reply that was lost.
pub(super) fn check(played: &Played, board: usize, entry: &Entry) -> Verdict {
    let (truth, command) = (&played.truths[board], played.script.command);
    require(truth.state.counter <= 1, "the request was carried out twice")?;
    if !entry.is_ok() {
        let is_classic = played.script.boards[board].kind == Kind::Classic;
        let lacks_the_route = is_classic && command != Command::DisableTask;
        // A secret goes only to a board that its locked peers vouch for, which a fault can prevent.
        let lost_its_witnesses = entry.text("error").contains("has not shown the locked nodes")
            && played.truths.iter().any(|other| other.was_disturbed);
        let has_cause = truth.was_disturbed || lacks_the_route || lost_its_witnesses;
        return require(has_cause, "nothing was wrong with the board");
    }
    require(truth.has_obeyed(), "the board has not changed")?;
    let keeps_the_old_key = truth.state.previous_key.is_some();
    require(!keeps_the_old_key || played.finished.code != Some(0), "it still accepts the old key")
}

/// A board that has only the old key is cut off from each that has retired it.
pub(super) fn boards_cut_off(played: &Played) -> Vec<Violation> {
    let has_retired = |truth: &Truth| truth.has_new_key() && truth.state.previous_key.is_none();
    let is_over = played.truths.iter().any(has_retired) || played.finished.code == Some(0);
    let is_behind = |board: &usize| {
        is_over && played.script.chooses(*board) && !played.truths[*board].has_new_key()
    };
    let violation = |board| Rule::NoBoardIsCutOff.broken(format!("board {board} has the old key"));
    (0..played.truths.len()).filter(is_behind).map(violation).collect()
}
