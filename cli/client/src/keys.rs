//! The operator's key file.
//!
//! The last key in it is the current one. Earlier keys stay for ever, so that a node which was in a
//! drawer during a rotation can still be opened.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use anyhow::{Context, Result, anyhow, bail};
use serde::{Deserialize, Serialize};
use spore_base::home::{self, Home};
use spore_base::text_file;
use spore_protocol::key::OperatorKey;

const FILE: &str = "keys.json";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct KeyFile {
    version: u32,
    keys: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    /// Follows from the seed, and so shows whether that is intact.
    id: String,
    created: String,
    seed: String,
}

impl Entry {
    fn key(&self) -> Option<OperatorKey> {
        let key = OperatorKey::from_seed(hex::decode(&self.seed).ok()?.try_into().ok()?);
        (key.id().to_string() == self.id).then_some(key)
    }
}

/// Reads the file when a key is first needed. Cheap to clone.
#[derive(Clone)]
pub struct Keys {
    home: Home,
    known: Arc<Mutex<Vec<OperatorKey>>>,
}

impl Keys {
    pub fn new(home: Home) -> Self {
        Self { home, known: Arc::default() }
    }

    pub fn path(&self) -> Result<PathBuf> {
        self.home.config(FILE)
    }

    pub fn current(&self) -> Result<Option<OperatorKey>> {
        Ok(self.all()?.pop())
    }

    /// The key with this id, current or not.
    pub fn find(&self, id: &str) -> Result<Option<OperatorKey>> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let wanted = |key: &&OperatorKey| key.id().to_string() == id;
        // Read again for an unknown id, so that a running bridge follows a rotation.
        if known.iter().find(wanted).is_none() {
            *known = self.all()?;
        }
        Ok(known.iter().find(wanted).cloned())
    }

    /// As [`Self::find`], for the key that a node says it holds.
    pub fn require(&self, id: &str) -> Result<OperatorKey> {
        let path = self.path()?;
        self.find(id)?.with_context(|| {
            format!(
                "the node is locked with key {id}, which is not in {}; copy that file from the \
                 computer that locked it, or recover the node with `spore flash`",
                path.display()
            )
        })
    }

    /// Makes a new key the current one. It is on disk before any node can learn of it.
    pub fn add(&self) -> Result<OperatorKey> {
        let path = self.path()?;
        // Two commands that add a key at once must not lose one of them.
        let _lock = home::lock_beside(&path)?;
        let mut file = read(&path)?;
        let mut seed = [0; 32];
        getrandom::fill(&mut seed).map_err(|error| anyhow!("no random numbers: {error}"))?;
        let key = OperatorKey::from_seed(seed);
        let created = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        file.keys.push(Entry { id: key.id().to_string(), created, seed: hex::encode(seed) });
        home::write_private(&path, (serde_json::to_string_pretty(&file)? + "\n").as_bytes())?;
        Ok(key)
    }

    fn all(&self) -> Result<Vec<OperatorKey>> {
        let Ok(path) = self.path() else { return Ok(Vec::new()) };
        let keys: Option<_> = read(&path)?.keys.iter().map(Entry::key).collect();
        keys.ok_or_else(|| damaged(&path))
    }
}

fn read(path: &Path) -> Result<KeyFile> {
    match path.metadata() {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            return Ok(KeyFile { version: VERSION, keys: Vec::new() });
        }
        #[cfg(unix)]
        Ok(metadata) if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o077 != 0 => {
            bail!("other users can read the key file; run `chmod 600 '{}'`", path.display());
        }
        _ => {}
    }
    // The parser's own message could quote a seed.
    let json: serde_json::Value =
        serde_json::from_str(&text_file::read_lossy(path)?).map_err(|_| damaged(path))?;
    if json["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
        bail!("{} was written by a newer `spore`; upgrade this one", path.display());
    }
    serde_json::from_value(json).map_err(|_| damaged(path))
}

fn damaged(path: &Path) -> anyhow::Error {
    anyhow!("the key file {} is damaged; restore it from a backup", path.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = r#"{"version": 1, "keys": [{
        "id": "8fa99845", "created": "2026-01-01T00:00:00Z",
        "seed": "0101010101010101010101010101010101010101010101010101010101010101"}]}"#;

    fn keys_from(text: &str) -> (tempfile::TempDir, Keys) {
        let folder = tempfile::tempdir().unwrap();
        let keys = Keys::new(Home::at(folder.path()));
        home::write_private(&keys.path().unwrap(), text.as_bytes()).unwrap();
        (folder, keys)
    }

    #[test]
    fn a_new_key_becomes_current_and_the_old_one_stays() {
        let (_folder, keys) = keys_from(VERSION_1);
        assert!(keys.find("8fa99845").unwrap().is_some());
        let new = keys.add().unwrap().id();
        assert_eq!(keys.current().unwrap().unwrap().id(), new);
        assert!(keys.find(&new.to_string()).unwrap().is_some());
        assert!(keys.find("8fa99845").unwrap().is_some());
    }

    #[test]
    fn a_damaged_file_is_refused_without_quoting_it() {
        for text in [
            VERSION_1.replace("\"0101", "\"0201"),
            VERSION_1.replace("[{", "[\"0101010101\", {"),
            VERSION_1[..120].to_owned(),
        ] {
            let error = keys_from(&text).1.current().err().unwrap().to_string();
            assert!(error.contains("is damaged") && !error.contains("010101"), "{error}");
        }
    }
}
