//! Rollouts that once went wrong, each with the very outcome that it should have.

use std::thread;
use std::time::Duration;

use spore_testkit::cluster::{Cluster, Kind, OUTAGE, Spec, bundle};
use spore_testkit::spore::Spore;

use crate::SPORE;
use crate::checks::complaint;
use crate::play::{Played, play};
use crate::report::Report;
use crate::script::{
    BoardPlan, Choice, Command, Fault, IMAGE_SIZE, Moment, Past, Rollout, Script, Step, Who,
};

const GOOD: Rollout = Rollout { is_broken: false, batch: None, soak: Duration::from_secs(2) };

/// A rollout to the lamps, which are boards 1 to 3. The entry node and board 4 are pumps.
fn script(kind: Kind, rollout: Rollout) -> Script {
    let names = ["pump-0", "lamp-1", "lamp-2", "lamp-3", "pump-4"];
    let boards = names.map(|name| BoardPlan::new(kind, name)).into();
    let command = Command::Rollout(rollout);
    Script { boards, is_mature: false, choice: Choice::LampsByLabel, command, steps: Vec::new() }
}

fn at(moment: Moment, fault: Fault) -> Step {
    Step { moment, delay: Duration::ZERO, fault, outage: OUTAGE }
}

/// Also applies every check of the random scripts.
#[track_caller]
fn assert_outcomes(script: &Script, lamps: [&str; 3]) -> Played {
    let played = play(script, SPORE);
    if let Some(complaint) = complaint(&played) {
        panic!("{complaint}");
    }
    assert_eq!(played.step_times.len(), script.steps.len(), "a fault never struck\n{played}");
    let report = Report::of(&played);
    let outcomes = [1, 2, 3].map(|lamp| report.result_of(lamp).map(|it| it.text("outcome")));
    assert_eq!(outcomes, lamps.map(Some), "\n{played}");
    played
}

fn a_lamp_and_a_pump_trade_addresses_during_the_soak(kind: Kind) {
    let mut script = script(kind, GOOD);
    script.steps =
        vec![at(Moment::Said("watching it"), Fault::Trade(Who::Board(2), Who::Board(4)))];
    assert_outcomes(&script, ["updated"; 3]);
}

#[test]
fn a_native_lamp_is_followed_when_it_trades_addresses_with_a_pump() {
    a_lamp_and_a_pump_trade_addresses_during_the_soak(Kind::Native);
}

#[test]
fn a_classic_lamp_is_followed_when_it_trades_addresses_with_a_pump() {
    a_lamp_and_a_pump_trade_addresses_during_the_soak(Kind::Classic);
}

fn the_canary_comes_back_at_a_new_address(kind: Kind) {
    let mut script = script(kind, GOOD);
    // Or on a busy machine it could be back at its old address before the fault strikes.
    script.boards.iter_mut().for_each(|board| board.reboot_time = Duration::from_secs(2));
    script.steps = vec![at(Moment::Changed(1), Fault::Move(Who::Canary))];
    let played = assert_outcomes(&script, ["updated"; 3]);
    let report = Report::of(&played);
    let new_address = played.truths[1].addresses[1].to_string();
    assert_eq!(report.result_of(1).unwrap().text("node"), new_address, "\n{played}");
}

#[test]
fn a_native_canary_is_found_at_its_new_address() {
    the_canary_comes_back_at_a_new_address(Kind::Native);
}

#[test]
fn a_classic_canary_is_found_at_its_new_address() {
    the_canary_comes_back_at_a_new_address(Kind::Classic);
}

#[test]
fn a_canary_that_falls_back_after_its_soak_halts_the_rollout() {
    let mut script = script(Kind::Native, Rollout { soak: Duration::from_millis(300), ..GOOD });
    // These two still stage long after the canary has passed.
    script.boards[2].flash_speed = 8000;
    script.boards[3].flash_speed = 8000;
    script.steps = vec![at(Moment::Said("watching it"), Fault::RollBack(Who::Board(1)))];
    script.steps[0].delay = Duration::from_millis(1300);
    assert_outcomes(&script, ["rolled_back", "not_attempted", "not_attempted"]);
}

#[test]
fn a_broken_image_costs_only_the_canary_its_way_back() {
    for past in [Past::OnTrial, Past::Confirmed] {
        let mut script = script(Kind::Native, Rollout { is_broken: true, ..GOOD });
        script.boards.iter_mut().for_each(|board| board.past = past);
        let played = assert_outcomes(&script, ["rolled_back", "not_attempted", "not_attempted"]);
        assert!(played.truths[2..].iter().all(|truth| !truth.state.was_written), "{played}");
    }
}

#[test]
fn two_updates_at_once_each_tell_what_the_board_runs() {
    // At the first speed the second run meets an upload, and at the other a soak or a finished run.
    for (flash_speed, soak) in [(50_000, "0s"), (50_000, "2s"), (400_000, "2s")] {
        let cluster = Cluster::start([Spec::native("lamp").flash_speed(flash_speed)]);
        let (board, spore) = (&cluster[0], Spore::new(SPORE));
        let start = |version: &'static str| {
            let (file, node) = (format!("{version}.spore"), board.address().to_string());
            spore.write(&file, bundle(version, IMAGE_SIZE, false));
            let flags = ["--image", &file, "--soak", soak, "--boot-timeout", "10s", "--json"];
            (version, spore.spawn(&[&["ota", "update", &node], &flags[..]].concat()))
        };
        let first = start("2.0.0");
        thread::sleep(Duration::from_millis(700));
        let runs = [first, start("3.0.0")].map(|(version, run)| (version, run.finish()));

        let (running, history) = (board.version(), board.native().versions());
        for (version, run) in &runs {
            let context = format!("the run of {version}; the board ran {history:?}\n{runs:#?}");
            let is_updated = run.json()["results"][0]["outcome"] == "updated";
            assert_eq!(run.code == Some(0), is_updated, "{context}");
            if *version == running {
                assert!(is_updated, "{context}");
            } else if is_updated {
                // That is true only if it had its turn, for a whole soak, before the other run.
                let turn = history.windows(2).find(|pair| pair[0].1 == *version);
                let lasted = turn.map(|pair| pair[1].0 - pair[0].0);
                assert!(lasted >= humantime::parse_duration(soak).ok(), "{context}");
            }
        }
    }
}
