//! The `spore` command.
//!
//! A command parses its arguments, talks to nodes through `spore-client`, and hands a typed value
//! to `output`. This crate alone knows the command line, and only its `output` prints.

mod args;
mod bridge;
mod command_line;
mod commands;
mod context;
mod error;
mod last_build;
mod output;
mod port;
mod provision;
mod select;
pub mod sim;
mod stream;
mod top;
mod version;

use std::process::ExitCode;

use anyhow::Context as _;
use clap::CommandFactory;

use crate::command_line::Cli;
use crate::context::Context;
use crate::error::{ClosedPipe, Reported, USAGE_EXIT, Usage};
use crate::output::Output;

/// Runs `spore` with the arguments and environment of this process.
pub fn main() -> ExitCode {
    match command_line::parse() {
        Ok(cli) => {
            let out = Output::new(cli.globals.json);
            conclude(run(cli, out), out)
        }
        Err(exit) => exit,
    }
}

fn run(cli: Cli, out: Output) -> anyhow::Result<()> {
    let cx = Context::new(cli.globals, out, Cli::command)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .context("cannot start the I/O runtime")?;
    let result = runtime.block_on(cli.command.run(&cx));
    // A name lookup that is past its deadline must not hold up the exit.
    runtime.shutdown_background();
    result
}

fn conclude(result: anyhow::Result<()>, out: Output) -> ExitCode {
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<ClosedPipe>() => ExitCode::SUCCESS,
        Err(error) if error.is::<Reported>() => ExitCode::FAILURE,
        Err(error) => {
            out.failure(&format!("{error:#}"));
            if error.is::<Usage>() { ExitCode::from(USAGE_EXIT) } else { ExitCode::FAILURE }
        }
    }
}
