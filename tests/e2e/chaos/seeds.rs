//! Random scripts, each of which must leave a true report.

use std::ops::Range;
use std::sync::Mutex;
use std::{env, panic, thread};

use crate::SPORE;
use crate::checks::complaint;
use crate::play::play;
use crate::script::Script;

const QUICK_SEEDS: Range<u64> = 0..48;
/// A script spends most of its time waiting.
const PARALLEL: usize = 6;

#[test]
fn the_report_is_true_whatever_happens_to_the_boards() {
    let (seeds, failed) = (Mutex::new(wanted_seeds()), Mutex::new(Vec::new()));
    let next_seed = || seeds.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..PARALLEL {
            scope.spawn(|| {
                while let Some(seed) = next_seed() {
                    if let Some(complaint) = try_seed(seed) {
                        eprintln!(
                            "=== Seed {seed} failed. To repeat it:\n\
                             SPORE_CHAOS_SEEDS={seed} cargo test --test chaos seeds\n{complaint}"
                        );
                        failed.lock().unwrap().push(seed);
                    }
                }
            });
        }
    });
    let failed = failed.into_inner().unwrap();
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
}

fn try_seed(seed: u64) -> Option<String> {
    let script = Script::from_seed(seed);
    panic::catch_unwind(|| complaint(&play(&script, SPORE)))
        .unwrap_or_else(|_| Some(format!("It ended in the panic above.\n--- script\n{script}")))
}

/// `SPORE_CHAOS_SEEDS` is one seed, such as `7`, or a range, such as `0..1000`.
fn wanted_seeds() -> Range<u64> {
    let Ok(wanted) = env::var("SPORE_CHAOS_SEEDS") else { return QUICK_SEEDS };
    let number = |text: &str| text.parse::<u64>().expect("SPORE_CHAOS_SEEDS is N or N..M");
    let seeds = match wanted.split_once("..") {
        Some((first, end)) => number(first)..number(end),
        None => number(&wanted)..number(&wanted) + 1,
    };
    assert!(!seeds.is_empty(), "SPORE_CHAOS_SEEDS names no seed");
    seeds
}
