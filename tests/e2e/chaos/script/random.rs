//! The script that a seed stands for.

use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use spore_testkit::cluster::Kind;

use super::{BoardPlan, Choice, Command, Fault, Moment, Past, Rollout, Script, Step, Who};

/// `spore` can only ask a classic node who it is just before and just after a request. So an address
/// must take a moment to pass to another board, as it does on a real network.
const OUTAGE_MS: Range<u64> = 150..600;

impl Script {
    pub fn from_seed(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let command = command(random);
        let choice = pick(random, &[Choice::All, Choice::LampsByLabel, Choice::LampsByName]);
        let boards = boards(random, command, choice);
        let mut script = Self { boards, is_mature: false, choice, command, steps: Vec::new() };
        script.steps = (0..random.u8(1..=3)).map(|_| step(random, &script)).collect();
        script.steps.sort_by_key(|step| match step.moment {
            Moment::BeforeStart => 0,
            Moment::Started => 1,
            Moment::Said(_) => 2,
            Moment::Changed(count) => 2 + count,
        });
        script.is_mature = chance(random, 25);
        script
    }
}

fn command(random: &mut Rng) -> Command {
    match random.u8(..10) {
        0..5 => Command::Rollout(Rollout {
            is_broken: chance(random, 25),
            batch: pick(random, &[None, Some(1), Some(2)]),
            soak: milliseconds(random, 400..1000),
        }),
        5..7 => Command::RotateKey { force: chance(random, 20) },
        7 => Command::SetConfig,
        8 => Command::DisableTask,
        _ => Command::CallCounter,
    }
}

fn boards(random: &mut Rng, command: Command, choice: Choice) -> Vec<BoardPlan> {
    let classic_percent = match command {
        Command::Rollout(_) | Command::DisableTask => pick(random, &[0, 0, 40, 40, 100]),
        // Classic boards can only refuse the other commands.
        _ => pick(random, &[0, 30]),
    };
    let mut boards: Vec<BoardPlan> = Vec::new();
    for index in 0..random.u8(3..=6) {
        // Two lamps that can obey and a pump, so that there is always something to get wrong.
        let role = match index {
            0 | 1 => "lamp",
            2 => "pump",
            _ => pick(random, &["lamp", "pump"]),
        };
        let may_be_classic = index > 1 || classic_percent > 30;
        let is_classic = may_be_classic && chance(random, classic_percent);
        let kind = if is_classic { Kind::Classic } else { Kind::Native };
        let mut board = BoardPlan::new(kind, &format!("{role}-{index}"));
        if chance(random, 25) {
            board.hostname = shared_name(random, &boards, &board, choice);
        }
        if let Command::Rollout(_) = command {
            board.flash_speed = pick(random, &[40_000, 150_000, 400_000, 400_000]);
            if kind == Kind::Native && chance(random, 60) {
                let pasts = [Past::OnTrial, Past::OnTrial, Past::Confirmed, Past::Current];
                board.past = pick(random, &pasts);
            }
        } else if chance(random, 60) {
            board.lag = milliseconds(random, 10..80);
        }
        boards.push(board);
    }
    random.shuffle(&mut boards);
    if chance(random, 25) {
        let index = random.u8(1..boards.len() as u8);
        boards[usize::from(index)].is_away = true;
    }
    boards
}

/// Another board's name, but never one that changes whether `board` is chosen.
fn shared_name(random: &mut Rng, all: &[BoardPlan], board: &BoardPlan, choice: Choice) -> String {
    let suits = |other: &&BoardPlan| choice != Choice::LampsByName || other.role == board.role;
    let others: Vec<_> = all.iter().filter(suits).collect();
    if others.is_empty() { board } else { pick(random, &others) }.hostname.clone()
}

fn step(random: &mut Rng, script: &Script) -> Step {
    let (moment, longest_delay_ms) = moment(random, script.command);
    let count = script.boards.len() as u8;
    let index = random.u8(..count);
    let other = Who::Board(usize::from((index + random.u8(1..count)) % count));
    let index = usize::from(index);
    let is_rollout = matches!(script.command, Command::Rollout(_));
    let has_canary = is_rollout && matches!(moment, Moment::Changed(_));
    let who = if has_canary && chance(random, 50) { Who::Canary } else { Who::Board(index) };
    // A locked board would ask the test for a login.
    let is_open = !matches!(script.command, Command::RotateKey { .. });
    let fault = match random.u8(..if is_rollout { 16 } else { 12 }) {
        0..4 => Fault::Trade(who, other),
        4..6 => Fault::Move(who),
        6 => Fault::Die(who),
        7 => Fault::Replace(who, other),
        8 | 9 if is_open => {
            let name = shared_name(random, &script.boards, &script.boards[index], script.choice);
            Fault::Rename(Who::Board(index), name)
        }
        8..12 => Fault::Restart(who),
        12 => Fault::Crash(who),
        _ => Fault::RollBack(who),
    };
    let delay = milliseconds(random, 0..longest_delay_ms);
    Step { moment, delay, fault, outage: milliseconds(random, OUTAGE_MS) }
}

/// With the longest delay that suits it, in milliseconds.
fn moment(random: &mut Rng, command: Command) -> (Moment, u64) {
    let draw = random.u8(..10);
    if let Command::Rollout(_) = command {
        return match draw {
            0 => (Moment::BeforeStart, 700),
            1 => (Moment::Started, 100),
            2..4 => (Moment::Said("Canary"), 400),
            4..8 => (Moment::Changed(1), 1500),
            _ => (Moment::Changed(random.u8(2..4).into()), 600),
        };
    }
    match draw {
        0..3 => (Moment::BeforeStart, 700),
        // A task's state is not in the flash, where the test could watch it unnoticed.
        8.. if command != Command::DisableTask => (Moment::Changed(1), 40),
        _ => (Moment::Started, 250),
    }
}

fn pick<T: Copy>(random: &mut Rng, among: &[T]) -> T {
    among[usize::from(random.u8(..among.len() as u8))]
}

fn chance(random: &mut Rng, percent: u8) -> bool {
    random.u8(..100) < percent
}

fn milliseconds(random: &mut Rng, range: Range<u64>) -> Duration {
    Duration::from_millis(random.u64(range))
}
