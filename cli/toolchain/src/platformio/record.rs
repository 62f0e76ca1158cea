//! What `spore` was last asked to build in a project. The images' ages cannot say: a build of
//! several environments has an order, and a failed one leaves nothing.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::files::write_atomically;

/// Outside the build folder, which PlatformIO empties whenever the project's settings change.
const FILE: &str = ".pio/spore.json";
const VERSION: u32 = 1;

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Record {
    #[serde(skip)]
    project: PathBuf,
    version: u32,
    /// The environments of the last build, whether it succeeded or not.
    pub last: Vec<String>,
    /// When it began, in milliseconds since 1970.
    began_ms: u64,
    /// Where each environment was last built to; relative if that is within the project.
    images: BTreeMap<String, PathBuf>,
    /// The environment whose files were packed since then.
    pub packed: Option<String>,
}

impl Record {
    /// One that cannot be read counts as none, which at worst has the user asked.
    pub(super) fn load(project: &Path) -> Self {
        let bytes = fs::read(project.join(FILE)).unwrap_or_default();
        let read = serde_json::from_slice(&bytes).ok().filter(|it: &Self| it.version == VERSION);
        Self { project: project.to_owned(), version: VERSION, ..read.unwrap_or_default() }
    }

    pub(super) fn save(&self) -> Result<()> {
        write_atomically(&self.project.join(FILE), &serde_json::to_vec(self)?)
    }

    pub(super) fn begin(&mut self, images: impl Iterator<Item = (String, PathBuf)>) {
        self.last.clear();
        for (environment, image) in images {
            let image = image.strip_prefix(&self.project).unwrap_or(&image);
            self.images.insert(environment.clone(), image.to_owned());
            self.last.push(environment);
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        // Rounded up, so that no earlier image is newer.
        self.began_ms = now.as_millis() as u64 + 1;
        self.packed = None;
    }

    pub(super) fn began(&self) -> Option<SystemTime> {
        let began = SystemTime::UNIX_EPOCH.checked_add(Duration::from_millis(self.began_ms));
        began.filter(|_| !self.last.is_empty())
    }

    pub(super) fn images(&self) -> impl Iterator<Item = (&String, PathBuf)> {
        self.images.iter().map(|(environment, image)| (environment, self.project.join(image)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = r#"{"version":1,"last":["lamp"],"beganMs":1700000000000,"images":{"lamp":"out/lamp/firmware.bin","pump":"/b/pump/firmware.bin"},"packed":"pump"}"#;

    fn load(text: &str) -> (tempfile::TempDir, Record) {
        let project = tempfile::tempdir().unwrap();
        write_atomically(&project.path().join(FILE), text.as_bytes()).unwrap();
        let record = Record::load(project.path());
        (project, record)
    }

    #[test]
    fn version_1_is_frozen() {
        let (project, record) = load(SAMPLE);
        assert_eq!(record.last, ["lamp"]);
        assert_eq!(
            record.began(),
            Some(SystemTime::UNIX_EPOCH + Duration::from_secs(1_700_000_000))
        );
        assert_eq!(record.images().next().unwrap().1, project.path().join("out/lamp/firmware.bin"));
        assert_eq!(serde_json::to_string(&record).unwrap(), SAMPLE);
    }

    #[test]
    fn a_damaged_or_later_one_counts_as_none() {
        for text in [&SAMPLE[..40], &SAMPLE.replace(":1,", ":2,")] {
            assert_eq!(load(text).1.began(), None);
        }
    }
}
