//! Between the config document, which is nested, and dotted keys.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, bail};
use serde_json::Value;

use crate::output::plain;
use spore_base::text_file;

/// Describes the file, and is no setting.
const META: &str = "_meta";

/// The settings in a file, as the fields of a form.
pub(super) fn read(file: &Path) -> Result<Vec<(String, String)>> {
    let json = text_file::read_json(file)?;
    let name = text_file::name(file);
    let document = match json["results"].as_array().map(Vec::as_slice) {
        // As `config export --json` prints it.
        Some([only]) => &only["data"],
        Some(_) => bail!("{name} holds the settings of several nodes; export one node's"),
        None => &json,
    };
    let settings = flatten("", document);
    if !document.is_object() || settings.is_empty() {
        bail!("{name} holds no settings; `spore config export` shows the form of a config file");
    }
    if let Some(key) = repeated_key(&settings) {
        bail!("{name}: {key} is given twice; keep one");
    }
    Ok(settings)
}

pub(super) fn repeated_key(settings: &[(String, String)]) -> Option<&str> {
    let mut seen = HashSet::new();
    settings.iter().map(|(key, _)| key.as_str()).find(|key| !seen.insert(*key))
}

/// The value or section under a dotted key. The empty key is the whole document.
pub(super) fn part<'a>(document: &'a Value, key: &str) -> Option<&'a Value> {
    key.split_terminator('.').try_fold(document, |value, name| value.get(name))
}

/// Each value under `key`, as text. `null` is empty, which means the default.
pub(super) fn flatten(key: &str, value: &Value) -> Vec<(String, String)> {
    match value {
        _ if key == META => Vec::new(),
        Value::Object(fields) => {
            let dot = if key.is_empty() { "" } else { "." };
            fields
                .iter()
                .flat_map(|(name, value)| flatten(&format!("{key}{dot}{name}"), value))
                .collect()
        }
        Value::Null => vec![(key.to_owned(), String::new())],
        // Some tools write 750 as 750.0.
        Value::Number(number) => {
            vec![(key.to_owned(), number.to_string().trim_end_matches(".0").to_owned())]
        }
        value => vec![(key.to_owned(), plain(value))],
    }
}
