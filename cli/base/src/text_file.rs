//! Reads text as editors really save it: with a byte-order mark, as UTF-16, with any line ends.

mod encoding;
mod json;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use serde_json::Value;

pub use self::encoding::decode;
use crate::units;

const MAX_TEXT_BYTES: u64 = 1 << 20;

/// A file, or stdin for `-`. More than `limit` bytes is an error, so an endless file is harmless.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut read = |source: &mut dyn Read| source.take(limit + 1).read_to_end(&mut bytes);
    let length = match path.to_str() {
        Some("-") => read(&mut io::stdin()),
        _ => File::open(path).and_then(|mut file| read(&mut file)),
    };
    if length.with_context(|| format!("cannot read {}", name(path)))? as u64 > limit {
        bail!("{} is larger than {}; is it the right file?", name(path), units::size(limit));
    }
    Ok(bytes)
}

/// Text with `\n` line ends, and U+FFFD for whatever is in no encoding that can be recognised.
pub fn read_lossy(path: &Path) -> Result<String> {
    Ok(decode(&read_bytes(path, MAX_TEXT_BYTES)?))
}

/// JSON, with the liberties of a file edited by hand: comments and trailing commas.
pub fn read_json(path: &Path) -> Result<Value> {
    parse_json(&read_lossy(path)?, path)
}

/// An event's payload: compact JSON if it starts as an object does, else the text as it is.
pub fn read_payload(path: &Path) -> Result<String> {
    let text = read_lossy(path)?;
    match parse_json(&text, path) {
        Ok(json @ (Value::Object(_) | Value::Array(_))) => return Ok(json.to_string()),
        Err(error) if text.trim_start().starts_with('{') => return Err(error),
        _ => {}
    }
    check_decoded(&text, path)?;
    Ok(text.trim_end_matches('\n').to_owned())
}

/// One line without its end. Every other character counts, spaces too.
pub fn read_secret(path: &Path) -> Result<String> {
    let text = read_lossy(path)?;
    check_decoded(&text, path)?;
    let line = text.trim_end_matches('\n');
    if line.contains('\n') {
        bail!("{} has more than one line; give only the value", name(path));
    }
    Ok(line.to_owned())
}

fn parse_json(text: &str, path: &Path) -> Result<Value> {
    let text = json::without_liberties(text);
    check_decoded(&text, path)?;
    json::parse(&text).map_err(|(line, cause)| anyhow!("{}:{line}: {cause}", name(path)))
}

fn check_decoded(text: &str, path: &Path) -> Result<()> {
    match text.lines().position(|line| line.contains([char::REPLACEMENT_CHARACTER, '\0'])) {
        None => Ok(()),
        Some(index) => bail!(
            "{}:{}: a character is in an unknown encoding; save the file as UTF-8",
            name(path),
            index + 1
        ),
    }
}

pub fn name(path: &Path) -> String {
    if path == "-" { "stdin".to_owned() } else { path.display().to_string() }
}
