//! Runs each scenario for each target, and reports.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::thread;
use std::time::Instant;

use crate::figures;
use crate::options::Options;
use crate::scenarios::Scenario;
use crate::site::Site;
use crate::supplies::Supplies;
use crate::workshop::Workshop;

/// Returns whether all passed.
pub fn run(scenarios: &[&Scenario], supplies: &Supplies, options: &Options) -> bool {
    let workshops = options.targets().into_iter().map(|it| Workshop::new(it, supplies, options));
    let workshops: Vec<_> = workshops.collect();
    let runs = scenarios.iter().flat_map(|&it| workshops.iter().map(move |shop| (it, shop)));
    let (waiting, outcomes) = (Mutex::new(runs), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..options.jobs.get() {
            scope.spawn(|| {
                while let Some((scenario, workshop)) = next() {
                    let passed = run_one(scenario, workshop);
                    outcomes.lock().unwrap().push(passed);
                }
            });
        }
    });
    let columns: Vec<_> = workshops.iter().map(|it| (it.target.name(), &it.figures)).collect();
    figures::print(&columns);
    let outcomes = outcomes.into_inner().unwrap();
    let passed = outcomes.iter().filter(|passed| **passed).count();
    println!("\n{passed} passed, {} failed", outcomes.len() - passed);
    passed == outcomes.len()
}

/// A scenario fails by a panic, whose message and the rig's last lines go to stderr.
fn run_one(scenario: &Scenario, workshop: &Workshop<'_>) -> bool {
    let start = Instant::now();
    let outcome = catch_unwind(AssertUnwindSafe(|| Site::visit(workshop, scenario.run)));
    let (word, remark) = match &outcome {
        Ok(()) => ("pass", ""),
        Err(cause) => {
            let text = cause.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| cause.downcast_ref::<&str>().copied());
            ("FAIL", text.and_then(|text| text.lines().next()).unwrap_or_default())
        }
    };
    let (target, name, seconds) =
        (workshop.target.name(), scenario.name, start.elapsed().as_secs());
    println!(
        "{}",
        format!("{word}  {target:<9} {name:<17} {seconds:>4} s  {remark:.100}").trim_end()
    );
    outcome.is_ok()
}
