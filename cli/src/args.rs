//! The options that every command takes, and readers for the values of options.

use std::time::Duration;

use spore_client::Address;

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
