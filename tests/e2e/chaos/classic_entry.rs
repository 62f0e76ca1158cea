//! A classic entry node learns its members' names each second, but who they are only every 10 s, and
//! it cannot tell native members from classic ones.

use std::time::Duration;

use spore_testkit::cluster::{Kind, OUTAGE};

use crate::SPORE;
use crate::checks::complaint;
use crate::play::play;
use crate::script::{BoardPlan, Choice, Command, Fault, Moment, Script, Step, Who};

fn script(members: Kind, command: Command) -> Script {
    let boards = vec![
        BoardPlan::new(Kind::Classic, "pump-0"),
        BoardPlan::new(members, "lamp-1"),
        BoardPlan::new(members, "pump-2"),
    ];
    Script { boards, is_mature: true, choice: Choice::All, command, steps: Vec::new() }
}

#[track_caller]
fn assert_succeeds(script: &Script) {
    let played = play(script, SPORE);
    if let Some(complaint) = complaint(&played) {
        panic!("{complaint}");
    }
    assert_eq!(played.finished.code, Some(0), "\n{played}");
}

#[test]
fn a_rotation_reaches_its_native_members() {
    assert_succeeds(&script(Kind::Native, Command::RotateKey { force: false }));
}

fn members_have_just_traded_addresses(members: Kind, choice: Choice) {
    let fault = Fault::Trade(Who::Board(1), Who::Board(2));
    let delay = Duration::from_millis(1500);
    let steps = vec![Step { moment: Moment::BeforeStart, delay, fault, outage: OUTAGE }];
    assert_succeeds(&Script { choice, steps, ..script(members, Command::DisableTask) });
}

#[test]
fn a_name_chooses_the_right_board_just_after_a_trade() {
    members_have_just_traded_addresses(Kind::Classic, Choice::LampsByName);
}

#[test]
fn a_label_chooses_the_right_board_just_after_a_trade() {
    members_have_just_traded_addresses(Kind::Native, Choice::LampsByLabel);
}
