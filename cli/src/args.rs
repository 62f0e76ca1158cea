//! The command line, and the options that every command takes.

use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use clap::error::{ContextKind, ContextValue};

use crate::commands::Command;
use crate::error::USAGE_EXIT;
use crate::output::Output;
use spore_base::settings::without_login;
use spore_client::Address;

/// Operate a cluster of ESP8266 boards
#[derive(Debug, Parser)]
#[command(name = "spore", version, max_term_width = 100)]
#[command(after_help = "Examples:
  spore demo                            Try it without a board
  spore cluster members                 List the cluster
  spore tasks disable heartbeat --all   Act on every node
  spore ota all --image app.spore       Update the fleet")]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub globals: Globals,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct Globals {
    /// The entry node [default: API_NODE, then .env, a running `sim up`, discovery]
    #[arg(long, global = true, value_name = "HOST[:PORT]")]
    pub node: Option<Address>,
    /// Print JSON: one document, or one line for each item of a stream
    #[arg(long, global = true)]
    pub json: bool,
    /// How long a node may take to answer
    #[arg(long, global = true, value_name = "DURATION", default_value = "5s", value_parser = timeout)]
    pub timeout: Duration,
    /// Reach nodes through this web proxy; `http_proxy` is ignored
    #[arg(long, global = true, value_name = "URL")]
    pub proxy: Option<reqwest::Url>,
}

/// On `Err`, the help or the mistake has been printed.
pub(crate) fn parse() -> Result<Cli, ExitCode> {
    Cli::try_parse().map_err(|mut error| {
        if let Some(ContextValue::String(value)) = error.get(ContextKind::InvalidValue) {
            error.insert(ContextKind::InvalidValue, ContextValue::String(without_login(value)));
        }
        let _ = error.print();
        if !error.use_stderr() {
            return ExitCode::SUCCESS;
        }
        if std::env::args_os().take_while(|arg| arg != "--").any(|arg| arg == "--json") {
            Output::new(true).json_failure(&summary(&error));
        }
        ExitCode::from(USAGE_EXIT)
    })
}

fn summary(error: &clap::Error) -> String {
    let text = error.to_string();
    let Some(message) = text.strip_prefix("error: ") else {
        return "a subcommand is missing; see --help".to_owned();
    };
    let paragraph = message.lines().take_while(|line| !line.is_empty());
    paragraph.map(str::trim).collect::<Vec<_>>().join(" ")
}

/// Reads `500ms`, `3s` or `1m 30s`. The limit keeps the sum of an instant and a duration in range.
pub(crate) fn duration(text: &str) -> Result<Duration, String> {
    const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
    match humantime::parse_duration(text) {
        Ok(duration) if duration <= YEAR => Ok(duration),
        Ok(_) => Err("that is more than a year".to_owned()),
        Err(_) => Err("give a number and its unit, such as 500ms, 3s or 2m".to_owned()),
    }
}

fn timeout(text: &str) -> Result<Duration, String> {
    Some(duration(text)?).filter(|time| !time.is_zero()).ok_or("it must be above zero".to_owned())
}

/// Reads the time between two polls of a node.
pub(crate) fn interval(text: &str) -> Result<Duration, String> {
    match duration(text)? {
        time if time < Duration::from_millis(250) => Err("the least is 250ms".to_owned()),
        time => Ok(time),
    }
}

/// Reads `KEY=VALUE`. The value may be empty, and may hold `=`.
pub(crate) fn key_value(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((key, value)) if !key.is_empty() => Ok((key.to_owned(), value.to_owned())),
        _ => Err("write it as KEY=VALUE".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    /// The words of an example, up to a pipe, a redirection or the explanation beside it.
    fn words(example: &str) -> Vec<String> {
        let example = example.split("  ").next().unwrap_or_default();
        let mut quote = None;
        let words = example.split(|c| {
            if matches!(c, '\'' | '"') && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            c == ' ' && quote.is_none()
        });
        let words = words.take_while(|word| !word.starts_with(['|', '<', '>', '&', '#']));
        words.map(|word| word.trim_matches(['\'', '"']).to_owned()).collect()
    }

    fn check_examples(command: &clap::Command) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples: Vec<_> =
            help.lines().map(str::trim).filter(|line| line.starts_with("spore ")).collect();
        assert!(!examples.is_empty(), "`{}` has no example", command.get_name());
        for example in examples {
            if let Err(error) = Cli::try_parse_from(words(example)) {
                panic!("{example}\n{error}");
            }
        }
        command.get_subcommands().filter(|it| !it.is_hide_set()).for_each(check_examples);
    }

    #[test]
    fn every_command_has_examples_that_parse() {
        Cli::command().debug_assert();
        check_examples(&Cli::command());
    }
}
