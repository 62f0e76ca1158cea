//! What unfinished rollouts did to classic nodes, which cannot say what they run.
//!
//! Each node has a file of its own, replaced in one step, so that a kill loses nothing and two
//! rollouts at once need no lock. An entry that cannot be read only costs a second upload.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use spore_client::Node;

const VERSION: u32 = 1;
/// After this long, somebody may well have given the node something else.
const TRUSTED_FOR: Duration = Duration::from_secs(7 * 24 * 3600);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum UploadStep {
    /// If this is the last entry, the upload broke, and the node refuses others until it restarts.
    Sending,
    /// The node has answered OK.
    Accepted,
    /// The node was seen to have rebooted.
    Updated,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct JournalEntry {
    version: u32,
    pub sha256: String,
    pub step: UploadStep,
    unix_ms: u64,
}

impl JournalEntry {
    /// `None` if the clock has been set back.
    pub fn age(&self) -> Option<Duration> {
        since_epoch().checked_sub(Duration::from_millis(self.unix_ms))
    }
}

#[derive(Debug)]
pub(crate) struct Journal {
    folder: PathBuf,
}

/// Names a node's entry. Chip ids alone are too short to be unique.
#[derive(Clone, Debug)]
pub(crate) struct JournalKey {
    name: String,
    /// What the entry is called if it was written while the MAC was not known.
    by_address: String,
}

impl JournalKey {
    pub fn new(chip_id: u32, mac: Option<String>, address: &str) -> Self {
        let file = |rest: &str| {
            format!(
                "{chip_id:06x}-{}.json",
                rest.replace(|c: char| !c.is_ascii_alphanumeric(), "-")
            )
        };
        Self { name: file(mac.as_deref().unwrap_or(address)), by_address: file(address) }
    }

    pub fn of(node: &Node) -> Self {
        let (chip_id, mac) = node.id().map_or((0, None), |id| (id.chip_id, id.mac));
        Self::new(chip_id, mac.map(String::from), &node.label())
    }
}

impl Journal {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    pub fn read(&self, key: &JournalKey) -> Option<JournalEntry> {
        let read = |name| fs::read(self.folder.join(name));
        let bytes = read(&key.name).or_else(|_| read(&key.by_address)).ok()?;
        let entry: JournalEntry = serde_json::from_slice(&bytes).ok()?;
        (entry.version == VERSION && entry.age()? < TRUSTED_FOR).then_some(entry)
    }

    pub fn write(&self, key: &JournalKey, sha256: &str, step: UploadStep) -> io::Result<()> {
        let unix_ms = since_epoch().as_millis() as u64;
        let entry = JournalEntry { version: VERSION, sha256: sha256.to_owned(), step, unix_ms };
        fs::create_dir_all(&self.folder)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
        file.write_all(&serde_json::to_vec(&entry)?)?;
        file.persist(self.folder.join(&key.name))?;
        Ok(())
    }

    pub fn forget(&self, key: &JournalKey) -> io::Result<()> {
        let remove = |name| match fs::remove_file(self.folder.join(name)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            result => result,
        };
        remove(&key.name).and(remove(&key.by_address))
    }
}

fn since_epoch() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Version 1, frozen.
    const NAME: &str = "00beef-10-0-0-7-8080.json";
    const SAMPLE: &str = r#"{"version":1,"sha256":"ab12","step":"accepted","unix_ms":TIME}"#;

    fn mac() -> Option<String> {
        Some("5C:CF:7F:00:BE:EF".into())
    }

    fn read(text: &str, age: Duration) -> Option<JournalEntry> {
        let folder = tempfile::tempdir().unwrap();
        let time = (since_epoch() - age).as_millis().to_string();
        fs::write(folder.path().join(NAME), text.replace("TIME", &time)).unwrap();
        Journal::new(folder.path().into()).read(&JournalKey::new(0xBEEF, mac(), "10.0.0.7:8080"))
    }

    #[test]
    fn reads_version_1() {
        let entry = read(SAMPLE, Duration::from_secs(60)).unwrap();
        assert_eq!((entry.sha256.as_str(), entry.step), ("ab12", UploadStep::Accepted));
    }

    #[test]
    fn ignores_an_entry_that_is_old_damaged_or_of_another_version() {
        assert_eq!(read(SAMPLE, TRUSTED_FOR * 2), None);
        assert_eq!(read(&SAMPLE[..30], Duration::ZERO), None);
        assert_eq!(read(&SAMPLE.replace(":1,", ":2,"), Duration::ZERO), None);
    }

    #[test]
    fn keeps_the_last_step_until_it_is_forgotten() {
        let folder = tempfile::tempdir().unwrap();
        let (journal, key) =
            (Journal::new(folder.path().join("new")), JournalKey::new(1, mac(), "10.0.0.7"));
        journal.write(&key, "aa", UploadStep::Sending).unwrap();
        journal.write(&key, "aa", UploadStep::Updated).unwrap();
        let moved = JournalKey::new(1, mac(), "10.0.0.8");
        assert_eq!(journal.read(&moved).unwrap().step, UploadStep::Updated);
        journal.forget(&key).unwrap();
        assert_eq!(journal.read(&key), None);
    }
}
