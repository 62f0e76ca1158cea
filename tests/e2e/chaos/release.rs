//! The checks can fail: on the release, whose faults are known, seeds break their rules.

use std::env;
use std::path::PathBuf;
use std::time::Duration;

use spore_testkit::cluster::Kind;

use crate::checks::{Rule, complaint, violations};
use crate::play::play;
use crate::script::{Command, Fault, Moment, Past, Script, Step, Who};

/// Timing decides whether a seed meets its fault, so each test may try this many.
const MOST_SEEDS: usize = 20;
const CATCHES_WANTED: usize = 2;

fn release() -> PathBuf {
    let path = env::var_os("SPORE_RELEASE_BINARY");
    let path = path.expect("set SPORE_RELEASE_BINARY to a build of the released `spore`");
    PathBuf::from(path).canonicalize().expect("SPORE_RELEASE_BINARY names a file")
}

/// Plays the first seeds whose scripts have what the fault needs.
#[track_caller]
fn assert_caught(rule: Rule, suits: impl Fn(&Script) -> bool) {
    let scripts = (0..100_000).map(|seed| (seed, Script::from_seed(seed)));
    let candidates =
        scripts.filter(|(_, script)| !script.is_mature && suits(script)).take(MOST_SEEDS);
    let catches = candidates.filter(|(seed, script)| {
        let found = violations(&play(script, release()));
        found.iter().for_each(|violation| println!("seed {seed}: {violation}"));
        found.iter().any(|violation| violation.rule == rule)
    });
    assert_eq!(catches.take(CATCHES_WANTED).count(), CATCHES_WANTED, "seeds that break {rule:?}");
}

fn only_step(script: &Script) -> Option<&Step> {
    script.steps.first().filter(|_| script.steps.len() == 1)
}

fn has_only(script: &Script, kind: Kind) -> bool {
    script.boards.iter().all(|board| board.kind == kind && !board.is_away)
}

fn chosen(script: &Script) -> impl Iterator<Item = usize> {
    (0..script.boards.len()).filter(|board| script.chooses(*board))
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn it_flashes_a_board_that_was_not_chosen() {
    for kind in [Kind::Native, Kind::Classic] {
        assert_caught(Rule::OnlyChosenBoardsChange, |script| {
            let swaps_a_chosen_board = |step: &Step| match step.fault {
                Fault::Trade(Who::Board(a), Who::Board(b)) => {
                    script.chooses(a) != script.chooses(b) && step.moment == Moment::Said("Canary")
                }
                _ => false,
            };
            matches!(script.command, Command::Rollout(rollout) if !rollout.is_broken)
                && has_only(script, kind)
                && only_step(script).is_some_and(swaps_a_chosen_board)
        });
    }
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn it_leaves_out_a_board_that_the_cluster_has_forgotten() {
    assert_caught(Rule::EachChosenBoardIsReported, |script| {
        chosen(script).any(|board| script.boards[board].is_away)
    });
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn it_calls_a_board_updated_that_has_fallen_back() {
    assert_caught(Rule::EachOutcomeIsTrue, |script| {
        let Command::Rollout(rollout) = script.command else { return false };
        let follows_the_soak = |step: &Step| {
            matches!(step.fault, Fault::RollBack(Who::Canary))
                && step.delay > rollout.soak + Duration::from_millis(300)
        };
        !rollout.is_broken
            && rollout.batch == Some(1)
            && has_only(script, Kind::Native)
            && chosen(script).count() > 3
            && only_step(script).is_some_and(follows_the_soak)
    });
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn it_overwrites_previous_images_before_the_canary_has_passed() {
    assert_caught(Rule::WaysBackOutlastAFailedCanary, |script| {
        let has_way_back = |board: &usize| script.boards[*board].past != Past::NeverUpdated;
        matches!(script.command, Command::Rollout(rollout) if rollout.is_broken)
            && chosen(script).filter(has_way_back).count() > 1
    });
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn it_cuts_a_forgotten_board_off_with_a_new_key() {
    assert_caught(Rule::NoBoardIsCutOff, |script| {
        script.command == Command::RotateKey { force: false }
            && chosen(script).any(|board| script.boards[board].is_away)
    });
}

/// So the catches above are its faults, and not the fields that its reports lack.
#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn it_breaks_no_rule_while_nothing_goes_wrong() {
    for seed in 0..12 {
        let mut script = Script::from_seed(seed);
        script.steps.clear();
        script.is_mature = false;
        for board in &mut script.boards {
            (board.is_away, board.past) = (false, Past::NeverUpdated);
        }
        if let Some(complaint) = complaint(&play(&script, release())) {
            panic!("seed {seed}, without its faults: {complaint}");
        }
    }
}
