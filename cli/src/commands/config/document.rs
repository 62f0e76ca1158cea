//! Between the config document, which is nested, and dotted keys.

use std::collections::HashSet;

use anyhow::{Result, bail};
use serde_json::{Map, Value};
use spore_client::Node;
use spore_protocol::api::path;
use spore_protocol::config::{Invalid, Kind, Setting, settings};

use crate::output::plain;

/// Describes the file, and is no setting.
const META: &str = "_meta";

/// Dotted keys and their values, as the fields of a form.
pub(super) type Settings = Vec<(String, String)>;

/// Refuses here what any node would refuse, and what a classic one would take and suffer from.
pub(crate) fn check(setting: &Setting, value: &[u8]) -> Result<()> {
    if !setting.kind.allows(value) {
        bail!("{} {}; nothing was changed", setting.key, Invalid::Value(setting.kind));
    }
    Ok(())
}

pub(super) fn is_password(key: &str) -> bool {
    settings::ALL.iter().any(|setting| setting.key == key && setting.kind == Kind::Password)
}

pub(super) async fn fetch(node: &Node) -> Result<Value> {
    Ok(node.get::<Map<String, Value>>(path::CONFIG).await?.raw)
}

/// `name` is that of the file which the document is from.
pub(super) fn settings_in(document: &Value, name: &str) -> Result<Settings> {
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
        value => vec![(key.to_owned(), text(value))],
    }
}

/// A value as a node reads it: 750.0 as 750, and 1e-6 as 0.000001.
pub(super) fn text(value: &Value) -> String {
    match value.as_f64() {
        Some(number) if value.is_f64() => number.to_string(),
        _ => plain(value),
    }
}
