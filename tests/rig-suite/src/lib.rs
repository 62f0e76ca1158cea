//! Runs the bytes that ship on the rig, through the real `spore`. `docs/rig-suite.md` says how to start it.
#![cfg(target_os = "linux")]

mod bench;
mod figures;
mod http;
mod node;
mod noisy_line;
mod options;
mod rig;
mod runner;
mod scenarios;
mod site;
mod supplies;
mod target;
mod vcd;
mod websocket;
mod workshop;

use std::process::ExitCode;

use clap::Parser;

use options::Options;
use scenarios::SCENARIOS;
use supplies::Supplies;

/// Exits with 1 if a scenario failed, and with 2 if none could be run.
pub fn main() -> ExitCode {
    let options = Options::parse();
    if options.list {
        SCENARIOS.iter().for_each(|it| println!("{:<18} {}", it.name, it.shows));
        return ExitCode::SUCCESS;
    }
    let ready = scenarios::matching(&options.scenarios).and_then(|scenarios| {
        let converts = scenarios.iter().any(|scenario| scenario.name == scenarios::CONVERT);
        Ok((Supplies::gather(&options, &scenarios::apps(&scenarios), converts)?, scenarios))
    });
    match ready {
        Ok((supplies, scenarios)) if runner::run(&scenarios, &supplies, &options) => {
            ExitCode::SUCCESS
        }
        Ok(_) => ExitCode::FAILURE,
        Err(cause) => {
            eprintln!("Nothing was run. {cause}");
            ExitCode::from(2)
        }
    }
}
