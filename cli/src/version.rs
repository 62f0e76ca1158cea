//! Which version a node runs. A classic node tells that only by its label `version`.

use std::collections::BTreeMap;

use spore_protocol::api::Firmware;

pub(crate) type Labels = BTreeMap<String, String>;

const LABEL: &str = "version";

pub(crate) fn of<'a>(firmware: Option<&'a Firmware>, labels: &'a Labels) -> Option<&'a str> {
    let version = firmware.map(|firmware| &firmware.version).or(labels.get(LABEL));
    version.map(String::as_str).filter(|version| !version.is_empty())
}

/// Such as `base 1.2.0`, `classic 0.9` or `classic`.
pub(crate) fn in_words(firmware: Option<&Firmware>, labels: &Labels) -> String {
    let app = firmware.map_or("classic", |firmware| &firmware.app);
    of(firmware, labels).map_or(app.to_owned(), |version| format!("{app} {version}"))
}

/// The labels on one line, without one that only repeats [`in_words`].
pub(crate) fn other_labels(firmware: Option<&Firmware>, labels: &Labels) -> String {
    let version = of(firmware, labels);
    let others = labels.iter().filter(|(key, value)| *key != LABEL || Some(&value[..]) != version);
    others.map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" ")
}
