//! The whole command line, and what happens when it is wrong.

use std::process::ExitCode;

use clap::Parser;
use clap::error::{ContextKind, ContextValue};
use spore_base::settings::without_login;

use crate::args::Globals;
use crate::commands::Command;
use crate::error::USAGE_EXIT;
use crate::output::Output;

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
